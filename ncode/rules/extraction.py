"""Finds the rules in one unfolded sentence.

A *stretch* is a run of source words that stays together in the unfolded order, changes inside, and is not two such runs
one after the other. Each gives a rule over tags and, with a parse, one over the largest subtrees that move as a whole.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ncode.text.sentence import subtree_words
from ncode.tuples.parts import SECOND

# A symbol of a left side is `3 * number + kind`; an item of a right side is `3 * index + part`.
TAG, WORD, SUBTREE = 0, 1, 2


class Found(NamedTuple):
    left: list[int]
    right: list[int]
    start: int  # the stretch's source positions
    end: int


class Subtree(NamedTuple):
    end: int
    relation: int


def gapless_subtrees(heads: Sequence[int], relations: Sequence[int]) -> list[list[Subtree]]:
    """For each position the subtrees that begin there, the largest first."""
    subtrees: list[list[Subtree]] = [[] for _ in heads]
    for words, relation in zip(subtree_words(heads), relations, strict=True):
        if words[-1] - words[0] + 1 == len(words):
            subtrees[words[0]].append(Subtree(words[-1] + 1, relation))
    return [sorted(found, reverse=True) for found in subtrees]


class Unfolding:
    """A sentence's pieces in their unfolded order, and where each word's pieces begin and end in it."""

    def __init__(self, order: Sequence[int], length: int) -> None:
        self.order = order
        self.begins, self.ends, self.sizes = [0] * length, [0] * length, [0] * length
        for rank, piece in enumerate(order):
            if piece % 3 != SECOND:
                self.begins[piece // 3] = rank
            self.ends[piece // 3] = rank + 1
            self.sizes[piece // 3] += 1

    def stretches(self, longest: int) -> Iterator[tuple[int, int]]:
        begins, ends, sizes = self.begins, self.ends, self.sizes
        for start in range(len(begins)):
            low, high, pieces = begins[start], ends[start], 0
            closed_low = -1  # where the last shorter run that stays together began
            for last in range(start, min(start + longest, len(begins))):
                low, high, pieces = min(low, begins[last]), max(high, ends[last]), pieces + sizes[last]
                if high - low == pieces:
                    if last > start and low != closed_low:
                        yield start, last + 1
                    closed_low = low
                    if low == 0 or self.order[low - 1] < 3 * start:
                        break  # no later word can join it in front

    def stays_together(self, start: int, end: int) -> bool:
        return max(self.ends[start:end]) - min(self.begins[start:end]) == sum(self.sizes[start:end])

    def rearranged(self, starts: Sequence[int], subtrees: Sequence[bool]) -> list[int]:
        """The right side for symbols that begin at these positions."""
        ranked = []
        for index, (start, is_subtree) in enumerate(zip(starts, subtrees, strict=True)):
            if is_subtree or self.sizes[start] == 1:
                ranked.append((self.begins[start], 3 * index))
            else:
                own = (rank for rank in range(self.begins[start], self.ends[start]) if self.order[rank] // 3 == start)
                ranked += [(rank, 3 * index + self.order[rank] % 3) for rank in own]
        return [item for _, item in sorted(ranked)]


def find_rules(
    order: Sequence[int],
    words: Sequence[int],
    tags: Sequence[int],
    subtrees: Sequence[Sequence[Subtree]] | None,
    max_symbols: int,
) -> Iterator[Found]:
    unfolding = Unfolding(order, len(words))
    symbols = [
        3 * tag + TAG if size == 1 else 3 * word + WORD
        for word, tag, size in zip(words, tags, unfolding.sizes, strict=True)
    ]
    for start, end in unfolding.stretches(len(words) if subtrees else max_symbols):
        if end - start <= max_symbols:
            low = min(unfolding.begins[start:end])
            right = [piece - 3 * start for piece in order[low : max(unfolding.ends[start:end])]]
            yield Found(symbols[start:end], right, start, end)
        if subtrees and (found := _over_subtrees(unfolding, symbols, subtrees, start, end, max_symbols)):
            yield found


def _over_subtrees(
    unfolding: Unfolding, symbols: list[int], subtrees: Sequence[Sequence[Subtree]], start: int, end: int, most: int
) -> Found | None:
    left: list[int] = []
    starts: list[int] = []
    position = start
    while position < end and len(left) < most:
        starts.append(position)
        for subtree in subtrees[position]:
            inside = subtree.end <= end and (position, subtree.end) != (start, end)
            if inside and unfolding.stays_together(position, subtree.end):
                left.append(3 * subtree.relation + SUBTREE)
                position = subtree.end
                break
        else:
            left.append(symbols[position])
            position += 1
    are_subtrees = [symbol % 3 == SUBTREE for symbol in left]
    if position < end or not any(are_subtrees):
        return None
    return Found(left, unfolding.rearranged(starts, are_subtrees), start, end)
