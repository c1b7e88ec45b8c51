"""Aligned pairs enter; the parts of a model that guess at unknown words leave."""
