"""A word that the model does not know enters; offers of what it may mean leave."""
