"""Puts the source words of an aligned pair into the order of the target and cuts the pair into minimal tuples.

A *piece* is a source word or one part of a split word, written `3 * position + part`.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from ncode.corpus.bitext import Arrays, Bitext, Ints, flatten, linked_positions, unflatten
from ncode.tuples.lexicon import PairCounts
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
    return tuples if len(aligned) == source_length else _with_unaligned(tuples, aligned, source_length)


def _merge(into: Tuple, piece: int, target_end: int) -> None:
    if piece % 3 == SECOND and piece - 1 in into.pieces:  # both parts in one tuple are no split
        into.pieces.remove(piece - 1)
        piece -= SECOND
    into.pieces = sorted([*into.pieces, piece])
    into.target_end = max(into.target_end, target_end)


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


def unfold_shard(bitext: Bitext, lexicon: PairCounts, bigrams: PairCounts, splittable: NDArray[np.bool_]) -> Unfolded:
    target = bitext.target
    bigram_association = unflatten(bigrams.association(np.roll(target.words, 1), target.words), target.starts)
    lengths = np.diff(bitext.source.starts).tolist()
    sentences = list(map(unfold, _segments(bitext, lexicon, splittable), lengths, bigram_association))
    pieces, piece_starts = flatten(each.pieces for tuples in sentences for each in tuples)
    target_ends, tuple_starts = flatten([each.target_end for each in tuples] for tuples in sentences)
    target_ends += np.repeat(target.starts[:-1], np.diff(tuple_starts))
    return Unfolded(pieces, piece_starts, np.insert(target_ends, 0, 0), tuple_starts)


def _segments(bitext: Bitext, lexicon: PairCounts, splittable: NDArray[np.bool_]) -> list[list[Segment]]:
    """For each pair, every word's strongest segment, and the second strongest too of a word that may be split."""
    source, target = linked_positions(bitext)
    begins = segment_starts(bitext)
    first_links, last_links = np.flatnonzero(begins), np.flatnonzero(np.roll(begins, -1))
    strengths = lexicon.association(bitext.source.words[source], bitext.target.words[target])
    strength, word = np.bincount(np.cumsum(begins) - 1, strengths, len(first_links)), source[first_links]
    by_strength = np.lexsort((-strength, word))
    rank = np.arange(len(word)) - np.searchsorted(word, word)
    kept = np.sort(by_strength[rank <= splittable[bitext.source.words[word]]])
    first_links, last_links, word = first_links[kept], last_links[kept], word[kept]
    part = FIRST * (np.diff(word, append=-1) == 0) + SECOND * (np.diff(word, prepend=-1) == 0)

    order = np.lexsort((word, target[last_links], target[first_links]))
    columns = bitext.links[first_links, 1], bitext.links[last_links, 1], 3 * bitext.links[first_links, 0] + part
    rows = list(zip(*(column[order].tolist() for column in columns), strict=True))
    return [rows[start:end] for start, end in pairwise(np.searchsorted(word, bitext.source.starts).tolist())]
