"""Glossaries as people keep them: tables of terms, termbases, and the catalogues and memories that tools export."""

from __future__ import annotations

import re
import warnings
from collections.abc import Iterator
from dataclasses import replace

from ncode.errors import InputError
from ncode.formats.catalogues.messages import pairs_of, read_catalogue
from ncode.formats.column_choice import are_word_classes, choose_columns
from ncode.formats.columns import Table, in_languages, language_columns, open_table
from ncode.formats.decoding import decoded, whole
from ncode.formats.headers import Wanted, labels_of
from ncode.formats.table import format_by_content
from ncode.formats.termbases import Status, Synonym, Term, is_status, read_termbase, statuses_of, terms_of
from ncode.formats.tmx import read_tmx, starts_tmx
from ncode.io.reading import lines_of
from ncode.io.streams import FilePath, decode_blocks, name_of, read_blocks

_XML = re.compile(r"\s*<(?:\?xml|!DOCTYPE|!--|(?:martif|tbx|mtf|tmx)[\s>])")
_COMMENT = re.compile(r"#(?: |$)")


def read_glossary(path: FilePath, encoding: str | None, wanted: Wanted) -> list[Term]:
    """`wanted` are the model's languages, which choose among several columns or languages."""
    name = name_of(path)
    terms, entries = _read(whole(read_blocks(path), name), name, encoding, wanted)
    if not entries:
        warnings.warn(f"{name}: the glossary is empty", stacklevel=2)
    elif not terms:
        cause = f"none of its {entries:,} entries has a term with a target that may be used"
        raise InputError(name, None, cause, "check its languages, and the statuses of its terms")
    return terms


def _read(data: bytes, name: str, encoding: str | None, wanted: Wanted) -> tuple[list[Term], int]:
    """The terms, and the number of rows or concepts."""
    head = data[:400].decode("ascii", "ignore").replace("\0", "")  # in any encoding
    if (kind := format_by_content(data[:100_000])) and kind.catalogues:
        catalogues = (replace(each, has_layout=False) for each in read_catalogue([data], name, encoding))
        pairs = list(pairs_of(catalogues, name, wanted, lambda _: None))
    elif kind and not _XML.match(head):
        raise InputError(name, None, f"this is {kind.title}", "give a glossary as TSV, CSV or TBX")
    elif not _XML.match(head):
        return _table(
            open_table(lines_of(decode_blocks(iter([data]), name, encoding), name), wanted, _separator), wanted
        )
    elif starts_tmx(text := decoded(data, name, "xliff", encoding).text.lstrip()):
        pairs = list(read_tmx([text], name, wanted, lambda _: None))
    else:
        return read_termbase(text, name, wanted)
    return [Term(number, *pair[:2]) for number, pair in enumerate(pairs, 1) if all(pair[:2])], len(pairs)


def _separator(sample: list[str], name: str) -> str:
    """Unlike a corpus, a glossary may have rows without one, for terms to copy. A list of those has none at all."""
    lines = [re.sub('"[^"]*"', "", line) for line in sample if line.strip() and not _COMMENT.match(line)]
    counts = {mark: sum(mark in line for line in lines) for mark in ("\t", "|||", ",", ";", "|")}
    separator, tabs = max(",;|", key=counts.__getitem__), max(("\t", "|||"), key=counts.__getitem__)
    if counts[tabs] and 2 * counts[tabs] >= counts[separator]:
        return tabs
    if counts[","] == counts[";"] > 0:  # the other one stands in remarks
        separator = re.findall("[,;]", "".join(lines))[0]
    return separator if ".csv" in name.lower() or 2 * counts[separator] > len(lines) else "\t"


