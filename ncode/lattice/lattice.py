"""A weighted, acyclic graph of words."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from ncode.text.sentence import Sentence

MAX_SCORES = 8


class Arc(NamedTuple):
    start: int
    end: int
    word: str
    scores: tuple[float, ...] = ()  # natural logarithms: higher is better


@dataclass(frozen=True, slots=True)
class Lattice:
    """Every path leads from state 0 to the highest state.

    Arcs are sorted by `start`, lead to a higher state, carry a word (there are no epsilons) and have equally many
    scores. A lattice without arcs is the empty sentence.
    """

    arcs: tuple[Arc, ...]
    accepts_empty: tuple[float, ...] | None = None  # the scores of a path without words, beside the others
    key: str | None = field(default=None, compare=False)  # the utterance's name in its file


def last_state(lattice: Lattice) -> int:
    return max((arc.end for arc in lattice.arcs), default=0)


def tokens_of(source: Sentence | Lattice) -> Sequence[str]:
    """The spelling of each token: a word of a sentence, or an arc of a lattice."""
    return source.words if isinstance(source, Sentence) else [arc.word for arc in source.arcs]
