"""Confusion networks, as Moses reads them and as SRILM writes them (word meshes): a row of slots with rival words."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain

from ncode.lattice.formats.scores import ROUNDING, Convention, Notify, logarithm
from ncode.lattice.lattice import MAX_SCORES, Arc, Lattice
from ncode.lattice.normal import EPSILON, LatticeError, check_size, normalise

Slot = Sequence[str]  # a word and its scores, over and over

_NUMBER = re.compile(r"[-+]?(?:[0-9]++\.?[0-9]*+|\.[0-9]++)(?:[eE][-+]?[0-9]++)?")
_EPSILONS = {"*EPS*", "*eps*", "*DELETE*", "<eps>"}
_MESH_SIZE = re.compile(r"\s*numaligns\s+[0-9]+\s*$")
_MESH_NOTES = {"posterior", "transposterior", "reference", "hyps", "info", "time"}
_SLOT_SHAPE = "a line is 'word probability word probability ...', with equally many scores for each word"
_MESH_SHAPE = "a mesh has 'numaligns N', then 'align K word posterior ...' for each K from 0"


def looks_like_mesh(lines: Iterable[str]) -> bool:
    for number, line in enumerate(filter(str.strip, lines)):
        if number or len(columns := line.split()) != 2 or columns[0] != "name":
            return bool(_MESH_SIZE.match(line))
    return False


def looks_like_network(lines: Iterable[str]) -> bool:
    """Whether the first lines are words with probabilities that add up, which a list of prices or versions does not."""
    slots: list[Slot] = []
    for slot in map(str.split, lines):
        if not slot and (_has_rivals(slots) or len(slots) > 1):
            break
        if slot:
            if not any(_holds_probabilities(slot, width) for width in range(1, MAX_SCORES + 1)):
                return False
            slots.append(slot)
    if not any(_is_fraction(column) for slot in slots for column in slot):
        return False
    return _has_rivals(slots) or (len(slots) > 1 and all(float(slot[1]) >= 1 - ROUNDING for slot in slots))


def read_networks(lines: Iterator[tuple[int, str]], file: object, scores: str, notify: Notify) -> Iterator[Lattice]:
    head: list[tuple[int, str]] = []

    def remembered() -> Iterator[str]:
        for item in lines:
            head.append(item)
            yield item[1]

    if looks_like_mesh(remembered()):
        return _read_meshes(chain(head, lines), file)
    return _read_moses(chain(head, lines), file, Convention(scores, notify))


def _read_moses(lines: Iterator[tuple[int, str]], file: object, convention: Convention) -> Iterator[Lattice]:
    """A line for each slot, and an empty line after each network. The file does not say how many scores a word has."""
    slots: list[Slot] = []
    widths, words, first = list(range(1, MAX_SCORES + 1)), 0, 0
    for number, line in chain(lines, [(0, "")]):
        try:
            if slot := line.split():
                first = first if slots else number
                if not (widths := [width for width in widths if _fits(slot, width)]):
                    raise LatticeError(f"cannot read {line.strip()[:30]!r} as a confusion network", _SLOT_SHAPE)
                slots.append(slot)
                check_size(words := words + len(slot) // (widths[-1] + 1))
            elif slots:
                number, widths = first, [min(widths, key=lambda width: _fractions_as_words(slots, width))]
                arcs = [arc for place, slot in enumerate(slots) for arc in _arcs(place, slot, widths[0])]
                yield normalise(convention.as_logarithms(arcs), 0, [(len(slots), ())])
                slots, words = [], 0
            elif number:
                yield Lattice(())
        except LatticeError as error:
            raise error.at(file, number) from None


def _fits(slot: Slot, width: int) -> bool:
    scores = (column for place, column in enumerate(slot) if place % (width + 1))
    return not len(slot) % (width + 1) and all(map(_NUMBER.fullmatch, scores))


def _holds_probabilities(slot: Slot, width: int) -> bool:
    """Pruning may have taken some of a slot's mass. A row of numbers alone is a table."""
    if not _fits(slot, width):
        return False
    firsts = [float(column) for column in slot[1 :: width + 1]]
    in_range = all(0 <= score <= 1 + ROUNDING for arc in _arcs(0, slot, width) for score in arc.scores)
    return in_range and sum(firsts) <= 1 + ROUNDING * len(firsts) and not _fractions_as_words([slot], width)


def _has_rivals(slots: Sequence[Slot]) -> bool:
    return any(not _NUMBER.fullmatch(column) for slot in slots for column in slot[1:])


def _is_fraction(column: str) -> bool:
    return bool(_NUMBER.fullmatch(column)) and not column.isdecimal() and float(column) <= 1


def _fractions_as_words(slots: Sequence[Slot], width: int) -> int:
    return sum(_is_fraction(word) for slot in slots for word in slot[:: width + 1])


def _arcs(place: int, slot: Slot, width: int) -> Iterator[Arc]:
    for at in range(0, len(slot), width + 1):
        word = EPSILON if slot[at] in _EPSILONS else slot[at]
        yield Arc(place, place + 1, word, tuple(map(float, slot[at + 1 : at + width + 1])))


@dataclass
class _Mesh:
    key: str | None = None
    size: int | None = None
    total: float = 1.0  # what the posteriors of one slot add up to
    slots: set[int] = field(default_factory=set)
    arcs: list[Arc] = field(default_factory=list)

    def add(self, keyword: str, values: Slot) -> None:
        if keyword in ("name", "numaligns") and self.size is not None:
            raise self.unfinished()
        if keyword == "name":
            self.key = " ".join(values)
        elif keyword == "numaligns" and len(values) == 1:
            self.size = _index(values[0])
        elif keyword == "posterior" and len(values) == 1 and _NUMBER.fullmatch(values[0]):
            self.total = total if 0 < (total := float(values[0])) < math.inf else 1.0
        elif keyword == "align" and values and _index(values[0]) < (self.size or 0) and _fits(values[1:], 1):
            self.slots.add(place := int(values[0]))
            for arc in _arcs(place, values[1:] or ("*DELETE*", str(self.total)), 1):
                self.arcs.append(arc._replace(scores=(logarithm(arc.scores[0] / self.total),)))
            check_size(len(self.arcs))
        elif keyword not in _MESH_NOTES:
            raise LatticeError(f"cannot read {' '.join([keyword, *values])[:30]!r} as a word mesh", _MESH_SHAPE)

    def unfinished(self) -> LatticeError:
        return LatticeError(f"the mesh ends after {len(self.slots)} of its slots", "see whether the file was cut short")


def _read_meshes(lines: Iterator[tuple[int, str]], file: object) -> Iterator[Lattice]:
    """Each ends with its last slot, so the notes on that slot fall to the next mesh, which ignores them."""
    mesh, number = _Mesh(), 0
    try:
        for number, line in lines:  # noqa: B007 (the error names it)
            if columns := line.split():
                mesh.add(columns[0], columns[1:])
            if mesh.size == len(mesh.slots):
                yield replace(normalise(mesh.arcs, 0, [(mesh.size, ())]), key=mesh.key)
                mesh = _Mesh()
        if mesh.key is not None or mesh.size is not None:
            raise mesh.unfinished()
    except LatticeError as error:
        raise error.at(file, number) from None


def _index(text: str) -> int:
    if not (text.isdecimal() and len(text) < 19):
        raise LatticeError(f"{text!r} is not a whole number", _MESH_SHAPE)
    return int(text)
