"""Each structured file format once: how it is recognised, read, learnt from and written."""

from __future__ import annotations

import importlib
import re
from typing import Any, NamedTuple

from ncode.errors import InputError
from ncode.io.reading import Lines
from ncode.io.streams import BYTE_ORDER_MARKS

_PROLOGUE = r"(?:<\?[^>]*>\s*|<!--(?s:.*?)-->\s*)*+"
_XML_ENCODING = rb"""\A<\?xml[^>]*encoding\s*=\s*["']([\w.:-]+)"""
_MO = (b"\xde\x12\x04\x95", b"\x95\x04\x12\xde")


class Format(NamedTuple):
    """Functions are named as `module:function`, so that nothing is imported until a file needs it."""

    name: str  # as `--input-format` takes it
    title: str
    endings: str
    #: The characters that the file can begin with, and the pattern of that beginning. The first spares compiling.
    beginning: tuple[str, str] = ("", "")
    declaration: bytes = b""  # the pattern of the encoding that the file declares
    is_utf8: bool = False  # whether it is written in UTF-8, whatever it was read in
    translator: str = ""  # from a `Decoded` file and a `Job` to the translated text
    catalogues: str = ""  # of a file with both sides: from its bytes, name and encoding to its `Catalogue`s
    remedy: str = ""  # for a format that cannot be translated

    def refusal(self, name: str) -> InputError:
        lines = f"give one sentence a line; `ncode translate --input-format {self.name}` translates such a file"
        return InputError(name, None, f"this is {self.title}", self.remedy or lines)


def _xml(root: str) -> tuple[str, str]:
    return "<", rf"{_PROLOGUE}<(?:!DOCTYPE\s+)?(?:\w+:)?{root}[\s>]"


# fmt: off
FORMATS = {each.name: each for each in (
    Format("po", "a gettext catalogue", "po pot", ("#m", r'(?:#[^\r\n]*\s+)*+msg(?:id|ctxt)\s*"(?s:.*?)msgstr'),
           rb'(?:"|\\n)Content-Type:[^"]*charset=([\w.:-]+)', is_utf8=True,
           translator="documents.catalogues:translate_po", catalogues="formats.catalogues.messages:from_po"),
    Format("mo", "a compiled gettext catalogue", "mo gmo", declaration=rb"Content-Type:.*charset=([\w.:-]+)",
           catalogues="formats.catalogues.messages:from_mo", remedy="give its PO file, which `msgunfmt` writes"),
    Format("xliff", "an XLIFF file", "xliff xlf sdlxliff mqxliff mxliff", _xml("xliff"), _XML_ENCODING,
           translator="documents.catalogues:translate_xliff", catalogues="formats.catalogues.messages:from_xliff"),
    Format("srt", "a file of SRT subtitles", "srt", ("0123456789", r"\d+[ \t]*[\r\n]+\d+:\d\d:\d\d[,.]\d+ *--> *\d"),
           is_utf8=True, translator="documents.subtitles:translate_subtitles"),
    Format("vtt", "a file of WebVTT subtitles", "vtt", ("W", r"WEBVTT(?:[ \t]*(?:[\r\n]|$)|[ \t](?s:.*?)-->)"),
           is_utf8=True, translator="documents.subtitles:translate_subtitles"),
    # Programs' messages can be whole pages of one line each, and a file of those is text.
    Format("html", "an HTML page", "html htm xhtml",
           ("<", _PROLOGUE + r"(?i:(?![^\n]*</html>\s*\n\s*(?!<!--)\S)<(?:!doctype\s+)?html(?:\s[^>]*)?>\s*(?:<|$))"),
           rb"""(?i)(?:\A<\?xml[^>]*encoding|<meta\s[^>]*charset)\s*=\s*["']?([\w.:-]+)""",
           translator="documents.html:translate_page"),
)}
# fmt: on


def function(name: str) -> Any:
    module, _, attribute = name.partition(":")
    return getattr(importlib.import_module(f"ncode.{module}"), attribute)


def format_by_name(name: str) -> Format | None:
    ending = re.search(r"[^/]\.(\w+)(?:\.gz|\.xz|\.bz2)?$", name.lower())
    return next((each for each in FORMATS.values() if ending and ending[1] in each.endings.split()), None)


def format_by_content(head: bytes | str) -> Format | None:
    """From the first bytes or characters of a file."""
    if isinstance(head, bytes):
        if head.startswith(_MO):
            return FORMATS["mo"]
        head = head.decode(unicode_encoding(head) or "latin-1", "replace")
    start = head.lstrip("\ufeff \t\r\n")
    likely = (each for each in FORMATS.values() if start and start[0] in each.beginning[0])
    return next((each for each in likely if re.match(each.beginning[1], start)), None)


def refuse_documents(lines: Lines) -> None:
    """For a reader of plain text. It waits for more lines only after an XML declaration."""
    is_xml = any(line.startswith("<?xml ") for line in lines.peek()[:1])
    if found := format_by_content("\n".join(lines.peek(20 if is_xml else 1)[:200])):
        raise found.refusal(lines.name)


def unicode_encoding(data: bytes) -> str | None:
    if mark := next(filter(data.startswith, BYTE_ORDER_MARKS), None):
        return BYTE_ORDER_MARKS[mark]
    return {(0, 2): "utf-16-le", (2, 0): "utf-16-be"}.get((data[:4:2].count(0), data[1:4:2].count(0)))
