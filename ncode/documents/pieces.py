"""A passage as pieces of text and markup, and its stretches: the parts of it that are translated as one line."""

from __future__ import annotations

import html
import re
import unicodedata
from collections.abc import Callable, Iterator, Sequence
from enum import Enum, auto
from itertools import groupby
from typing import NamedTuple

from ncode.text.markup import DEEPEST


class Role(Enum):
    TEXT = auto()
    OPEN = auto()
    CLOSE = auto()
    WORD = auto()  # stands for a word, and moves like one: a variable, or code
    MARK = auto()  # an anchor, an icon or a comment, which stays where it is at either end of a stretch
    ANCHOR = auto()  # shows nothing, so it waits at the end of its sentence: a bookmark, or a hint for hyphens
    SPACE = auto()  # white space that means no more than one space
    WRAP = auto()  # a line break inside a sentence, which returns at about the same place
    SEAM = auto()  # the same, but only outside of the sentence's tags: it holds markup, or parts two cues
    CUT = auto()  # nothing moves across it


class Piece(NamedTuple):
    role: Role
    raw: str  # as the file spells it
    text: str = ""  # what a TEXT says; what an OPEN and its CLOSE have in common


_LAYOUT = (Role.MARK, Role.ANCHOR, Role.SPACE, Role.WRAP, Role.SEAM)
_LINE_BREAK = re.compile(r"((?<![ \t])[ \t]*[\r\n]\s*)")
_CONTROL = re.compile(r"(\x1b\[[\d;]*[a-zA-Z]|[\0-\x08\x0b-\x1f])")  # with the escapes of terminals
_COLUMN = re.compile(r"\S(?:\t|(?<![.!?])  )")
_ENDS_SENTENCE = re.compile(r"[.!?。！？]\W{0,8}$")
_LONGEST_WORD = 60  # letters
_FULL_LINE = 45  # characters


def message_pieces(text: str, escape: Callable[[str], str] = str) -> Iterator[Piece]:
    """Plain text. A full line that stops in mid-sentence before a small letter was wrapped; others end for a reason."""
    parts = _LINE_BREAK.split(text)
    for number, part in enumerate(parts):
        if number % 2:
            before, after = parts[number - 1], parts[number + 1]
            stops_short = before.endswith(",") or (len(before) >= _FULL_LINE and before[-1] not in ".:!?")
            goes_on = stops_short and after.lstrip("\"'‘“«(")[:1].islower()
            wrapped = goes_on and part.count("\n") == 1 and not _COLUMN.search(after)
            yield Piece(Role.WRAP if wrapped else Role.CUT, escape(part))
        else:
            for odd, bit in enumerate(_CONTROL.split(part)):
                yield Piece(Role.CUT if odd % 2 else Role.TEXT, escape(bit), bit)


def unescape_html(raw: str) -> str:
    """Python refuses to read a number of thousands of digits, which is no character anyway."""
    return html.unescape(re.sub(r"&#0*+[0-9]{9,}+;?|(&#)0{9,}+", lambda found: found[1] or "\ufffd", raw))


def with_line_ends_as_references(text: str) -> str:
    """For formats in which text can hold a line end only as a reference, since a real one is layout."""
    return text.replace("\n", "&#10;").replace("\r", "&#13;")


def spelt(pieces: Sequence[Piece]) -> str:
    return "".join(piece.raw for piece in pieces)


def has_words(pieces: Sequence[Piece]) -> bool:
    return any(piece.role is Role.TEXT and any(map(str.isalpha, piece.text)) for piece in pieces)


def stretches(passage: Sequence[Piece]) -> Iterator[Sequence[Piece]]:
    """All the pieces, in order. Within a stretch that has words, the pairs are well nested and hold words."""
    pieces, start = _paired(passage), 0
    for position, piece in enumerate([*pieces, Piece(Role.CUT, "")]):
        if piece.role is Role.CUT:
            yield from _trimmed(pieces[start:position])
            yield [piece]
            start = position + 1


def _paired(passage: Sequence[Piece]) -> list[Piece]:
    """Tags that do not nest become cuts, and a pair without words inside becomes one piece."""
    pieces: list[Piece] = []
    opened: list[int] = []
    for piece in [*passage, Piece(Role.CUT, "")]:
        if piece.role is Role.CLOSE and opened and pieces[opened[-1]].text == piece.text:
            inside = pieces[(start := opened.pop()) :]
            if not has_words(inside):
                shown = any(each.role is Role.WORD or (each.role is Role.TEXT and each.text.strip()) for each in inside)
                piece = Piece(Role.WORD if shown else Role.MARK, spelt([*inside, piece]))
                del pieces[start:]
        elif piece.role is Role.OPEN and len(opened) < DEEPEST:
            opened.append(len(pieces))
        elif piece.role in (Role.OPEN, Role.CLOSE, Role.CUT) or (piece.role is Role.SEAM and opened):
            piece = piece._replace(role=Role.CUT)
            while opened:
                pieces[opened[-1]] = pieces[opened[-1]]._replace(role=Role.CUT)
                opened.pop()
        if piece.role is Role.WORD and pieces and pieces[-1].role is Role.WORD:
            piece = Piece(Role.WORD, pieces.pop().raw + piece.raw)
        pieces.append(piece)
    return pieces


