"""Unfolded pairs enter; rules and the reordering model leave, and expand an input into its word orders."""
