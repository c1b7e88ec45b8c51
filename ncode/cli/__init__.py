"""A command line enters; the library's results leave as text. Each command is one file."""
