"""The two halves of a sharded count: sorting a shard's table into buckets by key, and adding up some buckets."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from ncode.corpus.bitext import Arrays, Ints
from ncode.corpus.table import Table, row_hashes

BUCKETS = 4096
PARTITION_BYTES = 96 << 20  # of the shards' tables before they are added up


def partition_count(size: int) -> int:
    """A power of two that depends on the size of the counts alone, so that a model never depends on the machine."""
    return min(BUCKETS, 1 << (max(size - 1, 0) // PARTITION_BYTES).bit_length())


def partition_of(keys: Ints, partitions: int) -> NDArray[np.intp]:
    """Which of the `partitions` tables of a count holds each row of `keys`."""
    return (row_hashes(keys) >> np.uint64(52)).astype(np.intp) * partitions // BUCKETS


def count_shard(shard: object, function: Callable[..., Table], *arguments: object) -> Arrays:
    table = function(shard, *arguments)
    buckets = partition_of(table.keys, BUCKETS).astype(np.int16)
    starts = np.concatenate([[0], np.cumsum(np.bincount(buckets, minlength=BUCKETS))])
    return {**table.select(np.argsort(buckets, kind="stable")).to_arrays(), "starts": starts}


def merge_partition(partition: int, partitions: int, shards: Sequence[Arrays], batch_bytes: int) -> Arrays:
    """Rows are added in the order of the shards whatever the size of a batch, so the sums are the same to the bit."""
    first, last = (-(-number * BUCKETS // partitions) for number in (partition, partition + 1))
    total: list[Table] = []
    pieces = (Table.from_arrays(shard).select(slice(*shard["starts"][[first, last]])) for shard in shards)  # type: ignore[arg-type]
    for batch in _batches(pieces, batch_bytes):
        total = [Table.concatenate(total + batch).summed()]
    return total[0].to_arrays()


def _batches(tables: Iterator[Table], limit: int) -> Iterator[list[Table]]:
    batch: list[Table] = []
    size = 0
    for table in tables:
        if size > limit:
            yield batch
            batch, size = [], 0
        batch.append(table)
        size += table.keys.nbytes + table.values.nbytes
    yield batch
