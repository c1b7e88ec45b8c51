"""Translations and comparisons enter; self-contained HTML pages leave."""
