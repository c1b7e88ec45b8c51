"""The graph of stages that trains a tuple system: aligned pairs → unfolded pairs → tuples, rules and their models."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

from ncode.corpus.vocabulary import RESERVED
from ncode.execution.runner import Runner, Stored
from ncode.rules.learning import likely_rules
from ncode.rules.settings import RuleSettings
from ncode.settings.schema import Settings
from ncode.training import tuple_stages as stage
from ncode.training.corpus import Corpus
from ncode.training.stages import (
    count_side_bigrams,
    link_lexicon,
    ngram_model,
    pair_counts,
    sample_of,
    stems_of,
    word_classes,
)
from ncode.tuples.settings import ClassSettings, TupleSettings

Pair = tuple[Stored, Stored]  # a shard and its unfolding


def train_tuples(corpus: Corpus, settings: Settings, runner: Runner) -> dict[str, Stored]:
    tuples, classes, rules = (
        settings.section(TupleSettings),
        settings.section(ClassSettings),
        settings.section(RuleSettings),
    )
    shards, target_size = corpus.shards, len(corpus.target)
    pairs, inventory, numbered = cut_into_tuples(corpus, tuples, runner)
    units = runner.count("tuples", stage.count_units, zip(pairs, numbered, strict=True))
    target_classes = word_classes(runner, "word classes", shards, target_size, classes.target, side="target")
    attributes = _word_attributes(corpus, inventory, target_classes, classes.source, runner)
    parts = {"tuples": runner.run("tuples", stage.tuple_part, inventory, units), "traits": attributes}

    tuple_count = RESERVED + len(inventory.load()["hashes"]) + 1
    builders: dict[str, Callable[[], Stored]] = {}
    if tuples.context_passes:
        labels = runner.map("context model", stage.context_labels, zip(pairs, numbered, strict=True), parts["tuples"])
        examples = list(zip(shards, labels, strict=True))
        builders["context"] = lambda: runner.run(
            "context model",
            stage.context_model,
            examples,
            parts["tuples"],
            attributes,
            tuples.context_passes,
            settings.seed,
        )
    if rules.ordering_passes:
        builders["ordering"] = lambda: runner.run(
            "reordering model", stage.reordering_model, pairs, attributes, rules.ordering_passes, settings.seed
        )
    if tuples.expressions:
        builders["expressions"] = lambda: runner.run(
            "expressions", stage.expressions, sample_of(shards), corpus.target, target_classes
        )
    if classes.order:
        builders["class_lm"] = lambda: ngram_model(
            runner,
            "class model",
            shards,
            classes.order,
            RESERVED + classes.target,
            settings,
            side="target",
            classes=target_classes,
        )
    are_words = settings["text.characters"] == "none" and not settings["alignment.monotone"]
    lexicon = link_lexicon(runner, shards, len(corpus.source), target_size)
    stems = stems_of(runner, corpus.source, corpus.target)
    if tuples.agreement and are_words:
        builders["agreement"] = lambda: runner.run(
            "agreement", stage.agreement, lexicon, stems, sample_of(shards), corpus.target, settings.seed
        )
    if tuples.adequacy and are_words:
        parts["adequacy"] = runner.run(
            "adequacy", stage.adequacy, parts["tuples"], lexicon, stems, sample_of(shards), corpus.source, corpus.target
        )
    builders["tuple_lm"] = lambda: ngram_model(runner, "tuple model", numbered, tuples.order, tuple_count, settings)
    builders["rules"] = lambda: _rules(corpus, pairs, attributes, rules, runner)
    return parts | dict(zip(builders, runner.together(*builders.values()), strict=True))


def cut_into_tuples(corpus: Corpus, settings: TupleSettings, runner: Runner) -> tuple[list[Pair], Stored, list[Stored]]:
    """The unfolded shards, the inventory, and the numbers of each shard's tuples."""
    lexicon = link_lexicon(runner, corpus.shards, len(corpus.source), len(corpus.target))
    pairs = list(zip(corpus.shards, _unfold(corpus, lexicon, settings, runner), strict=True))
    counts = runner.count("tuples", stage.count_tuples, pairs)
    inventory = runner.run("tuples", stage.inventory, counts, lexicon, settings.choices)
    return pairs, inventory, runner.map("tuples", stage.number_tuples, pairs, inventory)


def _unfold(corpus: Corpus, lexicon: Stored, settings: TupleSettings, runner: Runner) -> list[Stored]:
    bigrams = runner.count("unfolding", count_side_bigrams, corpus.shards, "target")
    bigram_association = runner.run("unfolding", pair_counts, bigrams, len(corpus.target), len(corpus.target))
    gaps = runner.count("unfolding", stage.count_gaps, corpus.shards)
    splittable = runner.run("unfolding", stage.words_to_split, gaps, len(corpus.source), settings)
    # Stored by content, so that settings which split the same words share all later stages.
    words, shape = runner.store(splittable.load()), (settings.split_parts, settings.weak_links)
    return runner.map("unfolding", stage.unfold, corpus.shards, lexicon, bigram_association, words, *shape)


def _word_attributes(
    corpus: Corpus, inventory: Stored, target_classes: Stored, class_count: int, runner: Runner
) -> Stored:
    classes = word_classes(runner, "word classes", corpus.shards, len(corpus.source), class_count, side="source")
    words = runner.count("word classes", stage.count_words, corpus.shards)
    tagged = "source.tags" in corpus.shards[0].load()
    return runner.run(
        "word classes", stage.attributes, words, classes, target_classes, inventory, 0 if tagged else class_count
    )


def _rules(corpus: Corpus, pairs: list[Pair], attributes: Stored, settings: RuleSettings, runner: Runner) -> Stored:
    shape = replace(RuleSettings(), length=settings.length, subtrees=settings.subtrees)
    found = runner.map("rules", stage.extract_rules, pairs, attributes, shape)
    frequent = runner.run(
        "rules", stage.frequent_rules, runner.count("rules", stage.as_table, found), settings.min_count
    )
    matches = runner.map("rules", stage.count_matches, corpus.shards, frequent, attributes)
    likely = runner.run("rules", likely_rules, frequent, matches, settings.min_probability)
    return runner.run("rules", stage.rule_part, likely, list(zip(found, pairs, strict=True)), corpus.source)
