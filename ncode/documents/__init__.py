"""A document enters with a function that translates lines, and leaves with its text translated and the rest as it was.

Each format finds its passages, `passages.py` takes them through the model, and the results are spliced into the file.
"""
