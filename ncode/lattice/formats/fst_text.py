"""OpenFst's text format, and Kaldi's text archives, which put a key before each FST and two costs in a weight."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from itertools import chain

from ncode.errors import InputError
from ncode.lattice.formats.scores import Notify
from ncode.lattice.lattice import Arc, Lattice
from ncode.lattice.normal import EPSILON, LatticeError, Scores, check_size, normalise

Symbols = Mapping[int, str]
Rows = list[tuple[int, list[str]]]  # a line's number and its columns

NO_SYMBOLS = "the labels are numbers; if they stand for words, give their table with --symbols"

_COST = r"[-+]?(?:(?:\d++\.?\d*+|\.\d++)(?:e[-+]?\d++)?|inf(?:inity)?|nan|badnumber)"
_WEIGHT = re.compile(rf"{_COST}(?:,{_COST}(?:,[\d_]*+)?)?", re.IGNORECASE)
_EPSILONS = {"<eps>", "<epsilon>"}
_SHAPE = "a line is 'from to label [label] [weight]', or 'state [weight]' for a final state"


def read_symbols(lines: Iterable[str], file: object) -> Symbols:
    symbols = {}
    for number, line in enumerate(lines, 1):
        if columns := line.split():
            if len(columns) != 2 or not _is_number(columns[1]):
                raise InputError(file, number, "this is no line of a symbol table", "write 'word number'")
            symbols[int(columns[1])] = columns[0]
    return symbols


def word_of(label: int, symbols: Symbols | None) -> str:
    if not label:
        return EPSILON
    if symbols is None:
        return str(label)
    if label not in symbols:
        raise LatticeError(f"the label {label} is not in the symbol table", "give the lattice's own with --symbols")
    return symbols[label]


def looks_like_fst(lines: Iterable[str]) -> bool:
    """Whether the first FST that has arcs has some that lead on to each other or to a final state.

    Kaldi's silent utterances have no arcs, and are known by their key and their weight.
    """
    rows: list[list[str]] = []
    key = ""
    for line in lines:
        if not (row := line.split()):
            if any(len(row) > 2 for row in rows):
                break
            if key and rows and (key.endswith(" ") or rows[0][-1].count(",") == 2):
                return True
            rows, key = [], ""
        elif len(row) == 1 and not rows and not key:
            key = line
        elif _is_final(row) or (2 < len(row) <= 5 and _is_number(row[0]) and _is_number(row[1])):
            rows.append(row)
        else:
            return False
    ends = [row[1] for row in rows if len(row) > 2]
    if not ends:
        return bool(key and rows) and rows[0][-1].count(",") == 2
    return len(ends) > 20 or not set(ends).isdisjoint(row[0] for row in rows)


def read_fst_text(
    lines: Iterator[tuple[int, str]], file: object, symbols: Symbols | None, notify: Notify, transducer: bool | None
) -> Iterator[Lattice]:
    """FSTs with an empty line between them. The words of a transducer are its output labels."""
    epsilons = {symbols[0]} if symbols and 0 in symbols else _EPSILONS
    spelt = warned = False
    shown: bool | None = None  # by an earlier FST of the file
    for key, rows in _blocks(lines, file):
        arc_rows = [row for _, row in rows if len(row) > 2]
        if transducer is not None:
            shown = transducer
        elif arc_rows and (shown := _is_transducer(arc_rows, symbols, shown)) is None:
            cause = "the fourth column may hold weights or output labels"
            raise InputError(file, rows[0][0], cause, "give --input-format acceptor or --input-format transducer")
        last = 3 if shown else 2  # the column of the last label
        column = 2 if not symbols and _spells_inputs_only(arc_rows, last) else last
        labels = [row[column] for row in arc_rows if len(row) > last]
        spelt = spelt or not all(map(_is_number, labels))
        if labels and not (spelt or symbols or warned):
            notify(NO_SYMBOLS)
            warned = True
        arcs, finals, number = [], [], rows[0][0]
        try:
            for number, row in rows:  # noqa: B007 (the error names it)
                if len(row) <= 2:
                    finals.append((_state(row[0]), _scores(row[1:])))
                elif len(row) > last:
                    label = row[column]
                    word = (EPSILON if label in epsilons else label) if spelt else word_of(int(label), symbols)
                    arcs.append(Arc(_state(row[0]), _state(row[1]), word, _scores(row[last + 1 :])))
                else:
                    raise LatticeError("this arc has one label where others have two", _SHAPE)
            number = rows[0][0]
            yield replace(normalise(arcs, int(rows[0][1][0]), finals), key=key)
        except LatticeError as error:
            raise error.at(file, number) from None


def _blocks(lines: Iterator[tuple[int, str]], file: object) -> Iterator[tuple[str | None, Rows]]:
    """The key and the rows of each FST. A lone first column is a key, or the only state of an empty sentence."""
    rows: Rows = []
    key, first = "", 0
    for number, line in chain(lines, [(0, "")]):
        columns = line.split()
        if not columns:
            if rows or key:
                yield key.strip() if key and (rows or key != "0") else None, rows or [(first, ["0"])]
            rows, key = [], ""
        elif len(columns) == 1 and not rows and not key:
            key, first = line, number
        else:
            rows.append((number, columns))
            try:
                check_size(len(rows))
            except LatticeError as error:
                raise error.at(file, number) from None


def _is_transducer(arcs: list[list[str]], symbols: Symbols | None, earlier: bool | None) -> bool | None:
    """Four columns end in a weight or in a second label. OpenFst's tools are told which; here the lines must tell."""
    widths = set(map(len, arcs))
    if widths != {4}:
        return 5 in widths
    if not all(_WEIGHT.fullmatch(row[3]) for row in arcs):
        return True
    if not all(_is_number(row[2]) and _is_number(row[3]) for row in arcs):
        return all(row[2] == row[3] for row in arcs)
    if earlier is not None:
        return earlier
    if all(row[2] == row[3] for row in arcs):
        return True
    third, fourth = (all(not symbols or int(row[column]) in symbols for row in arcs) for column in (2, 3))
    return None if third == fourth else fourth


def _is_final(row: list[str]) -> bool:
    return len(row) <= 2 and _is_number(row[0]) and all(map(_WEIGHT.fullmatch, row[1:]))


def _spells_inputs_only(arcs: list[list[str]], last: int) -> bool:
    """As `fstprint` writes an acceptor that has only an input table: each word beside its number."""
    pairs = {(row[2], row[last]) for row in arcs if len(row) > last}
    return (
        all(_is_number(number) for _, number in pairs)
        and not all(_is_number(word) for word, _ in pairs)
        and len(dict(pairs)) == len(pairs) == len({number for _, number in pairs})
    )


def _is_number(text: str) -> bool:
    return text.isdecimal() and len(text) < 19


def _state(text: str) -> int:
    if not _is_number(text):
        raise LatticeError(f"{text!r} is not the number of a state", _SHAPE)
    return int(text)


def _scores(columns: list[str]) -> Scores:
    if not columns:
        return ()
    if len(columns) > 1 or not _WEIGHT.fullmatch(columns[0]):
        raise LatticeError(f"{' '.join(columns)!r} is not a weight", _SHAPE)
    if re.search("nan|badnumber", columns[0], re.IGNORECASE):
        raise LatticeError("a weight is NaN", "mend it or leave the lattice out")
    return tuple(0.0 - float(cost) for cost in columns[0].split(",")[:2])
