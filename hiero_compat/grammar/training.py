"""The stages from aligned shards to a grammar: phrases, rules, totals, scores, and the prefix tree."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from hiero_compat.grammar.extraction import extract_rules
from hiero_compat.grammar.packing import build_index, compress
from hiero_compat.grammar.phrases import collect_labels, label_phrases
from hiero_compat.grammar.scoring import count_conditions, feature_names, score_rules
from hiero_compat.grammar.totals import add_up, partition_count
from hiero_compat.settings import ExtractionSettings, GrammarSettings, LabelSettings
from ncode.execution.runner import Runner, Stored
from ncode.training.corpus import Corpus
from ncode.training.stages import link_lexicon


def learn_grammar(
    runner: Runner,
    corpus: Corpus,
    trees: Mapping[str, Sequence[Stored]],
    limits: ExtractionSettings,
    labelling: LabelSettings,
    settings: GrammarSettings,
) -> dict[str, Stored]:
    """The model's parts. `trees` has a treebank for each side that the labels come from."""
    shards, labelled = corpus.shards, bool(labelling.sides)
    lexicon = link_lexicon(runner, shards, len(corpus.source), len(corpus.target))
    with_trees = [(shard, {side: trees[side][i] for side in labelling.sides}) for i, shard in enumerate(shards)]
    phrases = runner.map(
        "phrases", label_phrases, with_trees, limits.max_phrase_length, limits.tight_phrases, labelling
    )
    labels = runner.run("phrases", collect_labels, phrases)
    with_phrases = list(zip(shards, phrases, strict=True))
    rules = runner.map("rule extraction", extract_rules, with_phrases, labels, lexicon, limits, settings.span_model)
    totals = add_up(runner, "rule totals", runner.map("rule totals", count_conditions, rules, labelled))
    partitions = partition_count(rules)
    parts = runner.map("rule scores", score_rules, range(partitions), partitions, rules, totals, settings, labelled)
    return with_index(runner, parts, labels, feature_names(settings, labelled))


def with_index(runner: Runner, parts: list[Stored], labels: Stored, features: list[str]) -> dict[str, Stored]:
    index = runner.run("prefix tree", build_index, parts, labels, features)
    parts = runner.map("compression", compress, parts)
    return {"grammar": index, **{f"grammar-{number}": part for number, part in enumerate(parts)}}
