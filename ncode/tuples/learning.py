"""What the context and reordering models share: the size of their hashed tables, their passes, and their storage."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from ncode.corpus.bitext import Arrays

LARGEST_WEIGHT = 4.0
AMPLE_WORDS = 3_000_000  # once a model has seen this many, another pass over the same text adds little


def word_count(shards: Sequence[Arrays]) -> int:
    return sum(len(shard["words"]) for shard in shards)


def table_bits(wanted: float, most: int) -> int:
    return min(max(math.ceil(math.log2(max(wanted, 1))), 10), most)


def passes_over(words: int, passes: int) -> int:
    return min(passes, math.ceil(AMPLE_WORDS / max(words, 1)))


def as_bytes(tables: Mapping[str, NDArray[np.float32]]) -> Arrays:
    """Each table rounded to bytes, and under `scales` what a step of each is worth."""
    scales = [max(min(float(np.abs(table).max(initial=0)), LARGEST_WEIGHT), 1e-6) / 127 for table in tables.values()]
    rounded = {}
    for (name, table), scale in zip(tables.items(), scales, strict=True):
        np.clip(np.rint(np.divide(table, scale, out=table), out=table), -127, 127, out=table)
        rounded[name] = table.astype(np.int8)
    return rounded | {"scales": np.array(scales, np.float32)}
