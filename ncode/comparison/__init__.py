"""A corpus and a list of systems, models and output files enter; their scores and costs side by side leave."""
