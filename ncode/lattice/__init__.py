"""Graphs of words enter; normalised, pruned `Lattice` values and their drawings leave."""
