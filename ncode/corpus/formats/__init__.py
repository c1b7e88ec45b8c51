"""Lines of CoNLL-U, TMX, tables and alignments enter; sentences, pairs and links leave."""
