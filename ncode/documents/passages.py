"""Passages through the model, as `Message`s, and back into the spelling of their file."""

from __future__ import annotations

import re
import unicodedata
from bisect import bisect
from collections.abc import Callable, Iterable, Sequence

from ncode.documents.pieces import Piece, Role, has_words, is_inside_word, spelt, stretches, whole_words
from ncode.text.choices import Translate
from ncode.text.message import ClosingTag, Inline, Message, OpeningTag, Placeholder
from ncode.text.spans import wide_spans

Escape = Callable[[str], str]

_INLINE = {Role.OPEN: OpeningTag, Role.CLOSE: ClosingTag, Role.WORD: Placeholder, Role.MARK: Placeholder}
_CONTROL = re.compile("[\0-\x08\x0a-\x1f\ud800-\udfff\ufffe\uffff]")
_NO_LINE_START = "、。，．！？：；）」』ー"


class Written(str):
    """A passage as its file will spell it."""

    #: Those of its sentences, for a format that records where a translation came from or how sure it is.
    translations: list[Message]

    @classmethod
    def of(cls, text: str, translations: Iterable[Message]) -> Written:
        written = cls(text)
        written.translations = list(translations)
        return written


def translate_passages(
    passages: Sequence[Sequence[Piece]], translate: Translate, escape: Escape = str
) -> list[Written]:
    """`escape` keeps translated text from being read as markup."""
    parts = [[_Line(each) if has_words(each) else spelt(each) for each in stretches(passage)] for passage in passages]
    lines = [part for each in parts for part in each if isinstance(part, _Line)]
    distinct = {line.key: line.message for line in lines}
    translations = dict(zip(distinct, translate(list(distinct.values())) if distinct else (), strict=True))
    written = {line: line.written(translations[line.key], escape) for line in lines}
    # A translation can have fewer words than its source has lines. Then each line is translated by itself.
    if short := [line for line in lines if written[line] is None]:
        apart = [[Piece(Role.CUT, p.raw) if p.role in (Role.WRAP, Role.SEAM) else p for p in s.pieces] for s in short]
        written.update(zip(short, translate_passages(apart, translate, escape), strict=True))
    texts = ("".join(p if isinstance(p, str) else written[p] or "" for p in each) for each in parts)
    sentences = ((translations[part.key] for part in each if isinstance(part, _Line)) for each in parts)
    return list(map(Written.of, texts, sentences))


def _key(message: Iterable[object]) -> tuple[object, ...]:
    return tuple((type(part), part) for part in message if part)


def _has_initial(pieces: Sequence[Piece]) -> bool:
    """Whether the first letter has an element of its own, as a drop cap has. That stays on the first letter."""
    if [piece.role for piece in pieces[:4]] != [Role.OPEN, Role.TEXT, Role.CLOSE, Role.TEXT]:
        return False
    return len(pieces[1].text) == 1 and is_inside_word(pieces[1].text, pieces[3].text)


class _Line:
    """A stretch as a `Message`, and the places where its lines break. An inline part counts as one character."""

    def __init__(self, pieces: Sequence[Piece]) -> None:
        self.pieces, self.length = pieces, 0
        self.breaks: list[tuple[int, Piece]] = []
        runs: list[list[str]] = [[]]  # of text, between the inline parts
        inlines: list[Inline] = []
        self.anchors = spelt([piece for piece in pieces if piece.role is Role.ANCHOR])
        pieces = [piece for piece in pieces if piece.role is not Role.ANCHOR and (piece.raw or piece.text)]
        self.initial = [OpeningTag(pieces[0].raw), ClosingTag(pieces[2].raw)] if _has_initial(pieces) else []
        for piece in whole_words([pieces[1], *pieces[3:]] if self.initial else pieces):
            if piece.role in _INLINE:
                inlines.append(_INLINE[piece.role](piece.raw))
                runs.append([])
                self.length += 1
                continue
            self.breaks += [(self.length, piece)] * (piece.role in (Role.WRAP, Role.SEAM))
            if text := piece.text if piece.role is Role.TEXT else " " * (not "".join(runs[-1][-1:]).endswith(" ")):
                runs[-1].append(text)
                self.length += len(text)
        texts = ["".join(run) for run in runs]
        self.before = texts[0][: len(texts[0]) - len(texts[0].lstrip())]
        self.after = texts[-1][len(texts[-1].rstrip()) :]
        texts[0] = texts[0].lstrip()
        texts[-1] = texts[-1].rstrip()
        self.message = Message(part for both in zip(texts, [*inlines, ""], strict=True) for part in both if part)
        self.key = _key(self.message)

    def written(self, translation: Message, escape: Escape) -> str | None:
        """Nothing if the line breaks find no place."""
        if _key(translation) == self.key or not translation.text.strip():
            return spelt(self.pieces)
        inlines = [part for part in translation if isinstance(part, Inline)]
        line = "".join("\0" if isinstance(p, Inline) else _CONTROL.sub(" ", str(p)) for p in translation).strip()
        if self.initial:
            width = line[:1].isalnum()
            line, inlines = f"\0{line[:width]}\0{line[width:]}", [*self.initial, *inlines]
        if (breaks := self._placed_breaks(line, inlines)) is None:
            return None
        written, done, markup = [escape(self.before)], 0, iter(inlines)
        for place, raw in [*breaks, (len(line), self.anchors + escape(self.after))]:
            first, *rest = map(escape, line[done:place].strip(" ").split("\0"))
            written += [first, *(next(markup) + text for text in rest), raw]
            done = place
        return "".join(written)

    def _placed_breaks(self, line: str, inlines: Sequence[Inline]) -> list[tuple[int, str]] | None:
        """As many lines as before, in about the same proportions."""
        if not self.breaks:
            return []
        places, breaks, first = _break_places(line), [], 0
        if any(piece.role is Role.SEAM for _, piece in self.breaks):
            places = _outside_tags(places, line, inlines)
        if len(places) < len(self.breaks):
            return None
        for left, (offset, piece) in zip(range(len(self.breaks), 0, -1), self.breaks, strict=True):
            ideal = offset * len(line) / self.length
            after = bisect(places, ideal, first, len(places) - left)
            _, nearest = min((abs(places[i] - ideal), i) for i in (max(first, after - 1), after))
            breaks.append((places[nearest], piece.raw))
            first = nearest + 1
        return breaks


def _outside_tags(places: Sequence[int], line: str, inlines: Sequence[Inline]) -> list[int]:
    offsets, depths = [found.start() for found in re.finditer("\0", line)], [0]
    for inline in inlines:
        depths.append(depths[-1] + isinstance(inline, OpeningTag) - isinstance(inline, ClosingTag))
    return [place for place in places if not depths[bisect(offsets, place)]]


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
