"""Word orders, which count tokens, as a lattice of words."""

from __future__ import annotations

from collections.abc import Sequence

from ncode.lattice.lattice import MAX_SCORES, Arc, Lattice
from ncode.rules.reordering_lattice import ReorderingLattice
from ncode.text.sentence import Sentence
from ncode.tuples.parts import PART_MARKS


def input_lattice(source: Sentence | Lattice) -> Lattice:
    """Its arcs are the source's tokens."""
    if isinstance(source, Lattice):
        return source
    return Lattice(tuple(Arc(position, position + 1, word) for position, word in enumerate(source.words)))


def part_names(words: Sequence[str], most_parts: int) -> list[tuple[str, ...]]:
    """For each word its name when whole and those of its parts, which get primes while they look like other words."""
    taken = set(words)

    def name(word: str, mark: str) -> str:
        while mark and word + mark in taken:
            mark += "'"
        return word + mark

    return [tuple(name(word, mark) for mark in PART_MARKS[: most_parts + 1]) for word in words]


def spell_reorderings(source: Sentence | Lattice, orders: ReorderingLattice) -> Lattice:
    """Arc for arc. The input's scores come first; minus the cost of reordering follows, where anything has a cost."""
    given = input_lattice(source)
    names = part_names([arc.word for arc in given.arcs], max((arc.part for arc in orders.arcs), default=0))
    costly = any(arc.rule_cost or arc.reordering_cost for arc in orders.arcs)

    def widened(scores: tuple[float, ...], cost: float) -> tuple[float, ...]:
        return (*scores[: MAX_SCORES - 1], sum(scores[MAX_SCORES - 1 :]) - cost) if costly else scores

    arcs = []
    for arc in orders.arcs:
        scores = given.arcs[arc.token].scores
        once = (0.0,) * len(scores) if arc.part > 1 else scores
        arcs.append(
            Arc(arc.start, arc.end, names[arc.token][arc.part], widened(once, arc.rule_cost + arc.reordering_cost))
        )
    return Lattice(tuple(arcs), None if given.accepts_empty is None else widened(given.accepts_empty, 0.0))
