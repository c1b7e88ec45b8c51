"""Users' files and settings enter; a trained and tuned model folder leaves."""
