"""Passages through the model. It sees markup as short tags, and only those turn back into markup."""

from __future__ import annotations

import re
import unicodedata
from bisect import bisect
from collections.abc import Callable, Iterable, Sequence
from itertools import count

from ncode.documents.job import Translate
from ncode.documents.pieces import Piece, Role, has_words, stretches
from ncode.text.spans import wide_spans

Escape = Callable[[str], str]

_CONTROL = re.compile("[\0-\x08\x0a-\x1f\ud800-\udfff\ufffe\uffff]")
_NO_LINE_START = "、。，．！？：；）」』ー"


def translate_passages(passages: Sequence[Sequence[Piece]], translate: Translate, escape: Escape = str) -> list[str]:
    """Each passage as its file will spell it. `escape` keeps translated text from being read as markup."""
    parts = [list(stretches(passage)) for passage in passages]
    lines = [_Line(stretch) for each in parts for stretch in each if has_words(stretch)]
    translations = _translations((line.text for line in lines), translate)
    results = [line.written(translations[line.text], escape) for line in lines]
    # Where the markup did not come back whole, it stays in place, and the text between is translated bit by bit.
    failed = [line for line, result in zip(lines, results, strict=True) if result is None]
    again = iter(translate_passages([_apart(line.pieces) for line in failed], translate, escape) if failed else ())
    done = (next(again) if result is None else result for result in results)
    return ["".join(next(done) if has_words(stretch) else _raw(stretch) for stretch in each) for each in parts]


def _translations(lines: Iterable[str], translate: Translate) -> dict[str, str]:
    distinct = list(dict.fromkeys(lines))
    results = (_CONTROL.sub(" ", str(result)).strip() for result in translate(distinct)) if distinct else ()
    return dict(zip(distinct, results, strict=True))


def _raw(pieces: Iterable[Piece]) -> str:
    return "".join(piece.raw for piece in pieces)


def _apart(pieces: Sequence[Piece]) -> list[Piece]:
    return [piece if piece.role in (Role.TEXT, Role.SPACE) else piece._replace(role=Role.CUT) for piece in pieces]


class _Line:
    """A stretch as the model sees it: `Press <x1/> to <x2>save</x2>.`"""

    def __init__(self, pieces: Sequence[Piece]) -> None:
        self.pieces = pieces
        own = "".join(piece.text for piece in pieces if piece.role is Role.TEXT)
        name = next(name for n in count() if not re.search(rf"</?{(name := 'x' + 'x' * n)}\d", own))
        self.pattern = re.compile(rf"(</?{name}\d+/?>)")
        self.markup: dict[str, str] = {}
        self.wraps: list[tuple[int, str]] = []
        line, opened = "", []
        for number, piece in enumerate(pieces):
            if piece.role is Role.TEXT:
                line += piece.text
            elif piece.role in (Role.SPACE, Role.WRAP):
                self.wraps += [(len(line), piece.raw)] * (piece.role is Role.WRAP)
                line += " " * (not line.endswith(" "))
            else:
                opened += [number] * (piece.role is Role.OPEN)
                ends = {Role.OPEN: ">"}.get(piece.role, "/>")
                tag = f"</{name}{opened.pop()}>" if piece.role is Role.CLOSE else f"<{name}{number}{ends}"
                self.markup[tag] = piece.raw
                line += tag
        self.text = line.strip()
        self.before, self.after = line[: len(line) - len(line.lstrip())], line[len(line.rstrip()) :]

    def written(self, translation: str, escape: Escape) -> str | None:
        """Nothing if a tag is lost or misplaced, or the line breaks find no place."""
        if not translation or translation == self.text:
            return _raw(self.pieces)
        if self.markup and self._nesting(translation) != self._nesting(self.text):
            return None
        breaks = self._breaks(translation)
        if breaks is None:
            return None
        written, done = [escape(self.before)], 0
        for place, raw in [*breaks, (len(translation), escape(self.after))]:
            parts = self.pattern.split(translation[done:place].strip(" "))
            written += [self.markup.get(part) or escape(part) for part in parts]
            written.append(raw)
            done = place
        return "".join(written)

    def _nesting(self, line: str) -> list[tuple[str, str]]:
        """Each tag with the one that it stands in."""
        found, opened = [], [""]
        for tag in self.pattern.findall(line):
            found.append((tag, opened[-1]))
            if tag.startswith("</"):
                opened = opened[:-1] or [""]
            elif not tag.endswith("/>"):
                opened.append(tag)
        return sorted(found)

    def _breaks(self, translation: str) -> list[tuple[int, str]] | None:
        """As many lines as before, in about the same proportions."""
        if not self.wraps:
            return []
        places, breaks, first = _break_places(translation), [], 0
        if len(places) < len(self.wraps):
            return None
        for left, (offset, raw) in zip(range(len(self.wraps), 0, -1), self.wraps, strict=True):
            ideal = offset * len(translation) / len(self.text)
            after = bisect(places, ideal, first, len(places) - left)
            _, nearest = min((abs(places[i] - ideal), i) for i in (max(first, after - 1), after))
            breaks.append((places[nearest], raw))
            first = nearest + 1
        return breaks


def _break_places(line: str) -> list[int]:
    """Single spaces in the last column and outside of spans, and the gaps of scripts that have no spaces."""
    first = max((column.end() for column in re.finditer(r"\t|(?<![.!?])  ", line)), default=0)
    inside = {place for start, end, _ in wide_spans(line, None) for place in range(start + 1, end)}

    def is_place(before: str, here: str, after: str) -> bool:
        if here == " ":
            return before not in " «" and after not in "!?:;»"
        is_wide = all(
            unicodedata.east_asian_width(c) == "W" and "HANGUL" not in unicodedata.name(c, "") for c in before + here
        )
        return is_wide and here not in _NO_LINE_START

    return [i for i in range(first + 1, len(line) - 1) if i not in inside and is_place(*line[i - 1 : i + 2])]
