"""The tuple family's stages: each opens stored arrays as the values that a package works on, and stores its answer."""

from __future__ import annotations

import numpy as np

from ncode.alignment.adequacy import Adequacy
from ncode.alignment.aligner import join_texts
from ncode.corpus.bitext import Arrays, Bitext, Text, under_prefix
from ncode.corpus.lexicon import PairCounts
from ncode.corpus.table import Table
from ncode.corpus.vocabulary import RESERVED, UNKNOWN, Vocabulary
from ncode.rules import learning
from ncode.rules.reordering_model import learn_reordering, reordering_labels
from ncode.rules.settings import RuleSettings
from ncode.tuples import context, extraction, splitting, unfolding
from ncode.tuples.adequacy import score_tuples
from ncode.tuples.agreement import learn_agreement
from ncode.tuples.expressions import find_expressions
from ncode.tuples.inventory import build_inventory, has_both_parts, tuple_numbers, with_units
from ncode.tuples.settings import TupleSettings
from ncode.tuples.unfolding import Unfolded
from ncode.tuples.word_attributes import word_attributes

Pair = tuple[Arrays, Arrays]  # a shard and its unfolding


def _opened(pair: Pair) -> tuple[Bitext, Unfolded]:
    return Bitext.from_arrays(pair[0]), Unfolded.from_arrays(pair[1])


def _tables(partitions: list[Arrays]) -> list[Table]:
    return [Table.from_arrays(partition) for partition in partitions]


def as_table(arrays: Arrays) -> Table:
    return Table.from_arrays(arrays)


def count_gaps(shard: Arrays) -> Table:
    return splitting.count_gaps(Bitext.from_arrays(shard))


def words_to_split(gaps: list[Arrays], vocabulary_size: int, settings: TupleSettings) -> Arrays:
    return {"splittable": splitting.words_to_split(_tables(gaps), vocabulary_size, settings).astype(np.uint8)}


def unfold(shard: Arrays, links: Arrays, bigrams: Arrays, words: Arrays, parts: int, weak_links: bool) -> Arrays:
    counts = PairCounts.from_arrays(links), PairCounts.from_arrays(bigrams)
    most_parts = np.where(words["splittable"], parts, 1)
    return vars(unfolding.unfold_shard(Bitext.from_arrays(shard), *counts, most_parts, weak_links))


def count_tuples(pair: Pair) -> Table:
    return extraction.count_tuples(*_opened(pair))


def inventory(counts: list[Arrays], links: Arrays, choices: int) -> Arrays:
    return build_inventory(_tables(counts), PairCounts.from_arrays(links), choices)


def number_tuples(pair: Pair, inventory: Arrays) -> Arrays:
    """The shard as a `Text` whose words are tuples."""
    bitext, unfolded = _opened(pair)
    numbers = tuple_numbers(inventory, extraction.tuple_keys(bitext, unfolded))
    return Text(numbers + RESERVED, unfolded.tuple_starts).to_arrays()


def count_units(shard: tuple[Pair, Arrays]) -> Table:
    return extraction.count_units(*_opened(shard[0]), shard[1]["words"] - RESERVED)


def tuple_part(inventory: Arrays, units: list[Arrays]) -> Arrays:
    return with_units(inventory, _tables(units))


def count_words(shard: Arrays) -> Table:
    """Source words with their tags."""
    source = Bitext.from_arrays(shard).source
    return Table.count(
        np.stack([source.words, np.full_like(source.words, UNKNOWN) if source.tags is None else source.tags], axis=1)
    )


def attributes(words: list[Arrays], source: Arrays, target: Arrays, inventory: Arrays, classes_as_tags: int) -> Arrays:
    splittable = has_both_parts(inventory, len(source["classes"]))
    return word_attributes(
        Table.concatenate(_tables(words)), source["classes"], target["classes"], splittable, classes_as_tags
    )


def context_labels(shard: tuple[Pair, Arrays], tuples: Arrays) -> Arrays:
    return context.context_labels(_opened(shard[0])[1], shard[1]["words"] - RESERVED, tuples["side_starts"])


def context_model(
    shards: list[tuple[Arrays, Arrays]], tuples: Arrays, attributes: Arrays, passes: int, seed: int
) -> Arrays:
    examples = [{**under_prefix("source", shard), **labels} for shard, labels in shards]
    return context.learn_context(examples, tuples, attributes, passes, seed)


def expressions(shards: list[Arrays], words: Vocabulary, classes: Arrays) -> Arrays:
    return find_expressions([Bitext.from_arrays(shard) for shard in shards], words.words, classes["classes"])


def adequacy(
    tuples: Arrays, links: Arrays, stems: Arrays, shards: list[Arrays], source: Vocabulary, target: Vocabulary
) -> Arrays:
    targets = join_texts([Bitext.from_arrays(shard).target for shard in shards])
    return score_tuples(tuples, Adequacy.from_arrays(links, stems), targets, source.words, target.words)


def agreement(links: Arrays, stems: Arrays, shards: list[Arrays], words: Vocabulary, seed: int) -> Arrays:
    targets = join_texts([Bitext.from_arrays(shard).target for shard in shards])
    return learn_agreement(targets, words.words, stems["target"], PairCounts.from_arrays(links), seed)


def reordering_model(pairs: list[Pair], attributes: Arrays, passes: int, seed: int) -> Arrays:
    examples = [
        {**bitext.source.to_arrays(), **reordering_labels(unfolded)} for bitext, unfolded in map(_opened, pairs)
    ]
    return learn_reordering(examples, attributes, passes, seed)


def extract_rules(pair: Pair, attributes: Arrays, settings: RuleSettings) -> Arrays:
    bitext, unfolded = _opened(pair)
    source = bitext.source
    usual = attributes["usual_tags"][source.words]
    tags = usual if source.tags is None else np.where(source.tags == UNKNOWN, usual, source.tags)
    return learning.extract_rules(source, tags, unfolded, settings)


def frequent_rules(counts: list[Arrays], min_count: int) -> Arrays:
    return learning.frequent_rules(_tables(counts), min_count)


def count_matches(shard: Arrays, frequent: Arrays, attributes: Arrays) -> Arrays:
    return learning.count_matches(under_prefix("source", shard), frequent, attributes)


def rule_part(likely: Arrays, shards: list[tuple[Arrays, Pair]], words: Vocabulary) -> Arrays:
    opened = ((rules, Bitext.from_arrays(pair[0]).source, Unfolded.from_arrays(pair[1])) for rules, pair in shards)
    examples = np.frombuffer(learning.find_examples(likely["keys"], opened, words.words), np.uint8)
    return {name: array for name, array in likely.items() if name != "keys"} | {"examples": examples}
