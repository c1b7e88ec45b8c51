"""A corpus enters; what leaves is how its language cuts, cases and spaces words, and how it spells them together."""
