"""Spells the tuples of an unfolded shard as rows of word numbers, and counts them."""

from __future__ import annotations

import numpy as np

from ncode.corpus.bitext import Bitext, Ints
from ncode.corpus.table import PAD, Table
from ncode.tuples.parts import FIRST, SECOND
from ncode.tuples.unfolding import Unfolded

# Longer tuples come from bad alignments and would never be met again.
MAX_SOURCE, MAX_TARGET = 6, 10
MONOTONE, SWAP, JUMP = 0, 1, 2


def piece_places(bitext: Bitext, unfolded: Unfolded) -> Ints:
    """Each piece's place in the flat array of source words."""
    return np.repeat(bitext.source.starts[:-1], np.diff(unfolded.order_starts)) + unfolded.pieces // 3


def tuple_keys(bitext: Bitext, unfolded: Unfolded) -> Ints:
    """A row for each tuple: its source symbols (`3 * word + part`), then its target words. All `PAD` if too long."""
    symbols = 3 * bitext.source.words[piece_places(bitext, unfolded)] + unfolded.pieces % 3
    source = _rows(symbols, unfolded.piece_starts, MAX_SOURCE)
    keys = np.hstack([source, _rows(bitext.target.words, unfolded.target_starts, MAX_TARGET)])
    keys[(np.diff(unfolded.piece_starts) > MAX_SOURCE) | (np.diff(unfolded.target_starts) > MAX_TARGET)] = PAD
    return keys


def count_tuples(bitext: Bitext, unfolded: Unfolded) -> Table:
    """For each tuple how often it arrives, and how often it departs, in each of the three orientations."""
    first, last = (unfolded.pieces[ends] // 3 for ends in (unfolded.piece_starts[:-1], unfolded.piece_starts[1:] - 1))
    before = np.roll(last, 1)
    before[unfolded.tuple_starts[:-1]] = -1
    arrivals = np.eye(3)[np.select([first == before + 1, last + 1 == before], [MONOTONE, SWAP], JUMP)]
    departures = np.roll(arrivals, -1, axis=0)
    departures[unfolded.tuple_starts[1:] - 1] = 0
    table = Table(tuple_keys(bitext, unfolded), np.hstack([arrivals, departures])).summed()
    return table.select(table.keys[:, 0] != PAD)


def count_units(bitext: Bitext, unfolded: Unfolded, numbers: Ints) -> Table:
    """How often each two tuples hold the first and the second part of one word. `numbers` has one for each tuple."""
    owners, places = np.repeat(numbers, np.diff(unfolded.piece_starts)), piece_places(bitext, unfolded)
    parts = (unfolded.pieces % 3 == part for part in (FIRST, SECOND))
    firsts = [owners[part][np.unique(places[part], return_index=True)[1]] for part in parts]
    return Table.count(np.stack(firsts, axis=1))


def _rows(values: Ints, starts: Ints, width: int) -> Ints:
    places = starts[:-1, None] + np.arange(width)
    return np.where(places < starts[1:, None], values.take(places, mode="clip"), np.int32(PAD))
