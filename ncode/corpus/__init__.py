"""Words enter; integer bitexts, vocabularies, count tables and word classes leave."""
