"""Initial rules: the phrase pairs of a shard, each with its label."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import pairwise

import numpy as np

from hiero_compat import _native
from hiero_compat.grammar.symbols import pack_names, unpack_names
from hiero_compat.settings import LabelSettings
from hiero_compat.syntax.labels import GENERIC, Labeller
from hiero_compat.syntax.treebank import trees_from_arrays
from ncode.corpus.bitext import Arrays, Bitext, Ints

#: The columns of `phrases`, after the pair's index.
SPANS = {"source": slice(1, 3), "target": slice(3, 5)}


def label_phrases(
    inputs: tuple[Arrays, Mapping[str, Arrays]], max_length: int, tight: bool, settings: LabelSettings
) -> Arrays:
    """From a shard and its trees by side: `phrases`, and their `labels` as indices into the shard's own `names`."""
    shard, trees = inputs
    phrases = _native.find_phrases(Bitext.from_arrays(shard), max_length, tight).reshape(-1, 5)
    sides = [_labels(phrases, side, trees[side], settings) for side in settings.sides]
    numbers = {GENERIC: 0}
    labels = [numbers.setdefault("+".join(parts), len(numbers)) for parts in zip(*sides, strict=True)]
    numbered = np.array(labels, np.int32) if sides else np.zeros(len(phrases), np.int32)
    return {"phrases": phrases, "labels": numbered, "names": pack_names(list(numbers))}


def _labels(phrases: Ints, side: str, trees: Arrays, settings: LabelSettings) -> list[str]:
    firsts = np.searchsorted(phrases[:, 0], np.arange(len(trees["tag_starts"]))).tolist()
    starts, ends = phrases[:, SPANS[side]].T.tolist()
    labels: list[str] = []
    for tree, (first, last) in zip(trees_from_arrays(trees), pairwise(firsts), strict=True):
        labels += map(Labeller(tree, settings).label, starts[first:last], ends[first:last])
    return labels


def collect_labels(shards: Sequence[Arrays]) -> Arrays:
    """The `names` of all shards, with X first."""
    names = {name for shard in shards for name in unpack_names(shard["names"])}
    return {"names": pack_names([GENERIC, *sorted(names - {GENERIC})])}


def renumber_labels(phrases: Arrays, labels: Arrays) -> Ints:
    """The phrases' labels as indices into the names of all shards."""
    number = {name: index for index, name in enumerate(unpack_names(labels["names"]))}
    renumbered: Ints = np.array([number[name] for name in unpack_names(phrases["names"])], np.int32)[phrases["labels"]]
    return renumbered
