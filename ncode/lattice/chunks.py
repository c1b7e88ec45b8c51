"""A very long lattice cut into short ones, to be translated one after the other, and their results joined."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Sequence
from itertools import accumulate, pairwise

from ncode.lattice.lattice import Lattice, last_state
from ncode.lattice.normal import normalise
from ncode.lattice.pruning import best_path


def concatenated(chunks: Sequence[Lattice]) -> Lattice:
    if len(chunks) == 1:
        return chunks[0]
    arcs, offset = [], 0
    for chunk in chunks:
        arcs += [arc._replace(start=offset + arc.start, end=offset + arc.end) for arc in chunk.arcs]
        offset += last_state(chunk)
    return normalise(arcs, 0, [(offset, ())])


def chunk_lattice(lattice: Lattice, max_words: int) -> list[Lattice]:
    """Chunks with at most `max_words` words of the best path each.

    A cut falls on that path, where the fewest arcs pass by. Those arcs are lost; the best path never is.
    """
    arcs = lattice.arcs
    if len(arcs) <= max_words or len(path := best_path(lattice)) <= max_words:
        return [lattice]
    states = [0, *(arc.end for arc in path)]
    change = [0] * (states[-1] + 1)
    for arc in arcs:
        change[arc.start + 1] += 1
        change[arc.end] -= 1
    passing = list(accumulate(change))
    cuts = [0]
    while len(path) - cuts[-1] > max_words:
        choices = range(cuts[-1] + max_words, cuts[-1] + max_words // 2, -1)
        cuts.append(min(choices, key=lambda position: passing[states[position]]))
    starts = [arc.start for arc in arcs]
    return [
        normalise(arcs[bisect_left(starts, first) : bisect_left(starts, last)], first, [(last, ())])
        for first, last in pairwise(states[position] for position in [*cuts, len(path)])
    ]
