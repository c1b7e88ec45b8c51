"""Glossaries as people keep them: tables of terms, and termbases in TBX."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator
from itertools import chain
from typing import NamedTuple

from ncode.errors import InputError
from ncode.formats.catalogues.xliff import Element, read_xml
from ncode.formats.column_choice import choose_columns
from ncode.formats.columns import rows_of
from ncode.formats.headers import Wanted, is_header
from ncode.formats.tmx_languages import choose_sides
from ncode.io.reading import Lines, read_lines, split_words
from ncode.io.streams import FilePath

_SAMPLE, _TITLE_ROWS = 200, 8
_STATUS = ("administrativeStatus", "normativeAuthorization", "usageStatus")


class Row(NamedTuple):
    line: int
    source: str
    target: str  # empty for a term that is copied


def read_glossary(path: FilePath, encoding: str | None, wanted: Wanted) -> Iterator[Row]:
    """`wanted` are the model's languages, which choose among several columns or languages."""
    lines = read_lines(path, encoding)
    head = "\n".join(lines.peek(_SAMPLE)[:_SAMPLE])
    if re.match(r"\s*<(\?xml|!DOCTYPE|!--|martif|tbx)", head):
        return _termbase("\n".join(lines).lstrip().encode(), lines.name, wanted)
    return _table(lines, head, wanted)


def _table(lines: Lines, head: str, wanted: Wanted) -> Iterator[Row]:
    stated = re.match(r'"?sep=([,;\t|])"?$', head, re.MULTILINE)
    separator = stated[1] if stated else _separator(head, lines.name)
    rows = list(rows_of(lines, separator))[bool(stated) :]
    first = next((i for i, (_, cells) in enumerate(rows[:_TITLE_ROWS]) if sum(map(bool, cells)) > 1), 0)
    header = rows[first][1] if rows and is_header(rows[first][1], wanted) else []
    rows = rows[first + 1 :] if header else rows  # what stands above a header is a title
    widths = Counter(len(cells) for _, cells in rows if len(cells) > 1)
    width = len(header) or min(widths, key=lambda width: (-widths[width], width), default=2)
    source, target = 0, 1
    if header:
        source, target = choose_columns(
            header, [cells for _, cells in rows[:_SAMPLE]], width, wanted, False, lines.name
        )
    for line, cells in rows:
        if any(cells[width:]):
            cause = f"this row has {len(cells)} columns, but the glossary has {width}"
            remedy = f"give each target a row of its own, and put a term that holds {separator!r} in double quotes"
            raise InputError(lines.name, line, cause, remedy)
        if cells != header:
            cells += [""] * (width - len(cells))
            yield Row(line, cells[source], cells[target])


def _separator(head: str, name: str) -> str:
    """A list of terms to copy has none, and its commas are text."""
    lines = [line for line in head.split("\n") if line.strip()]
    counts = {mark: sum(mark in line for line in lines) for mark in ("\t", " ||| ", ",", ";")}
    separator, tabs = max(",;", key=counts.__getitem__), max(("\t", " ||| "), key=counts.__getitem__)
    if counts[tabs] and 2 * counts[tabs] >= counts[separator]:
        return tabs.strip(" ")
    is_csv = ".csv" in name.lower() or 2 * counts[separator] > len(lines)
    return separator if is_csv else "\t"


def _termbase(data: bytes, name: str, wanted: Wanted) -> Iterator[Row]:
    """TBX of 2008 and of 2019. A concept that lacks one of the languages says nothing about the other."""
    root = read_xml(data, name)
    if root.name not in ("martif", "tbx"):
        raise InputError(name, None, f"its root element is <{root.name[:30]}>", "give a glossary as TSV, CSV or TBX")
    concepts = [(entry.start, _terms(entry)) for entry in _below(root, "termEntry", "conceptEntry")]
    if not (languages := list(dict.fromkeys(chain.from_iterable(terms for _, terms in concepts)))):
        return
    source, target = choose_sides(languages, wanted, _language(root) or languages[0], name, lambda _: None)
    line, counted = 1, 0
    for start, terms in concepts:
        line, counted = line + data.count(b"\n", counted, start), start
        targets = [term for term, is_in_use in terms.get(target.among(tuple(terms)), ()) if is_in_use]
        for term, _ in terms.get(source.among(tuple(terms)), ()):
            yield from (Row(line, term, translation) for translation in targets)


def _terms(concept: Element) -> dict[str, list[tuple[str, bool]]]:
    """By language, each with whether it may still be written."""
    terms: dict[str, list[tuple[str, bool]]] = {}
    for section in _below(concept, "langSet", "langSec"):
        for group in section.children("tig", "ntig", "termSec"):
            notes = _below(group, "termNote", *_STATUS)
            statuses = [note.text().strip() for note in notes if note.attributes.get("type", note.name) in _STATUS]
            is_in_use = not any(status.startswith(("deprecated", "superseded", "obsolete")) for status in statuses)
            if term := next((" ".join(split_words(term.text())) for term in _below(group, "term")), ""):
                terms.setdefault(_language(section), []).append((term, is_in_use))
    return terms


def _below(element: Element, *names: str) -> Iterator[Element]:
    for child in element.content:
        if isinstance(child, Element):
            yield from [child] if child.name in names else _below(child, *names)


def _language(element: Element) -> str:
    return element.attributes.get("xml:lang", element.attributes.get("lang", "")).strip().lower().replace("_", "-")
