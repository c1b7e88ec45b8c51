"""A whole document as text, in the encoding that it declares, and back."""

from __future__ import annotations

import codecs
import re
from collections.abc import Iterable
from dataclasses import dataclass

from ncode.errors import InputError, UsageError
from ncode.formats.table import FORMATS, unicode_encoding
from ncode.io.streams import BYTE_ORDER_MARKS, UndecodableError, check_encoding, decode_blocks

MAX_DOCUMENT = 200_000_000  # bytes

Edit = tuple[int, int, str]  # a start and an end in a text, and what takes the place between them


@dataclass(frozen=True)
class Decoded:
    text: str  # with line feeds, unless its line ends are mixed
    kind: str
    encoding: str
    mark: bytes  # of byte order
    is_declared: bool
    line_end: str

    def encoded(self, text: str) -> bytes:
        """Another text as this file would hold it."""
        text = text.replace("\n", self.line_end)
        if FORMATS[self.kind].is_utf8:  # gettext reads no byte-order mark
            return text.encode("utf-8-sig" if self.mark and self.kind != "po" else "utf-8")
        if self.is_declared or self.kind == "properties":
            return self.mark + text.encode(self.encoding, "xmlcharrefreplace")
        if self.kind == "html":  # a browser would have to guess at anything but ASCII
            return text.encode("ascii" if self.text.isascii() and is_page(text) else self.encoding, "xmlcharrefreplace")
        return text.encode()


def is_page(html: str) -> bool:
    return bool(re.search(r"(?i)<(?:!doctype|html|head|body|frameset)[\s>]", html))


def whole(blocks: Iterable[bytes], name: str) -> bytes:
    data = bytearray()
    for block in blocks:
        data += block
        if len(data) > MAX_DOCUMENT:
            raise InputError(name, None, f"it is larger than the limit of {MAX_DOCUMENT:,} bytes", "split it up")
    return bytes(data)


def declared_encoding(data: bytes, kind: str) -> str | None:
    head = re.sub(rb"(?s)<!--.*?(?:-->|\Z)", b"", data[: 1 << 16]) if kind == "html" else data
    if not (pattern := FORMATS[kind].declaration) or not (declared := re.search(pattern, head)):
        return None
    try:
        check_encoding(label := declared[1].decode())
    except UsageError:  # such as a template's CHARSET
        return None
    encoding = codecs.lookup(label).name
    if kind == "html" and encoding in ("ascii", "iso8859-1"):  # as browsers read them
        return "cp1252"
    return encoding if "<a".encode(encoding) == b"<a" else None  # it was just read as ASCII


def decoded(data: bytes, name: str, kind: str, stated: str | None) -> Decoded:
    """A byte-order mark wins over the file's declaration, and that over `--encoding` unless it is wrong."""
    check_encoding(stated)
    mark = next(filter(data.startswith, BYTE_ORDER_MARKS), b"")
    declared = unicode_encoding(data) or declared_encoding(data, kind)
    for encoding in filter(None, (declared or "utf-8", stated, "latin-1" * (kind == "properties"))):
        try:
            text = data[len(mark) :].decode(encoding)
        except UnicodeError:
            continue
        if text.count("\0", 0, 512) <= len(text[:512]) // 8:  # else it is binary, or UTF-16 read byte by byte
            line_ends = set(re.findall(r"\r\n?|\n", text))
            end = line_ends.pop() if len(line_ends) == 1 else "\n"
            return Decoded(text.replace(end, "\n"), kind, codecs.lookup(encoding).name, mark, encoding == declared, end)
    line = 1
    try:
        for piece in decode_blocks(iter([data]), name, stated or declared):  # which knows why
            line += piece.count("\n")
    except UndecodableError as error:
        raise InputError(name, line, *error.args) from None
    raise InputError(name, None, "this is not text in the encoding that it declares", "save it as UTF-8")
