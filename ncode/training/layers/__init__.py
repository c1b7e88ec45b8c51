"""A trained model and a user's pairs enter; what leaves is a saved model with those pairs as a layer on top."""