def _trimmed(pieces: Sequence[Piece]) -> Iterator[Sequence[Piece]]:
    """Layout at the ends stays there. Elements with no word between them, like a menu's links, may be no sentence."""
    if not has_words(pieces):
        yield pieces
        return
    inner = [i for i, piece in enumerate(pieces) if piece.role not in _LAYOUT and piece.raw.strip()]
    yield pieces[: inner[0]]
    body, depth, edges, is_sentence = pieces[inner[0] : inner[-1] + 1], 0, [], False
    for position, piece in enumerate(body):
        depth -= piece.role is Role.CLOSE
        if not depth and piece.role in (Role.OPEN, Role.CLOSE):
            edges.append(position)
        is_sentence = is_sentence or (not depth and has_words([piece]))
        depth += piece.role is Role.OPEN
    if is_sentence:
        yield body
    elif _is_one_sentence(body, edges):
        yield from _joined(body, edges)
    else:
        for start, end in zip([-1, *edges], [*edges, len(body)], strict=True):
            yield from _trimmed(body[start + 1 : end])
            yield body[end : end + 1]
    yield pieces[inner[-1] + 1 :]


def _is_one_sentence(body: Sequence[Piece], edges: Sequence[int]) -> bool:
    """Of elements that stand side by side. `edges` has the places of their tags."""
    gaps = [piece for end, start in zip(edges[1::2], edges[2::2], strict=False) for piece in body[end + 1 : start]]
    if any(piece.role in (Role.WRAP, Role.SEAM) for piece in gaps):
        return True
    if len(edges) < 4 or said(gaps).strip(" ,\xa0"):
        return False
    texts = [said(body[start:end]).strip() for start, end in zip(edges[::2], edges[1::2], strict=True)]
    ends = [bool(_ENDS_SENTENCE.search(text[-9:])) for text in texts]
    is_menu = all(body[start].text == "a" for start in edges[::2])
    return (ends[-1] and not any(ends[:-1])) or (not is_menu and any(text[:1].islower() for text in texts[1:]))


def _joined(body: Sequence[Piece], edges: Sequence[int]) -> Iterator[Sequence[Piece]]:
    """Equal elements with a space between them count as one, so that words may move from one to the next."""
    seams = [body[end : start + 1] for end, start in zip(edges[1::2], edges[2::2], strict=False)]
    are_spaced = all(len(seam) > 2 and not said(seam).strip() and spelt(seam[1:-1]) for seam in seams)
    only_layout = all(piece.role not in (Role.WORD, Role.MARK) for seam in seams for piece in seam)
    if not (are_spaced and only_layout and len({body[start].raw for start in edges[::2]}) == 1):
        yield body
        return
    joined = list(body[: edges[1]])
    for seam, start, end in zip(seams, edges[2::2], edges[3::2], strict=True):
        joined += [Piece(Role.SEAM, spelt(seam)), *body[start + 1 : end]]
    yield from _trimmed([*joined, *body[edges[-1] :]])


def said(pieces: Sequence[Piece]) -> str:
    return "".join(piece.text for piece in pieces if piece.role is Role.TEXT)


def whole_words(pieces: Sequence[Piece]) -> list[Piece]:
    """Tags inside a word move to its start or end. Only the `text` of a resulting TEXT is right."""
    result = [Piece(Role.TEXT, "")]
    tags: list[Piece] = []
    for is_text, group in groupby(pieces, lambda piece: piece.role is Role.TEXT):
        if not is_text:
            for piece in group:
                tags.append(piece)
                if piece.role not in (Role.OPEN, Role.CLOSE):
                    result += tags
                    tags = []
            continue
        before, text = said(result[-1:]), said(list(group))
        head = re.findall(r"\A[^\W\d_]*", before[: -_LONGEST_WORD - 1 : -1])[0][::-1]
        if tags and len(head) < _LONGEST_WORD and is_inside_word(before, text):
            tail = re.findall(r"\A[^\W\d_]*", text)[0]
            opens = tags[0].role is Role.OPEN
            before, text = (before.removesuffix(head), head + text) if opens else (before + tail, text[len(tail) :])
            result[-1] = Piece(Role.TEXT, "", before)
        if text:
            result += [*tags, Piece(Role.TEXT, "", text)]
            tags = []
    return result + tags


def is_inside_word(before: str, after: str) -> bool:
    """Between two letters of a script that has spaces, unless a capital begins a new word."""
    pair = before[-1:] + after[:1]
    if len(pair) < 2 or not pair.isalpha() or (pair[0].islower() and pair[1].isupper()):
        return False
    return not any(unicodedata.east_asian_width(letter) == "W" or "\u0e00" <= letter <= "\u0eff" for letter in pair)
