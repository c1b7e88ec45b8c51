"""Translations and references enter; scores and feature weights leave."""
