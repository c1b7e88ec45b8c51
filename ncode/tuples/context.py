"""Trains the context model, which chooses among a source side's tuples from the sentence around it."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ncode import _native
from ncode.corpus.bitext import Arrays, Ints
from ncode.tuples.learning import as_bytes, passes_over, table_bits, word_count
from ncode.tuples.unfolding import Unfolded


def context_labels(unfolded: Unfolded, numbers: Ints, side_starts: Ints) -> Arrays:
    """For each tuple that the model keeps: its side, its first and last source position, and its number."""
    positions, starts = unfolded.pieces // 3, unfolded.piece_starts[:-1]
    sides = np.searchsorted(side_starts, numbers, side="right") - 1
    rows = np.stack([sides, np.minimum.reduceat(positions, starts), np.maximum.reduceat(positions, starts), numbers])
    kept = numbers < side_starts[-1]
    label_starts = len(rows) * np.append(0, np.cumsum(kept))[unfolded.tuple_starts]
    return {"labels": rows.T[kept].astype(np.int32).ravel(), "label_starts": label_starts.astype(np.int32)}


def learn_context(shards: Sequence[Arrays], inventory: Arrays, attributes: Arrays, passes: int, seed: int) -> Arrays:
    """A shard has the arrays of a source `Text` and its `context_labels`."""
    words = word_count(shards)
    settings = _native.LearningSettings(table_bits(16 * words, 24), table_bits(words / 4, 18), 0.04, 0.05, seed)
    learner = _native.ContextLearner(inventory, attributes, settings)
    for _ in range(passes_over(words, passes)):
        learner.learn([dict(shard) for shard in shards])
    return as_bytes({"linear": learner.linear(), "inputs": learner.inputs(), "outputs": learner.outputs()})
