"""The entries of gettext catalogues. Those of a PO file know their place, so that it can be edited there."""

from __future__ import annotations

import re
import struct
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from ncode.errors import InputError
from ncode.formats.decoding import declared_encoding

ESCAPES = dict(zip('ntrabfv\\"', '\n\t\r\a\b\f\v\\"', strict=True))

_STRING = r'"(?:[^"\\\n]|\\.)*+"'
_ITEM = re.compile(
    rf"\s*+(?:(?P<comment>#[^\r\n]*)|(?P<keyword>msg(?:ctxt|id_plural|id|str(?:\s*\[\s*\d+\s*\])?)|domain)"
    rf"(?P<strings>(?:\s*+{_STRING})++)|\Z)"
)
_ESCAPE = re.compile(r"((?:\\(?:[0-7]{1,3}|x[0-9a-fA-F]{1,2}))+)|\\(.)")
_ORDER = re.compile(r"(msgctxt )?msgid (msgstr |msgid_plural (msgstr\[\d+\] )+)")


@dataclass
class Entry:
    sources: list[str]  # the message, and its plural if it has one
    targets: list[str]
    context: str | None = None
    flags: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)  # the translator's comments
    previous: str = ""  # the source that `msgmerge` took the translation from
    #: Where its comments, and each `msgstr`, start and end.
    head: tuple[int, int] = (0, 0)
    places: list[tuple[int, int]] = field(default_factory=list)

    @property
    def is_header(self) -> bool:
        return self.sources == [""] and self.context is None


def read_po(text: str, name: str, encoding: str = "utf-8") -> list[Entry]:
    """Obsolete entries are comments. `encoding` is that of bytes written as escapes."""
    entries: list[Entry] = []
    comments: list[re.Match[str]] = []
    fields: list[re.Match[str]] = []
    for item in _items(text, name):
        keyword = item["keyword"] or ""
        if fields and fields[-1]["keyword"].startswith("msgstr") and not keyword.startswith("msgstr"):
            entries.append(_entry(comments, fields, name, encoding))
            comments, fields = [], []
        if keyword.startswith("msg"):
            fields.append(item)
        elif item["comment"] and not fields:
            comments = [] if item["comment"].startswith("#~") else [*comments[-99:], item]
    return [*entries, _entry(comments, fields, name, encoding)] if fields else entries


def read_mo(data: bytes, name: str, encoding: str | None) -> list[Entry]:
    order = "<" if data.startswith(b"\xde") else ">"

    def string(table: int, number: int) -> str:
        length, start = struct.unpack_from(f"{order}2I", data, table + 8 * number)
        if start + length > len(data):
            raise struct.error
        return data[start : start + length].decode(charset)

    charset, entries = declared_encoding(data, "mo") or encoding or "utf-8", []
    try:
        count, sources, targets = struct.unpack_from(f"{order}3I", data, 8)
        for number in range(count):
            context, _, source = string(sources, number).rpartition("\x04")
            entries.append(Entry(source.split("\0"), string(targets, number).split("\0"), context or None))
    except (struct.error, UnicodeError):
        cause = f"it is cut short, damaged or not in {charset.upper()}"
        raise InputError(name, None, cause, "compile it again, or give its PO file") from None
    return entries


def header_field(entries: Sequence[Entry], key: str) -> str:
    header = next((entry.targets[0] for entry in entries if entry.is_header), "")
    found = re.search(rf"(?im)^{key}:(.*)", header)
    return found[1].strip() if found else ""


def _items(text: str, name: str) -> Iterator[re.Match[str]]:
    position = 0
    while position < len(text):
        if not (item := _ITEM.match(text, position)):
            line = text.count("\n", 0, len(text) - len(text[position:].lstrip())) + 1
            remedy = "mend its keyword or its quotation marks; `msgfmt -c` says more"
            raise InputError(name, line, "this is not a line of a PO file", remedy)
        yield item
        position = item.end()


def _entry(comments: Sequence[re.Match[str]], fields: Sequence[re.Match[str]], name: str, encoding: str) -> Entry:
    keywords = ["".join(item["keyword"].split()) for item in fields]
    forms = [keyword for keyword in keywords if "[" in keyword]
    start = fields[0].start("keyword")
    entry = Entry([], [], head=(comments[0].start("comment") if comments else start, start))
    if not _ORDER.fullmatch(" ".join([*keywords, ""])) or forms != [f"msgstr[{i}]" for i in range(len(forms))]:
        line = fields[0].string.count("\n", 0, start) + 1
        remedy = "give it msgid and msgstr, or msgid, msgid_plural, msgstr[0], msgstr[1] and so on"
        raise InputError(name, line, f"the entry has {', '.join(keywords[:9])}", remedy)
    for keyword, item in zip(keywords, fields, strict=True):
        value = "".join(_unescaped(part[1:-1], encoding) for part in re.findall(_STRING, item["strings"]))
        if keyword == "msgctxt":
            entry.context = value
        elif keyword.startswith("msgid"):
            entry.sources.append(value)
        else:
            entry.targets.append(value)
            entry.places.append((item.start("keyword"), item.end()))
    lines = [item["comment"] for item in comments]
    entry.flags = [f.strip() for line in lines if line.startswith("#,") for f in line[2:].split(",") if f.strip()]
    entry.notes = [line[2:] for line in lines if line.startswith("# ")]
    previous = re.split(r"(?m)^ *(msg\w+)", "\n".join(line[2:] for line in lines if line.startswith("#|")))
    old = dict(zip(previous[1::2], previous[2::2], strict=True)).get("msgid", "")
    entry.previous = "".join(_unescaped(part[1:-1], encoding) for part in re.findall(rf"(?m)^ *({_STRING})", old))
    return entry


def _unescaped(string: str, encoding: str) -> str:
    def character(escape: re.Match[str]) -> str:
        if not escape[1]:
            return ESCAPES.get(escape[2], escape[2])
        codes = (int(code[1:], 16) if code[0] == "x" else int(code, 8) % 256 for code in escape[1].split("\\")[1:])
        return bytes(codes).decode(encoding, "replace")

    return _ESCAPE.sub(character, string)
