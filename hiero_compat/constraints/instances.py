"""The classifiers' instances: rules in their places, positive where a derivation of the training pair has them."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from hiero_compat import _native
from hiero_compat.constraints.spans import general_labels, hash_name
from hiero_compat.grammar.symbols import pack_names, unpack_names
from hiero_compat.settings import ExtractionSettings
from hiero_compat.syntax.treebank import trees_from_arrays
from ncode.corpus.bitext import Arrays, Bitext, Ints

#: The first columns of `rows`; the spans of the gaps follow.
POSITIVE, PAIR, START, END = range(4)


def find_instances(inputs: tuple[Arrays, Arrays], limits: ExtractionSettings) -> Arrays:
    """From a shard and its source trees: `rows` sorted by label, and the tables that their features are read from."""
    bitext, width = Bitext.from_arrays(inputs[0]), limits.max_phrase_length
    parsed, cells = _native.find_instances(bitext, limits)
    rows = cells.reshape(-1, END + 1 + 2 * limits.max_nonterminals)
    tags: list[str] = []
    labels: list[str] = []
    for tree in trees_from_arrays(inputs[1]):
        tags += tree.tags
        labels += general_labels(tree, width)
    table = _hashed(labels)
    own = table[(bitext.source.starts[rows[:, PAIR]] + rows[:, START]) * width + rows[:, END] - rows[:, START] - 1]
    order = np.argsort(own, kind="stable")
    return {
        **{"rows": rows[order], "row_labels": own[order], "names": pack_names(sorted(set(labels)))},
        **{"starts": bitext.source.starts, "tags": _hashed(tags), "labels": table, "numbers": bitext.numbers},
        **{"width": np.array([width]), "parsed": np.array([parsed])},
    }


def _hashed(names: list[str]) -> Ints:
    return np.fromiter(map(hash_name, names), np.int32, len(names))


def rows_of(shard: Arrays, label: str) -> Ints:
    number = hash_name(label)
    first, last = np.searchsorted(shard["row_labels"], [number, number + 1])
    return shard["rows"][first:last]


def features_of(shard: Arrays, rows: Ints) -> tuple[NDArray[np.uint64], Ints]:
    """The rows' hashed features end to end, and how many each has."""
    tables = shard["starts"], shard["tags"], shard["labels"]
    return _native.instance_features(np.ascontiguousarray(rows), *tables, int(shard["width"][0]))


def labels_of(shards: Sequence[Arrays]) -> list[str]:
    """The labels that have instances."""
    return sorted({name for shard in shards for name in unpack_names(shard["names"]) if len(rows_of(shard, name))})
