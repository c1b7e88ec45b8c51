"""Any family's rules as rows that can be filtered, sorted and printed."""

from __future__ import annotations

import heapq
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Any

from ncode.errors import UsageError, unknown_name
from ncode.rules.notation import shown_rule, written_symbol
from ncode.rules.rule import Rule, Symbol

Row = Mapping[str, Any]

_SAMPLE = 1000  # rows that decide the widths of the columns
_OUR_KINDS = {"pos", "subtree", "split"}
ORDERS: Mapping[str, Callable[[Row], float]] = {
    "count": lambda row: -row["count"],
    "probability": lambda row: -row["probability"],
    "length": lambda row: -len(row["rule"].split()),
    "number": lambda row: row["number"],
}


@dataclass(frozen=True)
class Selection:
    kind: str | None = None
    word: str | None = None
    tag: str | None = None  # or a subtree's relation, or a grammar's label
    min_count: int = 0


def rule_row(rule: Rule) -> Row:
    row = {"kind": rule.kind, "rule": shown_rule(rule), "count": rule.count, "probability": rule.probability}
    return row | {"example": rule.example}


def selected(rows: Iterable[Row], selection: Selection) -> Iterator[Row]:
    """The rows that pass, each with its `number`: its place from 1 among all."""
    patterns = []
    if selection.word is not None:
        quoted = re.escape(written_symbol(Symbol("word", selection.word)))
        patterns.append((rf"{quoted}[₀-₉]*", re.escape(selection.word)))
    if selection.tag is not None:
        names = "|".join(re.escape(written_symbol(Symbol(kind, selection.tag))) for kind in ("tag", "subtree"))
        patterns.append((rf"(?:{names})[₀-₉]*", rf"\[{re.escape(selection.tag)}(?:,\d+)?\]"))
    # The first of each pair is for our own notation, the second for a grammar's.
    ours, theirs = ([re.compile(rf"(?<!\S){pair[side]}(?!\S)") for pair in patterns] for side in (0, 1))
    kinds = set()
    for number, row in enumerate(rows, 1):
        kinds.add(row["kind"])
        searches = ours if row["kind"] in _OUR_KINDS else theirs
        wanted = selection.kind in (None, row["kind"]) and row["count"] >= selection.min_count
        if wanted and all(search.search(row["rule"]) for search in searches):
            yield {"number": number, **row}
    known = _OUR_KINDS if kinds <= _OUR_KINDS else kinds
    if selection.kind is not None and selection.kind not in known:
        raise unknown_name("kind of rule", selection.kind, sorted(known))


def chosen(rows: Iterable[Row], selection: Selection, order: str, limit: int | None) -> Sequence[Row]:
    """The first rows that pass, in this order. Rows that are millions may bring a faster `chosen` of their own."""
    if hasattr(rows, "chosen"):
        found: Sequence[Row] = rows.chosen(selection, order, limit)
        return found
    return ranked(selected(rows, selection), order, limit)


def ranked(rows: Iterable[Row], order: str, limit: int | None) -> list[Row]:
    if order == "number":
        return list(islice(rows, limit))
    try:
        return sorted(rows, key=ORDERS[order]) if limit is None else heapq.nsmallest(limit, rows, key=ORDERS[order])
    except KeyError:
        raise UsageError(f"this model's rules have no {order}; sort them by count") from None


def table(rows: Sequence[Row]) -> Iterator[str]:
    """Lines in columns, under a heading."""
    sample = list(islice(rows, _SAMPLE))
    detailed = any("probability" in row for row in sample)
    widest = min(44, max((len(row["rule"]) for row in sample), default=0))
    examples = min(44, max((len(row.get("example", "")) for row in sample), default=0))
    kinds = max((len(row["kind"]) for row in sample), default=4)

    def line(number: object, kind: str, count: object, probability: str, rule: str, example: str, gloss: str) -> str:
        rest = f"{probability:>11}  {rule:{widest}}  {example:{examples}}  {gloss}" if detailed else rule
        return f"{number:>7}  {kind:{kinds}}  {count:>7}  {rest}".rstrip()

    yield line("number", "kind", "count", "probability", "rule", "example", "where" * any(map(_gloss, sample)))
    for row in rows:
        count, probability = f"{row['count']:.7g}", f"{row.get('probability', 0):.3f}"
        yield line(row["number"], row["kind"], count, probability, row["rule"], row.get("example", ""), _gloss(row))


def _gloss(row: Row) -> str:
    units = [f"{word} = {targets[0]}" for word, targets in row.get("units", {}).items()]
    return "; ".join(units + [f"{name} = {' '.join(words[:3])}" for name, words in row.get("classes", {}).items()])
