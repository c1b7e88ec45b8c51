"""Choosing among millions of rules by their arrays, so that only those shown are ever spelt out."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from hiero_compat.grammar.model import Grammar
from hiero_compat.grammar.rule import KINDS
from hiero_compat.grammar.symbols import GAP, PADDING
from ncode.errors import unknown_name
from ncode.rules.listing import Selection

ORDERS = ("count", "length", "number")


def choose(grammar: Grammar, selection: Selection, order: str, limit: int | None) -> list[int]:
    """The numbers of the selected rules, the commonest, longest or first ones first."""
    if selection.kind not in (None, *KINDS):
        raise unknown_name("kind of rule", str(selection.kind), KINDS)
    if order not in ORDERS:
        raise unknown_name("order of a grammar's rules", order, ORDERS)
    wanted, values = zip(*(_selected(grammar, part, selection, order) for part in grammar.tables()), strict=True)
    numbers = np.flatnonzero(np.concatenate(wanted))
    chosen: list[int] = numbers[np.argsort(-np.concatenate(values)[numbers], kind="stable")[:limit]].tolist()
    return chosen


def _selected(
    grammar: Grammar, part: Mapping[str, memoryview], selection: Selection, order: str
) -> tuple[NDArray[np.bool_], NDArray[np.float32]]:
    """Whether each rule of a part is selected, and what it is sorted by."""
    counts, first_symbol = np.asarray(part["counts"]), np.asarray(part["first_symbol"])
    source = np.asarray(part["source"]).reshape(-1, grammar.source_width)
    source = np.repeat(source, np.diff(part["first_rule"]), axis=0)
    gaps = (source == GAP).sum(axis=1)
    wanted = counts >= selection.min_count
    if selection.kind is not None:
        wanted &= (gaps > 0) == KINDS.index(selection.kind)
    if selection.tag is not None:
        labels = np.asarray(part["labels"]).reshape(-1, 1 + grammar.max_gaps)
        label = grammar.labels.index(selection.tag) if selection.tag in grammar.labels else -1
        wanted &= ((labels == label) & (np.arange(1 + grammar.max_gaps) <= gaps[:, None])).any(axis=1)
    if selection.word is not None:
        spelt = [number for number, word in enumerate(grammar.target_words) if word == selection.word]
        in_target = np.diff(np.append(0, np.cumsum(np.isin(part["target"], spelt)))[first_symbol]) > 0
        wanted &= in_target | (source == grammar.source.encode([selection.word])[0]).any(axis=1)
    lengths = (source != PADDING).sum(axis=1) + np.diff(first_symbol)
    return wanted, {"count": counts, "length": lengths}.get(order, np.zeros(len(counts))).astype(np.float32)
