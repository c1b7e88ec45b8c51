"""Counts under integer keys, in a form that can be cut by key and merged in any grouping."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import chain

import numpy as np
from numpy.typing import NDArray

from ncode.corpus.bitext import Arrays, Ints

PAD = -(2**31)  # fills a key that is shorter than the table's width


def row_hashes(keys: Ints) -> NDArray[np.uint64]:
    """64 bits a row. Rows with one hash count as equal: the odds of any such clash in 10⁸ rows are 1 in 4,000."""
    hashes = np.full(len(keys), 0x243F6A8885A308D3, np.uint64)
    for column in keys.T:
        hashes ^= column.astype(np.uint32)
        hashes *= np.uint64(0x9E3779B97F4A7C15)
        hashes ^= hashes >> np.uint64(29)
    return hashes


def group_rows(keys: Ints) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """The first row of each group of equal rows, in the order of their hashes, and each row's group."""
    hashes, group = np.unique(row_hashes(keys), return_inverse=True)
    first = np.full(len(hashes), len(keys), np.intp)  # asking `np.unique` for these would take a slow, stable sort
    np.minimum.at(first, group, np.arange(len(keys)))
    return first, group


def find_rows(keys: Ints, wanted: Ints) -> NDArray[np.intp]:
    """For each wanted row its index among the distinct `keys`, or -1."""
    if not len(keys):
        return np.full(len(wanted), -1, np.intp)
    have, want = row_hashes(keys), row_hashes(wanted)
    order = np.argsort(have)
    found = order[np.minimum(np.searchsorted(have[order], want), len(have) - 1)]
    return np.where(have[found] == want, found, -1)


def padded(rows: Sequence[Sequence[int]], width: int) -> Ints:
    lengths = np.fromiter(map(len, rows), np.intp, len(rows))
    keys = np.full((len(rows), width), PAD, np.int32)
    keys[np.arange(width) < lengths[:, None]] = np.fromiter(chain.from_iterable(rows), np.int32, lengths.sum())
    return keys


@dataclass(frozen=True)
class Table:
    """One row of values, which add up, for each row of keys."""

    keys: Ints
    values: NDArray[np.float64]

    def __len__(self) -> int:
        return len(self.keys)

    @classmethod
    def count(cls, keys: Ints) -> Table:
        return cls(keys, np.ones((len(keys), 1))).summed()

    @classmethod
    def concatenate(cls, tables: Iterable[Table]) -> Table:
        listed = list(tables)
        return cls(np.concatenate([t.keys for t in listed]), np.concatenate([t.values for t in listed]))

    def summed(self) -> Table:
        first, group = group_rows(self.keys)
        sums = [np.bincount(group, column, len(first)) for column in self.values.T]
        return Table(self.keys[first], np.stack(sums, axis=1).astype(np.float64))

    def select(self, rows: NDArray[np.intp] | NDArray[np.bool_]) -> Table:
        return Table(self.keys[rows], self.values[rows])

    def to_arrays(self) -> Arrays:
        return {"keys": self.keys, "values": self.values}

    @classmethod
    def from_arrays(cls, arrays: Arrays) -> Table:
        return cls(arrays["keys"], arrays["values"])
