"""Scored rules in the form that a model stores; see native/hiero_compat/grammar/rule_table.h."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from hiero_compat import _native
from hiero_compat.grammar.symbols import GAP, GENERIC_LABEL, PADDING, pack_names
from ncode.corpus.bitext import Arrays, Ints

UNKNOWN_LABELS = 5


def pack_rules(columns: Arrays) -> Arrays:
    """One part of the model, which holds every rule of each of its source sides."""
    hashes = columns["source_hash"]
    if (hashes[1:] < hashes[:-1]).any():
        order = np.argsort(hashes, kind="stable")
        columns = {name: column.take(order, axis=0) for name, column in columns.items()}
    firsts = np.unique(columns["source_hash"], return_index=True)[1]
    present = columns["target"] != PADDING
    return {
        "source": columns["source"][firsts],
        "first_rule": np.append(firsts, len(hashes)).astype(np.int32),
        "first_symbol": np.append(0, np.cumsum(present.sum(axis=1))).astype(np.int32),
        "target": columns["target"][present],
        "links": columns["links"][present],
        "counts": columns["counts"].astype(np.float32),
        **{name: columns[name] for name in ("labels", "features", "spans")},
    }


def compress(part: Arrays) -> Arrays:
    source_width, labels, features, spans = (part[name].shape[1] for name in ("source", "labels", "features", "spans"))
    flat = {name: array.reshape(-1) for name, array in part.items()}
    return _native.compress(flat, source_width, labels - 1, features, spans > 0)


def build_index(parts: Sequence[Arrays], labels: Arrays, features: Sequence[str]) -> Arrays:
    """The part that ties the others together. `labels` has their `names`, and any words beyond the corpus's."""
    source, rule_labels, spans = (parts[0][name] for name in ("source", "labels", "spans"))
    generic = sum(int((part["labels"][:, 0] == GENERIC_LABEL).sum()) for part in parts)
    return {
        **prefix_tree(np.concatenate([part["source"] for part in parts])),
        **labels,
        "features": pack_names(features),
        "shape": np.array([source.shape[1], rule_labels.shape[1] - 1, spans.shape[1] > 0], np.int32),
        "generic_rules": np.array([generic], np.int64),
        "unknown_labels": _unknown_labels(parts, generic > 0),
    }


def prefix_tree(sides: Ints) -> Arrays:
    """Nodes in breadth-first order: the symbol that leads to each, its first child, and the row that ends there."""
    symbols, child_counts = [np.zeros(1, np.int32)], []
    node = np.zeros(len(sides), np.int64)  # where each side has got to
    level = slice(0, 1)
    for column in sides.T:
        going = np.flatnonzero(column != PADDING)
        steps, step = np.unique(node[going] << 32 | column[going] - GAP, return_inverse=True)
        symbols.append(((steps & 0xFFFFFFFF) + GAP).astype(np.int32))
        child_counts.append(np.bincount((steps >> 32) - level.start, minlength=level.stop - level.start))
        node[going] = level.stop + step
        level = slice(level.stop, level.stop + len(steps))
    sources = np.full(level.stop, -1, np.int32)
    sources[node] = np.arange(len(sides))
    first_child = np.cumsum(np.concatenate([[1], *child_counts, np.zeros(level.stop - level.start, np.int64)]))
    return {"symbols": np.concatenate(symbols), "first_child": first_child.astype(np.int32), "sources": sources}


def _unknown_labels(parts: Sequence[Arrays], has_generic: bool) -> Ints:
    """Unknown words take the labels that are commonest in one-word rules seen once, and X if any rule has it."""
    found = []
    for part in parts:
        one_word = (part["source"][:, 0] != GAP) & (part["source"][:, 1:] == PADDING).all(axis=1)
        found.append(part["labels"][np.repeat(one_word, np.diff(part["first_rule"])) & (part["counts"] <= 1), 0])
    labels, counts = np.unique(np.concatenate(found), return_counts=True)
    commonest = [label for label in labels[np.argsort(-counts, kind="stable")].tolist() if label != GENERIC_LABEL]
    generic = [GENERIC_LABEL] if has_generic or not commonest else []
    return np.array(generic + commonest[:UNKNOWN_LABELS], np.int32)
