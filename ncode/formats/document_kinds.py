"""Which kind of document a file is, if any, and which encoding it declares."""

from __future__ import annotations

import codecs
import re
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import PurePath

from ncode.errors import InputError, UsageError
from ncode.io.reading import Lines
from ncode.io.streams import BYTE_ORDER_MARKS, UndecodableError, check_encoding, decode_blocks

MAX_DOCUMENT = 200_000_000  # bytes
KINDS = {
    "po": "a gettext catalogue",
    "mo": "a compiled gettext catalogue",
    "xliff": "an XLIFF file",
    "srt": "a file of SRT subtitles",
    "vtt": "a file of WebVTT subtitles",
    "html": "an HTML page",
}
_ENDINGS = {kind: kind for kind in KINDS} | {"pot": "po", "gmo": "mo", "htm": "html", "xhtml": "html"}
_ENDINGS |= dict.fromkeys(("xlf", "sdlxliff", "mqxliff", "mxliff"), "xliff")
_MO = (b"\xde\x12\x04\x95", b"\x95\x04\x12\xde")
_PROLOGUE = r"(?:<\?[^>]*>\s*|<!--(?s:.*?)-->\s*)*+"
_BEGINNINGS = {
    "po": r'(?:#[^\r\n]*\s+)*+msg(?:id|ctxt)\s*"(?s:.*?)msgstr',
    "xliff": _PROLOGUE + r"<(?:!DOCTYPE\s+)?(?:\w+:)?xliff[\s>]",
    "srt": r"\d+[ \t]*[\r\n]+\d+:\d\d:\d\d[,.]\d+ *--> *\d",
    "vtt": r"WEBVTT(?:[ \t]*(?:[\r\n]|$)|[ \t](?s:.*?)-->)",
    # Programs' messages can be whole pages of one line each, and a file of those is text.
    "html": _PROLOGUE + r"(?i:(?![^\n]*</html>\s*\n\s*(?!<!--)\S)<(?:!doctype\s+)?html(?:\s[^>]*)?>\s*(?:<|$))",
}
_DECLARATIONS = {
    "po": rb'(?:"|\\n)Content-Type:[^"]*charset=([\w.:-]+)',
    "mo": rb"Content-Type:.*charset=([\w.:-]+)",
    "xliff": rb"""\A<\?xml[^>]*encoding\s*=\s*["']([\w.:-]+)""",
    "html": rb"""(?i)(?:\A<\?xml[^>]*encoding|<meta\s[^>]*charset)\s*=\s*["']?([\w.:-]+)""",
}


@dataclass(frozen=True)
class Decoded:
    text: str
    encoding: str
    mark: bytes  # of byte order
    is_declared: bool


def kind_by_name(name: str) -> str | None:
    return _ENDINGS.get(PurePath(re.sub(r"\.(gz|xz|bz2)$", "", name.lower())).suffix[1:])


def kind_by_content(head: bytes | str) -> str | None:
    """From the first bytes or characters of a file."""
    if isinstance(head, bytes):
        if head.startswith(_MO):
            return "mo"
        head = head.decode(_unicode_encoding(head) or "latin-1", "replace")
    start = head.lstrip("\ufeff \t\r\n")
    return next((kind for kind, beginning in _BEGINNINGS.items() if re.match(beginning, start)), None)


def refuse_documents(lines: Lines) -> None:
    """For a reader of plain text. It waits for more lines only after an XML declaration."""
    is_xml = any(line.startswith("<?xml ") for line in lines.peek()[:1])
    if kind := kind_by_content("\n".join(lines.peek(20 if is_xml else 1)[:200])):
        remedy = f"give one sentence a line; `ncode translate --input-format {kind}` translates such a file"
        raise InputError(lines.name, None, f"this is {KINDS[kind]}", remedy)


def whole(blocks: Iterable[bytes], name: str) -> bytes:
    data = bytearray()
    for block in blocks:
        data += block
        if len(data) > MAX_DOCUMENT:
            raise InputError(name, None, f"it is larger than the limit of {MAX_DOCUMENT:,} bytes", "split it up")
    return bytes(data)


def declared_encoding(data: bytes, kind: str) -> str | None:
    head = re.sub(rb"(?s)<!--.*?(?:-->|\Z)", b"", data[: 1 << 16]) if kind == "html" else data
    if kind not in _DECLARATIONS or not (declared := re.search(_DECLARATIONS[kind], head)):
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
    declared = _unicode_encoding(data) or declared_encoding(data, kind)
    for encoding in filter(None, (declared or "utf-8", stated)):
        try:
            text = data[len(mark) :].decode(encoding)
        except UnicodeError:
            continue
        if text.count("\0", 0, 512) <= len(text[:512]) // 8:  # else it is binary, or UTF-16 read byte by byte
            return Decoded(text, codecs.lookup(encoding).name, mark, encoding == declared)
    line = 1
    try:
        for piece in decode_blocks(iter([data]), name, stated or declared):  # which knows why
            line += piece.count("\n")
    except UndecodableError as error:
        raise InputError(name, line, *error.args) from None
    raise InputError(name, None, "this is not text in the encoding that it declares", "save it as UTF-8")


def _unicode_encoding(data: bytes) -> str | None:
    if mark := next(filter(data.startswith, BYTE_ORDER_MARKS), None):
        return BYTE_ORDER_MARKS[mark]
    return {(0, 2): "utf-16-le", (2, 0): "utf-16-be"}.get((data[:4:2].count(0), data[1:4:2].count(0)))
