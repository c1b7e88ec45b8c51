"""Java's properties and Apple's `.strings`: keys and values with backslash escapes."""

from __future__ import annotations

import re
from functools import partial

from ncode.formats.decoding import Decoded
from ncode.formats.resources.tree import BrokenError, Node, Resource, Text, root_of_lines
from ncode.text.message import Message

_CONTROLS = {"n": "\n", "t": "\t", "r": "\r", "f": "\f"}
_ESCAPES = {ord(control): f"\\{letter}" for letter, control in _CONTROLS.items()} | {ord("\\"): "\\\\"}
_ESCAPED = r"\\(?:(?:\r\n?|\n)[ \t\f]*+|(?s:.))"  # in properties, a line may go on in the next
_PROPERTY = re.compile(
    rf"[#!][^\r\n]*+|(?=\S)((?:[^\\=: \t\f\r\n]++|{_ESCAPED})*+)[ \t\f]*+[=:]?[ \t\f]*+((?:[^\\\r\n]++|{_ESCAPED})*+)"
)
_JAVA_ESCAPE = re.compile(r"\\(?:u([0-9a-fA-F]{4})|(?:\r\n?|\n)[ \t\f]*|((?s:.)))")
_APPLE_ESCAPE = re.compile(r"\\(?:[uU]([0-9a-fA-F]{4})|((?s:.)))")
_SKIPPED = r"(?:\s++|//[^\r\n]*+|/\*(?s:.*?)\*/)*+"
_QUOTED = r'"(?:[^"\\]++|\\(?s:.))*+"'
_STRING = re.compile(rf"{_SKIPPED}(?:({_QUOTED}|[\w.$:/-]++){_SKIPPED}(?:={_SKIPPED}({_QUOTED}){_SKIPPED})?;)?")


def unescaped(raw: str, escape: re.Pattern[str] = _JAVA_ESCAPE) -> str:
    text = escape.sub(lambda at: chr(int(at[1], 16)) if at[1] else _CONTROLS.get(at[2], at[2] or ""), raw)
    return text.encode("utf-16", "surrogatepass").decode("utf-16", "replace")


def read_properties(file: Decoded, language: str) -> Resource:
    """Java before version 9 reads no UTF-8, so a file that shows none gets escapes."""
    spell, entries = partial(_property, file.text.isascii() or file.encoding == "iso8859-1"), []
    for found in _PROPERTY.finditer(file.text):
        if found[1] is not None and found[0]:
            value = unescaped(found[2])
            # MessageFormat doubles its apostrophes, so a single one shows that something else fills in the arguments.
            is_format = bool(re.search(r"\{\d|\w''\w", value)) and not re.search(r"\w'\w", value)
            text = Text(*found.span(2), Message([value]), spell, syntaxes=("java",) * is_format)
            entries.append(Node(unescaped(found[1]), *found.span(), text))
    return root_of_lines(file.text, entries)


def _property(is_ascii: bool, text: str) -> str:
    def escape(found: re.Match[str]) -> str:
        return "\\u" + found[0].encode("utf-16-be").hex(" ", 2).replace(" ", "\\u")

    text = re.sub(r"^[ =:]", r"\\\g<0>", text.translate(_ESCAPES))
    return re.sub(r"[^ -~]+", escape, text) if is_ascii else text


def read_strings(file: Decoded, language: str) -> Resource:
    entries, done = [], 0
    while (found := _STRING.match(file.text, done)) and found[1]:
        key, value = (_string(raw) for raw in (found[1], found[2] or found[1]))
        start, end = found.span(2) if found[2] else (found.end(1),) * 2  # a key alone is its own value
        text = Text(start, end, Message([value]), partial(_quoted, "" if found[2] else " = "))
        entries.append(Node(key, found.start(1), done := found.end(), text))
    if found and found.end() < len(file.text):
        raise BrokenError(found.end(), "this is no entry", 'write it as "key" = "text";')
    return root_of_lines(file.text, entries)


def _string(raw: str) -> str:
    return unescaped(raw[1:-1], _APPLE_ESCAPE) if raw[0] == '"' else raw


def _quoted(before: str, text: str) -> str:
    return before + '"' + text.translate(_ESCAPES).replace('"', '\\"') + '"'
