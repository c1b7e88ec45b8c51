"""Word alignments as text: `i-j` points, counted from 0, source first."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator

from ncode.errors import InputError
from ncode.io.reading import read_lines
from ncode.io.streams import FilePath
from ncode.text.memo import Memo

Links = tuple[tuple[int, int], ...]

_POINT = re.compile(r"(\d{1,9})[-?p](\d{1,9})")
_OTHER_READINGS = {
    (False, 1): "the whole file fits when counted from 1, so subtract 1 from every position",
    (True, 0): "the whole file fits when reversed, so write the source position first",
    (True, 1): "the whole file fits when reversed and counted from 1, so write the source first and count from 0",
}


def read_alignments(path: FilePath, encoding: str | None = None) -> Iterator[Links]:
    """Each line's points, sorted and distinct. Possible points (`i?j`, `ipj`) count like sure ones."""
    lines = read_lines(path, encoding)
    points = Memo(_point)
    for number, line in enumerate(lines, 1):
        try:
            yield tuple(sorted(set(map(points.__getitem__, line.split()))))
        except ValueError as error:
            remedy = "write points as in 0-0 1-2, the source position first"
            raise InputError(lines.name, number, str(error), remedy) from None


def _point(text: str) -> tuple[int, int]:
    if match := _POINT.fullmatch(text):
        return int(match[1]), int(match[2])
    raise ValueError(f"{text[:30]!r} is not an alignment point")


def point_outside(links: Iterable[tuple[int, int]], sources: int, targets: int) -> tuple[int, int] | None:
    return next(((i, j) for i, j in links if not (0 <= i < sources and 0 <= j < targets)), None)


def remedy_for_misfit(pairs: Iterable[tuple[Links, int, int]]) -> str:
    """Given every pair's points and its two lengths, say how the file was probably meant."""
    readings = dict(_OTHER_READINGS)
    for links, sources, targets in pairs:
        for reverse, first in list(readings):
            read = ((j - first, i - first) if reverse else (i - first, j - first) for i, j in links)
            if point_outside(read, sources, targets):
                del readings[reverse, first]
    return next(iter(readings.values()), "align the very words of these files, or leave out --alignment")
