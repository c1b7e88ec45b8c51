"""Corrected pairs enter; what leaves is a saved model that recalls them and translates with their phrases."""
