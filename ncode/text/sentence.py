"""A tokenised sentence, with its tags and parse where it has them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field

ROOT = -1


@dataclass(frozen=True, slots=True)
class Sentence:
    """Words, and for each of them optionally a tag, a head (a position from 0, or -1) and a relation to that head."""

    words: tuple[str, ...]
    tags: tuple[str, ...] | None = None
    heads: tuple[int, ...] | None = None
    relations: tuple[str, ...] | None = None
    text: str | None = field(default=None, compare=False)  # as it was written, where that is known


def text_of(item: Sentence | str) -> str:
    return item if isinstance(item, str) else item.text or " ".join(item.words)


def with_words(item: Sentence | str, words: tuple[str, ...]) -> Sentence:
    if isinstance(item, str):
        return Sentence(words)
    return Sentence(words, item.tags, item.heads, item.relations, item.text)


def subtree_words(heads: Sequence[int]) -> list[list[int]]:
    """For each word its own position and those of all words below it, in order."""
    below: list[list[int]] = [[] for _ in heads]
    for position in range(len(heads)):
        above = position
        while above != ROOT:
            below[above].append(position)
            above = heads[above]
    return below
