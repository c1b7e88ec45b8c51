"""A sentence's finished translations as a `SearchGraph`, with a path for each and a unit for each word."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from ncode import _native
from ncode.decoder.derivation import COPY, FIRST_OPTION, NETWORK, TAIL, WORD

#: The kinds of unit, by their number: the lattice has it too, or the network wrote it alone.
KINDS = ("supported", NETWORK)


class Unit(NamedTuple):
    words: Sequence[int | str]  # as in a derivation, or spelt out
    tokens: Sequence[int]
    links: Sequence[tuple[int, int]]  # of a token and a place among the words
    number: int  # among the `KINDS`, or an option's
    features: Mapping[str, float]
    listed: bool = True


def units_of(graph: _native.SearchGraph, edges: Sequence[int], names: Sequence[str] = ()) -> list[Unit]:
    """A path of the lattice, with the features that have these names."""
    units = []
    for edge in edges:
        detail, symbols = graph.describe(edge), graph.edge(edge)[3]
        words = [value if kind == WORD else ~value for kind, value in symbols if kind != TAIL]
        links = [(token, place - len(symbols) + len(words)) for token, place in detail.links]
        features = dict(zip(names, detail.features, strict=False))
        units.append(
            Unit(words, detail.tokens, links, detail.id * (detail.id <= FIRST_OPTION), features, detail.listed)
        )
    return units


class CandidateGraph(_native.ExplicitGraph):
    """A word that is spelt out becomes one of the `own_words`, which are numbered after the source's `spellings`."""

    def __init__(
        self,
        candidates: Sequence[Sequence[Unit]],
        weights: Mapping[str, float],
        numbers: Mapping[str, int],
        spellings: int,
    ) -> None:
        goal = sum(len(units) - 1 for units in candidates)
        super().__init__(goal + 1, len(weights))
        own: dict[str, int] = {}

        def symbol(word: int | str) -> tuple[int, int]:
            if isinstance(word, str):
                return (WORD, numbers[word]) if word in numbers else (COPY, spellings + own.setdefault(word, len(own)))
            return (WORD, word) if word >= 0 else (COPY, ~word)

        slots, node = {name: slot for slot, name in enumerate(weights)}, 0
        for units in candidates:
            tails: list[int] = []
            for place, unit in enumerate(units, 1):
                head, features = goal if place == len(units) else node, [0.0] * len(weights)
                for name, value in unit.features.items():
                    features[slots[name]] = value
                score = sum(weights[name] * value for name, value in unit.features.items())
                symbols = [(TAIL, 0)] * len(tails) + list(map(symbol, unit.words))
                links = [(token, len(tails) + word) for token, word in unit.links]
                self.add_edge(head, tails, score, symbols, features, unit.tokens, links, unit.number, unit.listed)
                tails, node = [head], node + (head != goal)
        self.own_words = list(own)
