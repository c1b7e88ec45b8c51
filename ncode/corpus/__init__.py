"""Parallel files enter; aligned integer bitexts, vocabularies and word classes leave."""
