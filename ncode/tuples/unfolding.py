"""Puts the source words of an aligned pair into the order of the target and cuts the pair into minimal tuples.

A *piece* is a source word or one part of a split word, written `3 * position + part`. A *segment* is the first and
last target position that a piece is aligned to, and the piece. The loop over segments is `native/tuples/unfolding.cpp`.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ncode import _native
from ncode.corpus.bitext import Arrays, Bitext, Ints, linked_positions
from ncode.corpus.lexicon import PairCounts
from ncode.tuples.parts import FIRST, SECOND
from ncode.tuples.splitting import segment_starts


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


def unfold_shard(
    bitext: Bitext, lexicon: PairCounts, bigrams: PairCounts, most_parts: Ints, weak_links: bool
) -> Unfolded:
    """`most_parts` has a number for each word of the source vocabulary."""
    target = bitext.target
    bonds = bigrams.association(np.roll(target.words, 1), target.words)
    segments, starts = _segments(bitext, lexicon, most_parts, weak_links)
    return Unfolded(*_native.unfold(segments, starts, bitext.source.starts, bonds, target.starts))


def _segments(bitext: Bitext, lexicon: PairCounts, most_parts: Ints, weak_links: bool) -> tuple[Ints, NDArray[np.intp]]:
    """Rows of as many of each word's strongest segments as it may have parts, and where each pair's rows start.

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
    rows = np.stack(columns, axis=1)[order].astype(np.int32)
    return rows.ravel(), len(columns) * np.searchsorted(word, bitext.source.starts)
