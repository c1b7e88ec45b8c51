"""Puts the source words of an aligned pair into the order of the target and cuts the pair into minimal tuples.

A *piece* is a source word or one part of a split word, written `3 * position + part`.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ncode.corpus.bitext import Arrays, Bitext, Ints, flatten, linked_positions, unflatten
from ncode.corpus.lexicon import PairCounts
from ncode.tuples.parts import FIRST, SECOND
from ncode.tuples.splitting import segment_starts

#: The first and last target position that a piece is aligned to, and the piece.
Segment = tuple[int, int, int]


@dataclass(slots=True)
class Tuple:
    pieces: list[int]
    target_end: int  # its target words begin where those of the tuple before it end


@dataclass(frozen=True)
class Unfolded:
    """The tuples of a shard. Tuple `k` is `pieces[piece_starts[k]:piece_starts[k + 1]]`, and likewise of the target."""

    pieces: Ints
    piece_starts: Ints
    target_starts: Ints
    tuple_starts: Ints  # for each sentence

    @classmethod
    def from_arrays(cls, arrays: Arrays) -> Unfolded:
        return cls(**arrays)

    @property
    def order_starts(self) -> Ints:
        """Where each sentence's pieces begin."""
        return self.piece_starts[self.tuple_starts]


def unfold(segments: Sequence[Segment], source_length: int, bigram_association: Sequence[float]) -> list[Tuple]:
    """`segments` are sorted. `bigram_association[j]` is that of target word `j` with the word before it."""
    tuples: list[Tuple] = []
    for first, last, piece in segments:
        if tuples and first < tuples[-1].target_end:
            _merge(tuples[-1], piece, last + 1)
            continue
        if tuples and first > tuples[-1].target_end:  # unaligned target words: cut them at the weakest bigram
            tuples[-1].target_end = min(range(tuples[-1].target_end, first + 1), key=bigram_association.__getitem__)
        tuples.append(Tuple([piece], last + 1))
    if not tuples:
        return [Tuple([3 * position for position in range(source_length)], len(bigram_association))]
    tuples[-1].target_end = len(bigram_association)
    aligned = {piece // 3 for _, _, piece in segments}
    if len(aligned) < len(segments):
        _make_lone_parts_whole(tuples)
    return tuples if len(aligned) == source_length else _with_unaligned(tuples, aligned, source_length)


def _merge(into: Tuple, piece: int, target_end: int) -> None:
    """Two parts in one tuple are one part."""
    if piece % 3 != SECOND or {piece - 1, piece}.isdisjoint(into.pieces):
        into.pieces = sorted([*into.pieces, piece])
    into.target_end = max(into.target_end, target_end)


def _make_lone_parts_whole(tuples: Sequence[Tuple]) -> None:
    pieces = {piece for each in tuples for piece in each.pieces}
    for each in tuples:
        each.pieces = [piece - (piece % 3 == FIRST and piece + 1 not in pieces) for piece in each.pieces]


def _with_unaligned(tuples: list[Tuple], aligned: set[int], source_length: int) -> list[Tuple]:
    """An unaligned source word goes just before the next source word, as a tuple of its own if that begins one."""

    def unaligned_before(position: int) -> range:
        first = position
        while first and first - 1 not in aligned:
            first -= 1
        return range(3 * first, 3 * position, 3)

    result: list[Tuple] = []
    target_end = 0
    for each in tuples:
        pieces: list[int] = []
        for piece in each.pieces:
            for before in unaligned_before(piece // 3) if piece % 3 != SECOND else ():
                if pieces:
                    pieces.append(before)
                else:
                    result.append(Tuple([before], target_end))
            pieces.append(piece)
        result.append(Tuple(pieces, target_end := each.target_end))
    return result + [Tuple([piece], target_end) for piece in unaligned_before(source_length)]


def unfold_shard(
    bitext: Bitext, lexicon: PairCounts, bigrams: PairCounts, most_parts: Ints, weak_links: bool
) -> Unfolded:
    """`most_parts` has a number for each word of the source vocabulary."""
    target = bitext.target
    bigram_association = unflatten(bigrams.association(np.roll(target.words, 1), target.words), target.starts)
    lengths = np.diff(bitext.source.starts).tolist()
    sentences = list(map(unfold, _segments(bitext, lexicon, most_parts, weak_links), lengths, bigram_association))
    pieces, piece_starts = flatten(each.pieces for tuples in sentences for each in tuples)
    target_ends, tuple_starts = flatten([each.target_end for each in tuples] for tuples in sentences)
    target_ends += np.repeat(target.starts[:-1], np.diff(tuple_starts))
    return Unfolded(pieces, piece_starts, np.insert(target_ends, 0, 0), tuple_starts)


def _segments(bitext: Bitext, lexicon: PairCounts, most_parts: Ints, weak_links: bool) -> list[list[Segment]]:
    """For each pair, as many of each word's strongest segments as it may have parts.

    With `weak_links` its first segments are taken instead, and the last of them reaches to its last link.
    """
    source, target = linked_positions(bitext)
    begins = segment_starts(bitext)
    first_links, last_links = np.flatnonzero(begins), np.flatnonzero(np.roll(begins, -1))
    strengths = lexicon.association(bitext.source.words[source], bitext.target.words[target])
    strength, word = np.bincount(np.cumsum(begins) - 1, strengths, len(first_links)), source[first_links]
    by_strength = np.lexsort((-strength, word))
    rank = np.arange(len(word)) - np.searchsorted(word, word)
    within = rank < most_parts[bitext.source.words[word]]
    kept = np.flatnonzero(within) if weak_links else np.sort(by_strength[within])
    last_links = np.append(first_links[kept], len(source))[1:] - 1 if weak_links else last_links[kept]
    first_links, word = first_links[kept], word[kept]
    part = np.where(np.diff(word, prepend=-1) == 0, SECOND, FIRST * (np.diff(word, append=-1) == 0))

    order = np.lexsort((word, target[last_links], target[first_links]))
    columns = bitext.links[first_links, 1], bitext.links[last_links, 1], 3 * bitext.links[first_links, 0] + part
    rows = list(zip(*(column[order].tolist() for column in columns), strict=True))
    return [rows[start:end] for start, end in pairwise(np.searchsorted(word, bitext.source.starts).tolist())]
