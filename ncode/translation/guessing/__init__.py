"""A word that the model does not know enters; options of what it may mean leave."""
