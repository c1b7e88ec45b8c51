"""A system's name enters; its family leaves, with its settings and the way to load its models."""
