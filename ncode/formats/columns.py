"""Both sides in one file: TSV, CSV or `source ||| target`."""

from __future__ import annotations

import csv
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import chain, islice, pairwise
from typing import NamedTuple

from ncode.errors import InputError
from ncode.formats.catalogues.directions import Languages, choose_directions
from ncode.formats.column_choice import choose_columns
from ncode.formats.conllu import is_conllu
from ncode.formats.headers import Wanted, is_header, is_tag, label_of
from ncode.formats.sgml import refuse_sgml
from ncode.io.reading import Lines

_SAMPLE, _TITLE_ROWS = 200, 8
_QUOTED_CELL = re.compile(r'(?:^|\t) *"((?:[^"]|"")*)" *(?=\t|$)', re.MULTILINE)
_OPEN_CELL = re.compile(r'(?:^|\t) *"(?:[^"]|"")*\Z', re.MULTILINE)

Row = tuple[int, list[str]]  # a line's number and its cells


class Table(NamedTuple):
    name: str
    separator: str
    header: list[str]
    width: int
    sample: list[list[str]]  # the first rows below the header
    rows: Iterator[Row]  # all of those

    def filled(self, remedy: str) -> Iterator[Row]:
        """The rows, each as wide as the table. `remedy` is for one that is wider."""
        for number, cells in self.rows:
            if any(cells[self.width :]):
                cause = f"this row has {len(cells)} columns, but the file has {self.width}"
                raise InputError(self.name, number, cause, remedy)
            if cells != self.header:  # joined files repeat their header
                yield number, cells + [""] * (self.width - len(cells))


def read_columns(
    lines: Lines, wanted: Wanted, insist: bool, notify: Callable[[str], None]
) -> Iterator[tuple[str, str]]:
    """One pair a row; an empty line is no row. Unless `insist`, names in `wanted` that head no column are ignored."""
    refuse_sgml(lines)
    if is_conllu(lines):
        raise InputError(lines.name, None, "CoNLL-U holds only one side", "name the target file after it")
    if not any(map(str.strip, lines.peek(_SAMPLE)[:_SAMPLE])):
        return
    table = open_table(lines, wanted, _separator)
    if not table.header and not insist and language_columns(table.sample):
        yield from ((source, target) for _, source, target in in_languages(table, wanted, notify))
        return
    if not table.header and not table.sample:
        return
    header, width = table.header, table.width
    source, target = choose_columns(header, table.sample, width, wanted, insist, lines.name)
    notify(" → ".join(f"column {i + 1}" + (f" ({header[i][:30]})" if header else "") for i in (source, target)))
    for _, cells in table.filled(f"put a text that holds {table.separator!r} in double quotes, or give two files"):
        yield cells[source], cells[target]


def open_table(lines: Lines, wanted: Wanted, separator_of: Callable[[list[str], str], str]) -> Table:
    sample = lines.peek(_SAMPLE)[:_SAMPLE]
    stated = sample and re.fullmatch(r'"?sep=([,;\t|])"?[,;\t]*', sample[0])  # Excel's way to name the separator
    separator = stated[1] if stated else separator_of(sample, lines.name)
    rows = islice(rows_of(lines, separator), bool(stated), None)
    first = list(islice(rows, _SAMPLE))
    top = next((i for i, (_, cells) in enumerate(first[:_TITLE_ROWS]) if sum(map(bool, cells)) > 1), None)
    if top is not None and not is_header(first[top][1], wanted):  # only a title may stand above a header
        top = None
    cells_only = [cells for _, cells in first]
    header = _implied_header(cells_only)
    if top is not None and (header or (language_columns(cells_only) and language_columns([cells_only[top]]))):
        top = None
    if top is not None:
        header, first = first[top][1], first[top + 1 :]
    widths = Counter(len(cells) for _, cells in first if len(cells) > 1)
    width = len(header) or max(widths, key=widths.__getitem__, default=1)
    return Table(lines.name, separator, header, width, [cells for _, cells in first], chain(first, rows))


def _implied_header(rows: Sequence[Sequence[str]]) -> list[str]:
    """MultiTerm exports no header, but has the name of a language before each text."""
    if len(rows) < 2 or not 4 <= (width := max(map(len, rows))) <= 200:
        return []
    columns = [{cells[i] for cells in rows if cells[i:]} - {""} for i in range(width)]
    names = [
        min(before) if len(before) == 1 < len(own) and label_of(min(before)).language else "note"
        for before, own in pairwise([set(), *columns])
    ]
    return names if len(set(names) - {"note"}) > 1 else []


def language_columns(rows: Sequence[Sequence[str]]) -> list[int]:
    """The two in which each row has the codes of its languages, as in DeepL's glossaries. Else none."""
    rows = [cells for cells in rows if any(cells[1:])]
    found = [i for i in range(4) if 2 * sum(len(cells) > 3 and is_tag(cells[i]) for cells in rows) > len(rows)]
    return found if found == [2, 3] or (found == [0, 1] and all(len(cells) == 4 for cells in rows)) else []


