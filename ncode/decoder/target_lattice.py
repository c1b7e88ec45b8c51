"""What the search kept, as a lattice of target words to be rescored elsewhere."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from ncode.decoder.decoding import number_spellings
from ncode.decoder.derivation import COPY, TAIL
from ncode.lattice.lattice import Arc, Lattice
from ncode.lattice.normal import EPSILON, normalise

if TYPE_CHECKING:
    from ncode._native import SearchGraph

BEST_OF_A_FOREST = 1000

_Step = tuple[int, int, float, list[str]]  # from, to, score, words


def target_lattice(graph: SearchGraph, target_words: Sequence[str], tokens: Sequence[str]) -> Lattice:
    """A path's score is its translation's. A grammar's forest is no lattice, so it gives its best translations."""
    start, goal = graph.node_count, graph.node_count - 1
    steps: list[_Step] = []
    if graph.nested:
        for score, numbers, _ in graph.nbest(BEST_OF_A_FOREST, number_spellings(tokens)):
            steps.append((start, goal, score, [target_words[n] if n >= 0 else tokens[~n] for n in numbers]))
    else:
        for head, tails, score, symbols in map(graph.edge, range(graph.edge_count)):
            words = [(tokens if kind == COPY else target_words)[value] for kind, value in symbols if kind != TAIL]
            steps.append((tails[0] if tails else start, head, score, words))
    return normalise(_arcs(_useful(steps, goal), start + 1), start, [(goal, ())])


def _useful(steps: list[_Step], goal: int) -> list[_Step]:
    """Most hypotheses lead nowhere."""
    alive, useful = {goal}, []
    for step in sorted(steps, key=lambda step: -step[1]):
        if step[1] in alive:
            alive.add(step[0])
            useful.append(step)
    return useful


def _arcs(steps: list[_Step], first_free: int) -> list[Arc]:
    """Steps from one state share the words that they begin with, and score on their last."""
    arcs, inner = [], dict[tuple[int, str], int]()
    for state, end, score, words in steps:
        for word in words[:-1]:
            if (state, word) not in inner:
                inner[state, word] = first_free + len(inner)
                arcs.append(Arc(state, inner[state, word], word))
            state = inner[state, word]
        arcs.append(Arc(state, end, words[-1] if words else EPSILON, (score,)))
    return arcs
