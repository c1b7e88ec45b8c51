"""Which source words are split: those that are often aligned to separate target segments, like `don't` to `ne … pas`.

Splitting every word with a gappy alignment would mostly learn the aligner's noise.
"""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from ncode.corpus.bitext import Bitext, linked_positions
from ncode.corpus.table import Table
from ncode.tuples.settings import TupleSettings


def segment_starts(bitext: Bitext) -> NDArray[np.bool_]:
    """For each link, whether it begins a segment of its source word. Unaligned target words make no gap."""
    source, target = linked_positions(bitext)
    rank = np.unique(target, return_inverse=True)[1]
    return np.asarray((np.diff(source, prepend=-1) != 0) | (np.diff(rank, prepend=-1) != 1))


def count_gaps(bitext: Bitext) -> Table:
    """For each source word its occurrences, and how many of them have a gap."""
    words = bitext.source.words
    segments = np.bincount(linked_positions(bitext)[0][segment_starts(bitext)], minlength=len(words))
    return Table(words[:, None], np.stack([np.ones(len(words)), segments > 1], axis=1)).summed()


def words_to_split(gaps: Iterable[Table], vocabulary_size: int, settings: TupleSettings) -> NDArray[np.bool_]:
    table = Table.concatenate(gaps)
    occurrences, gappy = table.values.T
    chosen = np.zeros(vocabulary_size, bool)
    chosen[table.keys[:, 0]] = (gappy >= settings.split_count) & (gappy >= settings.split_share * occurrences)
    return chosen & settings.splits