def in_languages(table: Table, wanted: Wanted, notify: Callable[[str], None]) -> Iterator[tuple[int, str, str]]:
    """Of rows that name their languages, those that are `wanted`. They are turned round only if none fits as it is."""
    found: dict[Languages, list[Row]] = {}
    first = language_columns(table.sample)[0]
    for number, cells in table.rows:
        if len(cells) > 3 and all(map(is_tag, cells[first : first + 2])):
            found.setdefault((cells[first].lower(), cells[first + 1].lower()), []).append((number, cells[2 - first :]))
        elif found and any(cells[1:]):  # else it is a title
            raise InputError(table.name, number, "this row does not name its languages", "write it like the others")
    directions = choose_directions(found, wanted, table.name)
    is_reversed = all(direction.is_reversed for direction in directions.values())
    for languages, direction in directions.items():
        if direction.is_reversed == is_reversed:
            notify(" → ".join(direction.languages))
            yield from ((number, cells[is_reversed], cells[not is_reversed]) for number, cells in found[languages])


def _separator(sample: list[str], file: str) -> str:
    """The first separator that cuts nearly all rows into the same number of columns."""
    shares = {}
    for separator in ("\t", "|||", ";", ",", "|"):
        widths: Counter[int] = Counter()
        with suppress(InputError):  # the sample may end inside a quotation
            widths.update(len(cells) for _, cells in rows_of(Lines(file, iter([sample])), separator))
        usual = max((count for width, count in widths.items() if width > 1), default=0)
        shares[separator] = usual / max(widths.total(), 1)
        if separator in ("\t", "|||") and widths.total() - widths[1] > 0.9 * widths.total():
            return separator  # these are no part of ordinary text
    best = max(shares, key=lambda separator: shares[separator])
    if shares[best] <= 0.5 or (best in ",;" and _is_prose(sample, best)):
        cause = "it does not look like TSV, CSV, TMX or `source ||| target`"
        raise InputError(file, None, cause, "name the target file after it, or separate the sides with a tab")
    return best


def _is_prose(sample: list[str], mark: str) -> bool:
    """Whether the commas or semicolons are those of sentences: each has a space after it, and there is no header."""
    header = is_header([cell.strip(' "') for cell in sample[0].split(mark)], (None, None))
    return not header and not any(re.search(rf'{mark}\S|[.!?"]{mark}', line) for line in sample)


def _is_quoted(sample: list[str]) -> bool | None:
    """Spreadsheets quote the cells of a TSV file as in CSV. In other TSV files a quotation mark is text.

    None means that these lines could be of either kind.
    """
    text = "\n".join(sample)
    quoted, bare = _QUOTED_CELL.findall(text), _QUOTED_CELL.sub("\t", text)
    if len(sample) == _SAMPLE:  # it may end inside a quoted cell
        bare = _OPEN_CELL.sub("", bare)
    if '"' in bare:
        return False
    for_commas = len(quoted) > 2 and "," not in bare and all("," in cell for cell in quoted)
    return any(re.search('""|[\t\n]', cell) for cell in quoted) or len(quoted) > len(sample) / 2 or for_commas or None


def _cells(lines: Lines, separator: str) -> Iterator[Row]:
    """TSV is taken as it stands until its quotation marks show that a spreadsheet wrote it, however late that is."""
    quoted = None if separator == "\t" else separator != "|||"
    next_look = 0
    for number, line in enumerate(lines, 1):
        if quoted is None and number >= next_look and '"' in line:
            quoted, next_look = _is_quoted([line, *lines.peek(_SAMPLE)[: _SAMPLE - 1]]), number + _SAMPLE // 2
        if quoted:
            yield from _quoted_rows(chain([line], lines), separator, lines.name, number)
            return
        yield number, _split(line, separator)


def rows_of(lines: Lines, separator: str) -> Iterator[Row]:
    for number, cells in _cells(lines, separator):
        cells = [" ".join(cell.split()) for cell in cells]
        if any(cells):
            yield number, cells


def _split(line: str, separator: str) -> list[str]:
    return line.split(" ||| " if separator == "|||" and " ||| " in line else separator)


def _quoted_rows(lines: Iterable[str], separator: str, file: str, first: int) -> Iterator[Row]:
    padded = (line + "\n" for line in lines)
    reader = csv.reader(padded, delimiter=separator, skipinitialspace=True, strict=True)
    start = first
    try:
        for cells in reader:
            yield start, cells
            start = reader.line_num + first
    except csv.Error as error:
        remedy = 'close the quotation, and write a " inside it as ""'
        raise InputError(file, start, f"a quoted cell is broken or too long ({error})", remedy) from None
