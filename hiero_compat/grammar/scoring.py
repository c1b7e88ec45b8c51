"""The features that a grammar stores for each rule (Zollmann and Vogel 2010, sections 3 to 5)."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from hiero_compat import _native
from hiero_compat.grammar.counts import RuleCounts, with_labels
from hiero_compat.grammar.packing import pack_rules
from hiero_compat.grammar.span_model import log_normals
from hiero_compat.grammar.symbols import GAP
from hiero_compat.grammar.totals import Floats, Hashes, concatenate_columns, group_sums, look_up, partition, tally
from hiero_compat.settings import GrammarSettings
from ncode.corpus.bitext import Arrays

Features = dict[str, Floats]
DIRECTIONS = ("target_given_source", "source_given_target")
LEXICAL_STEP = 1 / 256  # nearly every rule would otherwise have values of its own, which do not compress


def feature_names(settings: GrammarSettings, labelled: bool) -> list[str]:
    names = [*DIRECTIONS, *(f"lexical_{name}" for name in DIRECTIONS), "rareness"]
    if labelled:
        names.append("rule_given_label")
    if labelled and settings.hierarchical_models:
        names += [*(f"{kind}_{name}" for kind in ("hier", "mixed") for name in DIRECTIONS), "hier_rareness"]
    return names


def count_conditions(shard: Arrays, labelled: bool) -> Arrays:
    """What a partition by source side cannot total: of target sides, with and without labels, and of labels."""
    rules = RuleCounts(**shard)
    hashes = [_plain_targets(rules), *([_labelled_targets(rules), _left_sides(rules)] if labelled else [])]
    return tally(np.concatenate(hashes), np.tile(rules.counts, len(hashes)))


def score_rules(
    number: int,
    partitions: int,
    shards: Sequence[Arrays],
    totals: Sequence[Arrays],
    settings: GrammarSettings,
    labelled: bool,
) -> Arrays:
    """One part of the model: the rules of one share of the source sides."""
    rules = RuleCounts(**partition(shards, number, partitions)).merged()
    names = feature_names(settings, labelled)
    plain = _unlabelled_features(rules, totals) if not labelled or settings.hierarchical_models else {}
    own = _labelled_features(rules, totals) if labelled else plain
    tables = [_pruned(rules, own, own | _hierarchical(plain) | _mixed(own, plain), names, settings)]
    if labelled and settings.generic_rules:
        generic = rules.generic()
        plain = _unlabelled_features(generic, totals)
        tables.append(
            _pruned(generic, plain, _hierarchical(plain) if "hier_rareness" in names else plain, names, settings)
        )
    return pack_rules(concatenate_columns(tables))


def _plain_targets(rules: RuleCounts) -> Hashes:
    return _native.hash_rows(rules.target, np.zeros_like(rules.labels)) + np.uint64(1)


def _labelled_targets(rules: RuleCounts) -> Hashes:
    return _native.hash_rows(rules.target, rules.labels) + np.uint64(2)


def _left_sides(rules: RuleCounts) -> Hashes:
    return _native.hash_rows(rules.labels[:, :1])


def _frequencies(counts: Floats, of_source: Floats, of_target: Floats) -> Features:
    logs = np.log(counts / of_source), np.log(counts / of_target)
    return {**dict(zip(DIRECTIONS, logs, strict=True)), "rareness": 1 / counts}


def _unlabelled_features(rules: RuleCounts, totals: Sequence[Arrays]) -> Features:
    counts = group_sums(rules.sides_hash, rules.counts)
    return _frequencies(counts, group_sums(rules.source_hash, rules.counts), look_up(totals, _plain_targets(rules)))


def _labelled_features(rules: RuleCounts, totals: Sequence[Arrays]) -> Features:
    of_source = group_sums(with_labels(rules.source_hash, rules.labels[:, 1:]), rules.counts)
    features = _frequencies(rules.counts, of_source, look_up(totals, _labelled_targets(rules)))
    return features | {"rule_given_label": np.log(rules.counts / look_up(totals, _left_sides(rules)))}


def _hierarchical(plain: Features) -> Features:
    return {f"hier_{name}": values for name, values in plain.items()}


def _mixed(own: Features, plain: Features) -> Features:
    if own is plain or not plain:
        return {}
    return {f"mixed_{name}": np.logaddexp(own[name], plain[name]) - np.log(2) for name in DIRECTIONS}


def _pruned(
    rules: RuleCounts, own: Features, features: Features, names: list[str], settings: GrammarSettings
) -> Arrays:
    """The columns for `pack_rules`, without the rules that are too rare. Features that a rule lacks are zero."""
    rounded = np.round(rules.lexical / LEXICAL_STEP) * LEXICAL_STEP + 0  # adding 0 makes -0 plain 0
    lexical = {f"lexical_{name}": column for name, column in zip(DIRECTIONS, rounded.T[::-1], strict=True)}
    matrix = np.zeros((len(rules), len(names)), np.float32)
    for index, name in enumerate(names):
        matrix[:, index] = (features | lexical).get(name, 0)
    least = np.where((rules.source == GAP).any(axis=1), settings.min_nonlexical_count, settings.min_lexical_count)
    frequent = np.exp(own["target_given_source"]) >= settings.min_source_frequency * (1 - 1e-12)
    keep = frequent & (rules.counts >= least)
    columns = {name: getattr(rules, name) for name in ("source_hash", "labels", "source", "target", "links", "counts")}
    columns |= {"features": matrix, "spans": log_normals(rules.counts, rules.moments, settings.min_span_deviation)}
    return columns if keep.all() else {name: column[keep] for name, column in columns.items()}
