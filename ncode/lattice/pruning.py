"""A lattice's best path, and the arcs that come near it. A path's score is the sum of all its arcs' scores."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence

from ncode.lattice.lattice import Arc, Lattice

_DIGITS = 4  # margins that differ by less are equal, so that a format's precision does not change what is kept


def best_path(lattice: Lattice) -> list[Arc]:
    """The best path that has words."""
    arcs = lattice.arcs
    if not arcs:
        return []
    _, onward = _backward(arcs)
    path = [arcs[onward[0]]]
    while onward[path[-1].end] >= 0:
        path.append(arcs[onward[path[-1].end]])
    return path


def prune(lattice: Lattice, beam: float, max_density: float) -> Lattice:
    """Keep the arcs whose best path has a posterior within `beam` nats of the best of all.

    The best come first, until there are `max_density` arcs for each word of the best path. That path stays
    unless a path without words is better by more than `beam`.
    """
    arcs = lattice.arcs
    if not arcs:
        return lattice
    ranked = detours(arcs)
    _, kept = next(ranked)
    most, best = max_density * len(kept), sum(sum(arcs[index].scores) for index in kept)
    empty = lattice.accepts_empty
    if empty is not None and sum(empty) - best > beam:
        return Lattice(())
    for margin, chain in ranked:
        if margin > beam or len(kept) >= most:
            break
        kept += chain
    if empty is not None and best - sum(empty) > beam:
        empty = None
    if len(kept) == len(arcs) and empty is lattice.accepts_empty:
        return lattice
    return Lattice(_renumbered([arcs[index] for index in sorted(kept)]), empty)


def detours(arcs: Sequence[Arc], known: Iterable[int] = ()) -> Iterator[tuple[float, list[int]]]:
    """Chains of arcs between states that are known by then, each with how far it falls behind the best path.

    The best come first, and each arc comes once. Unless some arcs are `known` already, the first is the best path.
    """
    after, onward = _backward(arcs)
    before, back = _forward(arcs)
    margins = [round(after[0] - before[start] - sum(scores) - after[end], _DIGITS) for start, end, _, scores in arcs]
    taken = set(known)
    states = {0, len(after) - 1, *(arcs[index].end for index in taken)}
    for index in (onward[0], *sorted(range(len(arcs)), key=margins.__getitem__)):
        if index not in taken:
            chain = [index]
            while (state := arcs[chain[-1]].start) not in states:
                chain.append(back[state])
            chain.reverse()
            while (state := arcs[chain[-1]].end) not in states:
                chain.append(onward[state])
            taken.update(chain)
            states.update([arcs[link].end for link in chain])
            yield margins[index], chain


def _renumbered(arcs: Sequence[Arc]) -> tuple[Arc, ...]:
    """The same arcs, with their states in the same order but numbered from 0 without gaps."""
    states = sorted({state for arc in arcs for state in arc[:2]})
    number = {state: index for index, state in enumerate(states)}
    return tuple([Arc(number[start], number[end], word, scores) for start, end, word, scores in arcs])


def _backward(arcs: Sequence[Arc]) -> tuple[list[float], list[int]]:
    """For each state the best score from it to the end, and the first arc of that way."""
    last = max([arc.end for arc in arcs])
    best, via = [-math.inf] * last + [0.0], [-1] * (last + 1)
    for index in range(len(arcs) - 1, -1, -1):
        start, end, _, scores = arcs[index]
        if (score := sum(scores) + best[end]) >= best[start]:
            best[start], via[start] = score, index
    return best, via


def _forward(arcs: Sequence[Arc]) -> tuple[list[float], list[int]]:
    """For each state the best score from the start to it, and the last arc of that way."""
    last = max([arc.end for arc in arcs])
    best, via = [0.0] + [-math.inf] * last, [-1] * (last + 1)
    for index, (start, end, _, scores) in enumerate(arcs):
        if (score := best[start] + sum(scores)) > best[end]:
            best[end], via[end] = score, index
    return best, via
