"""Aligned bitexts enter; unfolded pairs, the scored tuple inventory and the context model leave."""
