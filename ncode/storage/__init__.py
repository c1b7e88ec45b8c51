"""A manifest and named arrays enter; a model folder leaves, and is opened again as memory-mapped parts."""
