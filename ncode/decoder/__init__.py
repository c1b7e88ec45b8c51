"""Sentences and lattices enter; search graphs and the translations in them leave."""
