"""Stages that every family needs: n-gram models and word classes over sharded text."""

from __future__ import annotations

from collections.abc import Sequence

from ncode.corpus.bitext import Arrays, Text, under_prefix
from ncode.corpus.classes import count_bigrams, learn_classes
from ncode.corpus.table import Table
from ncode.execution.runner import Runner, Stored
from ncode.lm.estimation import count_ngrams, estimate_from_counts

MOST_SAMPLED = 20


def sample_of(shards: Sequence[Stored]) -> list[Stored]:
    """Evenly spread shards, few enough for a stage that must see them all at once."""
    return list(shards[:: -(-len(shards) // MOST_SAMPLED)])


def ngram_model(
    runner: Runner,
    name: str,
    shards: Sequence[Stored],
    order: int,
    vocabulary_size: int,
    *,
    side: str | None = None,
    classes: Stored | None = None,
) -> Stored:
    """A model part for `ncode.lm.model.load`.

    A shard holds a `Text`, under the prefix `side` if one is given (`target`, in a `Bitext`). With the result of
    `word_classes` the model is over the words' classes, and `vocabulary_size` is above the highest class.
    """
    counts = runner.count(name, _count_ngrams, shards, order, side, classes)
    return runner.run(name, _estimate, counts, vocabulary_size)


def word_classes(
    runner: Runner, name: str, shards: Sequence[Stored], vocabulary_size: int, classes: int, *, side: str | None = None
) -> Stored:
    """The array `classes`: for each word a number from `RESERVED` up, and for a reserved word its own."""
    (bigrams,) = runner.count(name, count_side_bigrams, shards, side, partitions=1)
    return runner.run(name, _learn_classes, bigrams, vocabulary_size, classes)


def _text(shard: Arrays, side: str | None, classes: Arrays | None = None) -> Text:
    arrays = under_prefix(side, shard) if side else shard
    return Text(arrays["words"] if classes is None else classes["classes"][arrays["words"]], arrays["starts"])


def _count_ngrams(shard: Arrays, order: int, side: str | None, classes: Arrays | None) -> Table:
    return count_ngrams(_text(shard, side, classes), order)


def _estimate(counts: list[Arrays], vocabulary_size: int) -> Arrays:
    return estimate_from_counts([Table.from_arrays(partition) for partition in counts], vocabulary_size)


def count_side_bigrams(shard: Arrays, side: str | None) -> Table:
    return count_bigrams(_text(shard, side))


def _learn_classes(bigrams: Arrays, vocabulary_size: int, classes: int) -> Arrays:
    return {"classes": learn_classes(Table.from_arrays(bigrams), vocabulary_size, classes)}
