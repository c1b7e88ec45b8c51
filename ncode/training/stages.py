"""Stages that every family needs: the lexicon, n-gram models and word classes over sharded text."""

from __future__ import annotations

from collections.abc import Sequence

from ncode.corpus.bitext import Arrays, Bitext, Text, under_prefix
from ncode.corpus.classes import count_bigrams, learn_classes
from ncode.corpus.lexicon import PairCounts, best_translations, count_links
from ncode.corpus.morphology import find_stems
from ncode.corpus.table import Table
from ncode.corpus.vocabulary import Vocabulary
from ncode.execution.runner import Runner, Stored
from ncode.lm.estimation import count_ngrams, estimate_from_counts
from ncode.settings.schema import Settings

MOST_SAMPLED = 20


def sample_of(shards: Sequence[Stored]) -> list[Stored]:
    """Evenly spread shards, few enough for a stage that must see them all at once."""
    return list(shards[:: -(-len(shards) // MOST_SAMPLED)])


def link_lexicon(runner: Runner, shards: Sequence[Stored], source_size: int, target_size: int) -> Stored:
    """The `PairCounts` of linked words. Whoever asks again for the same shards gets it from the cache."""
    return runner.run("lexicon", pair_counts, runner.count("lexicon", _count_links, shards), source_size, target_size)


def translations_of(runner: Runner, lexicon: Stored) -> Stored:
    return runner.run("lexicon", _best_translations, lexicon)


def stems_of(runner: Runner, source: Vocabulary, target: Vocabulary) -> Stored:
    """The arrays `source` and `target`, with the number of each word's commonest form."""
    return runner.run("lexicon", _find_stems, source, target)


def _find_stems(source: Vocabulary, target: Vocabulary) -> Arrays:
    return {"source": find_stems(source.words), "target": find_stems(target.words)}


def _best_translations(lexicon: Arrays) -> Arrays:
    return best_translations(PairCounts.from_arrays(lexicon))


def _count_links(shard: Arrays) -> Table:
    return count_links(Bitext.from_arrays(shard))


def pair_counts(partitions: list[Arrays], left_size: int, right_size: int) -> Arrays:
    return vars(PairCounts.of(map(Table.from_arrays, partitions), left_size, right_size))


def ngram_model(
    runner: Runner,
    name: str,
    shards: Sequence[Stored],
    order: int,
    vocabulary_size: int,
    settings: Settings,
    *,
    side: str | None = None,
    classes: Stored | None = None,
) -> Stored:
    """A model part for `ncode.lm.model.load`.

    A shard holds a `Text`, under the prefix `side` if one is given (`target`, in a `Bitext`). With the result of
    `word_classes` the model is over the words' classes, and `vocabulary_size` is above the highest class.
    """
    counts = runner.count(name, _count_ngrams, shards, order, side, classes)
    return runner.run(name, _estimate, counts, vocabulary_size, settings["lm.pruning"], settings["lm.quantised"])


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


def _estimate(counts: list[Arrays], vocabulary_size: int, pruning: float, quantised: bool) -> Arrays:
    return estimate_from_counts(list(map(Table.from_arrays, counts)), vocabulary_size, pruning, quantised)


def count_side_bigrams(shard: Arrays, side: str | None) -> Table:
    return count_bigrams(_text(shard, side))


def _learn_classes(bigrams: Arrays, vocabulary_size: int, classes: int) -> Arrays:
    return {"classes": learn_classes(Table.from_arrays(bigrams), vocabulary_size, classes)}
