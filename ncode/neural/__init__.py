"""Unfolded pairs enter PyTorch and plain arrays leave; with those, a search graph enters and a rescored one leaves."""
