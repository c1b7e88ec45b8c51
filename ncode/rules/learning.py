"""Counts rules over a corpus, and keeps the frequent and likely ones."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from ncode import _native
from ncode.corpus.bitext import Arrays, Ints, Text, unflatten
from ncode.corpus.table import PAD, Table, find_rows, group_rows, padded
from ncode.rules.extraction import Subtree, find_rules, gapless_subtrees
from ncode.rules.settings import RuleSettings
from ncode.tuples.parts import PART_MARKS, unpacked
from ncode.tuples.unfolding import Unfolded

UNSEEN_MATCHES = 2.0  # smoothing: every left side is taken to have matched this often more, without its rule applying


def extract_rules(text: Text, tags: Ints, unfolded: Unfolded, settings: RuleSettings) -> Arrays:
    """A shard's `Table` of rules, with the sentence and stretch of an example of each. Keys are left + right."""
    orders = unflatten(unfolded.pieces, unfolded.order_starts)
    sentences = zip(orders, text, unflatten(tags, text.starts), _subtrees(text, settings), strict=True)
    found = [(rule, number) for number, each in enumerate(sentences) for rule in find_rules(*each, settings.length)]
    found = [each for each in found if len(each[0].right) <= 2 * settings.length]
    left = padded([rule.left for rule, _ in found], settings.length)
    keys = np.hstack([left, padded([rule.right for rule, _ in found], 2 * settings.length)])
    first, group = group_rows(keys)
    places = np.array([(number, rule.start, rule.end) for rule, number in found], np.int32).reshape(-1, 3)
    return {"keys": keys[first], "values": np.bincount(group)[:, None].astype(np.float64), "places": places[first]}


def frequent_rules(tables: Iterable[Table], min_count: int) -> Arrays:
    return Table.concatenate(table.select(table.values[:, 0] >= min_count) for table in tables).to_arrays()


def count_matches(source: Arrays, frequent: Arrays, attributes: Arrays) -> Arrays:
    """How often the left side of each frequent rule stands in the shard."""
    arrays = _sides(frequent["keys"]) | {"costs": np.zeros(len(frequent["keys"]), np.float32)}
    return {"matches": _native.count_matches(arrays, attributes, dict(source))}


def likely_rules(frequent: Arrays, matches: Iterable[Arrays], min_probability: float) -> Arrays:
    """The arrays of a `Rulebook` without its examples, and `keys`. The most probable rule is first."""
    counts = frequent["values"][:, 0]
    probabilities = counts / (sum(shard["matches"] for shard in matches) + UNSEEN_MATCHES)
    order = np.argsort(-probabilities, kind="stable")[: np.count_nonzero(probabilities >= min_probability)]
    keys, costs = frequent["keys"][order], -np.log(probabilities[order]).astype(np.float32)
    return _sides(keys) | {"costs": costs, "counts": counts[order].astype(np.int64), "keys": keys}


def find_examples(keys: Ints, shards: Iterable[tuple[Arrays, Text, Unfolded]], words: Sequence[str]) -> bytes:
    """A line for each rule: the words of its first stretch, and their new order."""
    examples = [""] * len(keys)
    missing = np.arange(len(keys))
    for rules, text, unfolded in shards:
        rows, order_starts = find_rows(rules["keys"], keys[missing]), unfolded.order_starts
        for rule, (sentence, start, end) in zip(
            missing[rows >= 0], rules["places"][rows[rows >= 0]].tolist(), strict=True
        ):
            spelt = [words[word] for word in text.words[text.starts[sentence] : text.starts[sentence + 1]].tolist()]
            order = unfolded.pieces[order_starts[sentence] : order_starts[sentence + 1]].tolist()
            moved = (
                spelt[position] + PART_MARKS[part] for position, part in unpacked(order) if start <= position < end
            )
            examples[rule] = f"{' '.join(spelt[start:end])} → {' '.join(moved)}"
        missing = missing[rows < 0]
    return "".join(f"{example}\n" for example in examples).encode()


def _subtrees(text: Text, settings: RuleSettings) -> Iterator[list[list[Subtree]] | None]:
    if not settings.subtrees or text.heads is None or text.relations is None:
        return iter([None] * len(text))
    return map(gapless_subtrees, unflatten(text.heads, text.starts), unflatten(text.relations, text.starts))


def _sides(keys: Ints) -> dict[str, NDArray[np.int32]]:
    arrays = {}
    for name, rows in zip(("left", "right"), np.hsplit(keys, [keys.shape[1] // 3]), strict=True):
        arrays[name] = rows[rows != PAD]
        arrays[f"{name}_starts"] = np.append(0, np.cumsum((rows != PAD).sum(axis=1))).astype(np.int32)
    return arrays
