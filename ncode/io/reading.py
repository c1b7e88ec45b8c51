"""Lines of clean text: the one layer under every reader."""

from __future__ import annotations

import re
import unicodedata
from collections import deque
from collections.abc import Iterable, Iterator

from ncode.errors import InputError
from ncode.io.streams import (
    FilePath,
    UndecodableError,
    check_encoding,
    check_readable,
    name_of,
    read_text,
)

MAX_LINE = 2_000_000  # characters

_ODD_SPACE = re.compile("[\0\x0b\x0c\r\x1a\x1c-\x1f\x85\u2028\u2029]")
_SURROGATE = re.compile("[\ud800-\udfff]")
# Joined files have byte-order marks inside. One that stands between spaces stays: aligners have counted it as a word.
_STRAY_MARK = re.compile(r"\ufeff(?:(?=\S)|(?<=\S.)|(?<=^.)$)")
_MANY_MARKS = re.compile(r"([^\w\s]{256})")


def clean(text: str) -> str:
    """Composed accents, no byte-order marks, and a space for all that some programs take for a line's end."""
    if not text.isprintable():
        text = _STRAY_MARK.sub("", _SURROGATE.sub("\ufffd", _ODD_SPACE.sub(" ", text)))
    if unicodedata.is_normalized("NFC", text):
        return text
    # Normalising takes quadratic time in a run of combining marks, so long runs go in parts.
    return "".join(unicodedata.normalize("NFC", part) for part in _MANY_MARKS.split(text))


def split_words(line: str) -> tuple[str, ...]:
    return tuple(clean(line).split())


class Lines(Iterator[str]):
    """Lines without their ends, which can be looked at before they are taken."""

    def __init__(self, name: str, batches: Iterator[list[str]]) -> None:
        self.name = name
        self._batches = batches
        self._arrived: deque[str] = deque()

    def __next__(self) -> str:
        while not self._arrived:
            self._arrived.extend(next(self._batches))
        return self._arrived.popleft()

    def peek(self, at_least: int = 1) -> list[str]:
        """All the lines that have arrived. Waits for `at_least` of them, or for the end."""
        while len(self._arrived) < at_least and (batch := next(self._batches, None)) is not None:
            self._arrived.extend(batch)
        return list(self._arrived)


def read_lines(path: FilePath, encoding: str | None = None) -> Lines:
    """The lines of a file, or of standard input for `-`."""
    check_encoding(encoding)
    check_readable(path)
    return lines_of(read_text(path, encoding), name_of(path))


def lines_of(pieces: Iterable[str], name: str) -> Lines:
    return Lines(name, _batches(pieces, name))


def _batches(pieces: Iterable[str], name: str) -> Iterator[list[str]]:
    count, rest = 0, ""
    try:
        for piece in _with_line_feeds(pieces):
            *lines, rest = (rest + piece).split("\n")
            if len(lines[0] if lines else rest) > MAX_LINE:  # later lines lie within one piece
                cause = f"the line is longer than the limit of {MAX_LINE:,} characters"
                raise InputError(name, count + 1, cause, "put each sentence on a line of its own")
            count += len(lines)
            yield [clean(line.rstrip("\r")) for line in lines]
    except UndecodableError as error:
        raise InputError(name, count + 1, *error.args) from None
    if rest := clean(rest.rstrip("\r\x1a")):
        yield [rest]


def _with_line_feeds(pieces: Iterable[str]) -> Iterator[str]:
    """A carriage return ends a line only in a file that begins by using it so. Elsewhere it is a stray."""
    returns_end_lines: bool | None = None
    after_return = False
    for piece in filter(None, pieces):
        if returns_end_lines is None and ("\n" in piece or "\r" in piece):
            returns = sum(line.rstrip("\r").count("\r") for line in piece.split("\n"))
            returns_end_lines = returns > 2 * piece.count("\n") or "\n" not in piece
        if not returns_end_lines:
            yield piece
            continue
        if after_return and piece[0] == "\n":
            piece, returns_end_lines = piece[1:], None  # it was half of a CRLF
            yield piece
        else:
            yield piece.replace("\r\n", "\n").replace("\r", "\n")
        after_return = piece.endswith("\r")
