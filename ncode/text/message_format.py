"""The skeleton of ICU's and Java's MessageFormat: the choices, their branches, and what apostrophes quote."""

from __future__ import annotations

import re
from typing import NamedTuple

from ncode.text.message import Choice, Message

DEEPEST = 5
#: Stands for an apostrophe of the text until it is known what follows it.
APOSTROPHE = "\uffff"

_KEY = r"\s{0,200}+(?P<key>=?[\w.-]{1,80}+)\s{0,200}+\{"
_LIMIT = r"(?P<key>\s{0,9}[-\d.∞]{1,20}\s{0,9}[#<≤])"
_NAME = r"\{\s{0,200}+[\w.$-]{1,80}+\s{0,9},\s{0,9}"
_OPEN = re.compile(rf"{_NAME}(?P<kind>plural|selectordinal|select)\s{{0,9}},(?:\s{{0,9}}offset: ?\d{{1,9}})?{_KEY}")
_OPEN_JAVA = re.compile(rf"{_NAME}(?P<kind>choice)\s{{0,9}},{_LIMIT}")
_NEXT, _NEXT_JAVA = re.compile(rf"\}}{_KEY}"), re.compile(rf"\|{_LIMIT}")
_CLOSE, _CLOSE_JAVA = re.compile(r"\}\s{0,200}+\}"), re.compile(r"\}")
_ARGUMENT = re.compile(r"\{\{[^{}]{0,200}\}\}|\{[^{}]{0,200}\}")
_SPECIAL = {
    False: re.compile(r"''|'[{}#|](?:[^']|''){0,400}+'|[{}#|]"),
    True: re.compile(r"''|'[^']*+'?|[{}|]"),  # in Java every apostrophe quotes
}


class Mark(NamedTuple):
    start: int
    end: int
    kind: str  # `open`, `next` or `close` for the skeleton; `apostrophe` for `''`; `verbatim` for `#` and quoted signs
    key: str = ""  # of the branch that begins here
    choice: Choice | None = None  # without branches. Its variable is all that stands before the first


def marks_of(text: str, is_java: bool = False) -> list[Mark] | None:
    """In order. Nothing if the braces do not match."""
    marks, kinds, position = list[Mark](), list[str](), 0
    while special := _SPECIAL[is_java].search(text, position):
        (start, position), sign, kind = special.span(), special[0], kinds[-1] if kinds else ""
        following, closing = (_NEXT_JAVA, _CLOSE_JAVA) if kind == "choice" else (_NEXT, _CLOSE)
        if found := _OPEN.match(text, start) or _OPEN_JAVA.match(text, start):
            kinds.append(found["kind"])
            choice = Choice(text[start : found.start("key")], found["kind"], {})
            marks.append(Mark(*found.span(), "open", found["key"], choice))
        elif kind and (found := following.match(text, start)):
            marks.append(Mark(*found.span(), "next", found["key"]))
        elif kind and (found := closing.match(text, start)):
            marks.append(Mark(*found.span(), "close"))
            kinds.pop()
        elif sign == "''":
            marks.append(Mark(start, position, "apostrophe"))
        elif (sign[0] == "'" and not set("{}#|").isdisjoint(sign)) or (sign == "#" and kind not in ("", "select")):
            marks.append(Mark(start, position, "verbatim"))
        elif sign in "{}" and not (found := _ARGUMENT.match(text, start)):
            return None
        if len(kinds) > DEEPEST:
            return None
        position = found.end() if found else position
    return None if kinds else marks


def spelt(message: Message, is_java: bool, is_in_choice: bool = False) -> str:
    """Of a message whose text has `APOSTROPHE`s. Java would unquote a branch twice, so that gets typographic ones."""
    parts = []
    for part in message:
        if not isinstance(part, Choice):
            parts.append(part.replace(APOSTROPHE, "’") if is_in_choice else part)
        elif part.kind == "choice":
            branches = (key + spelt(branch, is_java, True) for key, branch in part.branches.items())
            parts.append(f"{part.variable}{'|'.join(branches)}}}")
        else:
            branches = (f"{key} {{{spelt(branch, is_java)}}}" for key, branch in part.branches.items())
            parts.append(f"{part.variable}{' '.join(branches)}}}")
    if is_java:
        return "".join(parts).replace(APOSTROPHE, "''")
    # Not every dialect of ICU reads `''`, so it is written only where nothing else will do.
    text = re.sub(rf"(?<=[^\W\d]){APOSTROPHE}(?=[{{#])", "’", "".join(parts))
    return re.sub(rf"{APOSTROPHE}(?=[{{}}#|'{APOSTROPHE}]|\Z)|(?<=[}}#']){APOSTROPHE}(?!\w)", "''", text).replace(
        APOSTROPHE, "'"
    )
