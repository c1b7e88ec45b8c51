"""A passage as pieces of text and markup, and its stretches: the parts of it that are translated as one line."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Sequence
from enum import Enum, auto
from typing import NamedTuple

from ncode.text.markup import DEEPEST


class Role(Enum):
    TEXT = auto()
    OPEN = auto()
    CLOSE = auto()
    WORD = auto()  # stands for a word, and moves like one: a variable, or code
    MARK = auto()  # an anchor, an icon or a comment, which stays where it is at either end of a stretch
    SPACE = auto()  # white space that means no more than one space
    WRAP = auto()  # a line break inside a sentence, which returns at about the same place
    SEAM = auto()  # the same, but only outside of the sentence's tags: it holds markup, or parts two cues
    CUT = auto()  # nothing moves across it


class Piece(NamedTuple):
    role: Role
    raw: str  # as the file spells it
    text: str = ""  # what a TEXT says; what an OPEN and its CLOSE have in common


_LAYOUT = (Role.MARK, Role.SPACE, Role.WRAP, Role.SEAM)
_LINE_BREAK = re.compile(r"((?<![ \t])[ \t]*[\r\n]\s*)")
_CONTROL = re.compile(r"(\x1b\[[\d;]*[a-zA-Z]|[\0-\x08\x0b-\x1f])")  # with the escapes of terminals
_COLUMN = re.compile(r"\S(?:\t|(?<![.!?])  )")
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
        elif piece.role in (Role.OPEN, Role.CLOSE, Role.CUT):
            piece = piece._replace(role=Role.CUT)
            while opened:
                pieces[opened[-1]] = pieces[opened[-1]]._replace(role=Role.CUT)
                opened.pop()
        if piece.role is Role.WORD and pieces and pieces[-1].role is Role.WORD:
            piece = Piece(Role.WORD, pieces.pop().raw + piece.raw)
        pieces.append(piece)
    return pieces


def _trimmed(pieces: Sequence[Piece]) -> Iterator[Sequence[Piece]]:
    """Layout at the ends stays there. Elements with no word between them, like a menu's links, are no sentence."""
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
    else:
        for start, end in zip([-1, *edges], [*edges, len(body)], strict=True):
            yield from _trimmed(body[start + 1 : end])
            yield body[end : end + 1]
    yield pieces[inner[-1] + 1 :]