def _table(table: Table, wanted: Wanted) -> tuple[list[Term], int]:
    rows = [row for row in table.rows if any(row[1][1:]) or not _COMMENT.match(row[1][0])]
    table = table._replace(rows=iter(rows), sample=[cells for _, cells in rows[: len(table.sample)]])
    if not rows:
        return [], 0
    if not table.header and language_columns(table.sample):
        return [Term(*row) for row in in_languages(table, wanted, lambda _: None)], len(rows)
    if table.header:
        return list(_concepts(table, wanted)), len(rows)
    if not any(any(cells[1:]) for _, cells in rows):
        remedy = "to have a term translated, put a tab and its target after it"
        warnings.warn(f"{table.name}: it has one column, so its terms are copied; {remedy}", stacklevel=2)
    # Remarks may follow a tab, as in OmegaT. A comma too many is likelier to be part of a term.
    width = max(len(cells) for _, cells in rows) if table.separator == "\t" else table.width
    table = table._replace(width=max(width, 2))
    columns = ([cells[i] for cells in table.sample if cells[i:] and cells[i]] for i in range(min(table.width, 10)))
    texts = [i for i, cells in enumerate(columns) if table.width == 2 or not _is_remark(cells)]
    source, target = texts[:2] if len(texts) > 1 else (0, 1)
    return [Term(line, cells[source], cells[target]) for line, cells in _filled(table)], len(rows)


def _is_remark(cells: list[str]) -> bool:
    return are_word_classes(cells) or (bool(cells) and all(map(str.isdecimal, cells)))


def _filled(table: Table) -> Iterator[tuple[int, list[str]]]:
    return table.filled(f"give each target a row of its own, and put a term that holds {table.separator!r} in quotes")


def _concepts(table: Table, wanted: Wanted) -> Iterator[Term]:
    """A row is a concept. Its synonyms stand in further columns of their language, or in one cell with `|` between."""
    header = table.header
    keys = [label.language if label.role != "remark" else "" for label in labels_of(header)]
    keys = ["" if is_status(cell) else key for cell, key in zip(header, keys, strict=True)]
    first = {key: i for i, key in reversed(list(enumerate(keys)))}
    distinct = [
        "note" if is_status(cell) or (keys[i] and first[keys[i]] < i) else cell for i, cell in enumerate(header)
    ]
    if len(set(keys) - {""}) == 1:  # one language on both sides
        distinct, keys = header, [""] * len(header)
    remedy = "name their languages with --source-lang and --target-lang, or head two columns `source` and `target`"
    chosen = choose_columns(distinct, table.sample, table.width, wanted, False, table.name, remedy)
    sides = [[i for i, key in enumerate(keys) if i == side or (key and key == keys[side])] for side in chosen]
    statuses = _status_columns(header, sorted({*chosen, *(i for i, key in enumerate(keys) if key)}))
    # In a tool's export, a missing target is one that nobody has written yet.
    is_export = any(statuses.values()) or len(statuses) > 2
    for line, cells in _filled(table):
        sources, targets = (
            [each for i in side for each in _synonyms(cells, i, statuses[i], header, bool(keys[i]))] for side in sides
        )
        if not is_export and not (sources and targets):
            yield Term(line, *(cells[i] for i in chosen))
        yield from terms_of(line, sources, targets, table.name)


def _status_columns(header: list[str], terms: list[int]) -> dict[int, list[int]]:
    """For each column of terms: those that follow it, and those before all terms or, if they alone, after all."""
    ends = [*terms[1:], len(header)]
    own = {i: [k for k in range(i + 1, end) if is_status(header[k])] for i, end in zip(terms, ends, strict=True)}
    shared = [k for k in range(terms[0]) if is_status(header[k])]
    shared += own[terms[-1]] * (not any(own[i] for i in terms[:-1]))
    return {i: shared + own[i] for i in terms}


def _synonyms(cells: list[str], column: int, statuses: list[int], header: list[str], splits: bool) -> Iterator[Synonym]:
    texts = cells[column].split("|") if splits else [cells[column]]
    values = {k: cells[k].split("|") for k in statuses}
    for number, text in enumerate(texts):
        found = (
            statuses_of(header[k], each[number] if len(each) == len(texts) else cells[k]) for k, each in values.items()
        )
        if text.strip():
            yield Synonym(text.strip(), set[Status]().union(*found))
