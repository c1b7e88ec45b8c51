"""Trains the reordering model, which says for pairs of source words whether the unfolded order swaps them."""

from __future__ import annotations

from collections.abc import Sequence

from ncode import _native
from ncode.corpus.bitext import Arrays
from ncode.tuples.learning import as_bytes, passes_over, table_bits, word_count
from ncode.tuples.unfolding import Unfolded


def reordering_labels(unfolded: Unfolded) -> Arrays:
    return {"labels": unfolded.pieces, "label_starts": unfolded.order_starts}


def learn_reordering(shards: Sequence[Arrays], attributes: Arrays, passes: int, seed: int) -> Arrays:
    """A shard has the arrays of a source `Text` and its `reordering_labels`."""
    words = word_count(shards)
    settings = _native.LearningSettings(table_bits(4 * words, 23), table_bits(words / 4, 17), 0.06, 0.05, seed)
    learner = _native.ReorderingLearner(attributes, settings)
    for _ in range(passes_over(words, passes)):
        learner.learn([dict(shard) for shard in shards])
    return as_bytes({"linear": learner.linear(), "rows": learner.rows()})
