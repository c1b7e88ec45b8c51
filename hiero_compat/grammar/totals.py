"""Sums under 64-bit hashes, kept in partitions by range, for the denominators of relative frequencies."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ncode.corpus.bitext import Arrays
from ncode.execution.runner import Runner, Stored

Hashes = NDArray[np.uint64]
Floats = NDArray[np.float64]
PARTITION_BYTES = 1 << 26
LOW_BITS = 44  # only the bits above these decide a hash's partition


def partition_count(shards: Sequence[Stored]) -> int:
    return 1 + sum(shard.size for shard in shards) // PARTITION_BYTES


def partition_rows(hashes: Hashes, number: int, partitions: int) -> slice:
    """Which of the sorted hashes belong to one of equally wide ranges."""
    bounds = [(k << 64 - LOW_BITS) // partitions << LOW_BITS for k in (number, number + 1)]
    return slice(*(int(np.searchsorted(hashes, np.uint64(bound))) if bound < 1 << 64 else None for bound in bounds))


def concatenate_columns(tables: Sequence[Arrays]) -> dict[str, np.ndarray]:
    return {name: np.concatenate([table[name] for table in tables]) for name in tables[0]}


def partition(tables: Sequence[Arrays], number: int, partitions: int) -> dict[str, np.ndarray]:
    """From tables sorted by `keys`, the rows of one range."""
    shares = [(table, partition_rows(table["keys"], number, partitions)) for table in tables]
    return concatenate_columns([{name: column[rows] for name, column in table.items()} for table, rows in shares])


def tally(hashes: Hashes, counts: Floats) -> Arrays:
    distinct, group = np.unique(hashes, return_inverse=True)
    return {"keys": distinct, "sums": np.bincount(group, counts, len(distinct)).astype(np.float64)}


def add_up(runner: Runner, name: str, tallies: list[Stored]) -> list[Stored]:
    partitions = partition_count(tallies)
    return runner.map(name, _add_up, range(partitions), partitions, tallies)


def _add_up(number: int, partitions: int, tallies: list[Arrays]) -> Arrays:
    rows = partition(tallies, number, partitions)
    return tally(rows["keys"], rows["sums"])


def look_up(totals: Sequence[Arrays], hashes: Hashes) -> Floats:
    """The sum for each hash, all of which must have been counted."""
    order = np.argsort(hashes)
    wanted, sums = hashes[order], np.empty(len(hashes))
    for number, table in enumerate(totals):
        rows = partition_rows(wanted, number, len(totals))
        sums[order[rows]] = table["sums"][np.searchsorted(table["keys"], wanted[rows])]
    return sums


def group_sums(hashes: Hashes, counts: Floats) -> Floats:
    """For each row, the sum over the rows with its hash."""
    group = np.unique(hashes, return_inverse=True)[1]
    return np.bincount(group, counts).astype(np.float64)[group]
