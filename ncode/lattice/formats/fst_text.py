"""OpenFst's text format, and Kaldi's text archives, which put a key before each FST and two costs in a weight."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence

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


def looks_like_fst(lines: Sequence[str]) -> bool:
    """Whether a file's first lines, perhaps after keys, are arcs that lead on to each other or to a final state."""
    rows = [line.split() for line in lines]
    while rows and len(rows[0]) < 2:
        if rows.pop(0) and rows and len(rows[0]) == 1:
            return False
    rows = rows[: rows.index([])] if [] in rows else rows
    arcs, finals = [row for row in rows if len(row) > 2], [row for row in rows if len(row) <= 2]
    return (
        all(len(row) <= 5 and _is_number(row[0]) and _is_number(row[1]) for row in arcs)
        and all(_is_number(row[0]) and all(map(_WEIGHT.fullmatch, row[1:])) for row in finals)
        and (len(arcs) > 20 or not {row[1] for row in arcs}.isdisjoint(row[0] for row in rows))
    )


def read_fst_text(
    lines: Iterator[tuple[int, str]], file: object, symbols: Symbols | None, notify: Notify
) -> Iterator[Lattice]:
    """FSTs with an empty line between them. The words of a transducer are its output labels."""
    epsilons = {symbols[0]} if symbols and 0 in symbols else _EPSILONS
    spelt = warned = False
    for rows in _blocks(lines, file):
        arc_rows = [row for _, row in rows if len(row) > 2]
        last = 3 if _is_transducer(arc_rows) else 2  # the column of the last label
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
            yield normalise(arcs, int(rows[0][1][0]), finals)
        except LatticeError as error:
            raise error.at(file, number) from None


def _blocks(lines: Iterator[tuple[int, str]], file: object) -> Iterator[Rows]:
    """The rows of each FST. A lone first column is a key; with nothing after it, it gives the empty sentence."""
    rows: Rows = []
    key = 0
    for number, line in lines:
        columns = line.split()
        if not columns:
            if rows or key:
                yield rows or [(key, ["0"])]
            rows, key = [], 0
        elif len(columns) == 1 and not rows and not key:
            key = number
        else:
            rows.append((number, columns))
            try:
                check_size(len(rows))
            except LatticeError as error:
                raise error.at(file, number) from None
    if rows or key:
        yield rows or [(key, ["0"])]


def _is_transducer(arcs: list[list[str]]) -> bool:
    """Four columns end in a weight or in a second label. OpenFst's tools are told which; here the lines must tell."""
    widths = set(map(len, arcs))
    if widths != {4}:
        return 5 in widths
    return (
        all(row[2] == row[3] for row in arcs)
        or all(_is_number(row[2]) and _is_number(row[3]) for row in arcs)
        or not all(_WEIGHT.fullmatch(row[3]) for row in arcs)
    )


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
