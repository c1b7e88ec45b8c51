"""A pretrained network that writes the translation, steered and constrained by the search graph."""
