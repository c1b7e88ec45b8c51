"""The lattice of word orders that the search translates."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple


class ReorderingArc(NamedTuple):
    start: int
    end: int
    token: int  # a position in the sentence, or the index of an arc of the input lattice
    part: int = 0
    rule_cost: float = 0.0
    reordering_cost: float = 0.0
    rule: int = -1  # the index of the last rule that moved this word, if any did


@dataclass(frozen=True, slots=True)
class ReorderingLattice:
    """Every path leads from state 0 to the highest state. Arcs are sorted by `start` and lead to a higher state."""

    arcs: tuple[ReorderingArc, ...]
