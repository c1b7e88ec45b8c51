"""Which brackets, quotation marks and tags belong together. The pairs are nested or apart."""

from __future__ import annotations

import re
from collections.abc import Sequence

from ncode.text.spans import MARK, TAG
from ncode.text.tokens import Token

BRACKETS = dict(zip("([{（【〔", ")]}）】〕", strict=True))
#: Each opening quotation mark, and the marks that close it somewhere in the world.
QUOTES = {'"': '"', "'": "'", "`": "'’", "“": "”“", "„": "“”", "”": "”", "‘": "’", "‚": "‘’", "「": "」", "『": "』"}
QUOTES |= {"«": "»", "»": "«»", "‹": "›", "›": "‹›", '\\"': '\\"', "\\'": "\\'"}
#: How a model spells a pair of quotation marks, whichever they were.
OPEN_QUOTE, CLOSE_QUOTE = "“", "”"
DEEPEST = 32

_TAG_NAME = re.compile(r"</?([^\s/>]+)")
_BLOCKS = re.compile(r"br|hr|p|div|li|[uod]l|d[td]|t[rdh]|table|h[1-6]|blockquote|pre|title")
_APOSTROPHES = "'’"


def tag_name(token: Token) -> str:
    return _TAG_NAME.findall(token.word)[0].lower() if token.kind == TAG else ""


def is_block(token: Token) -> bool:
    """Whether it is a tag of HTML that ends a stretch of running text."""
    return token.kind == TAG and bool(_BLOCKS.fullmatch(tag_name(token)))


def find_partners(tokens: Sequence[Token], special: Sequence[int]) -> dict[int, int]:
    """Each paired token's partner, both ways. `special` holds the positions of all marks and tags."""
    partners = _tag_partners(tokens, special)
    waiting: list[int] = []
    for position in special:
        token = tokens[position]
        if token.kind == TAG and position in partners:
            if partners[position] > position:
                waiting.append(position)
            else:
                del waiting[waiting.index(partners[position]) :]
        elif token.kind == MARK:
            if (depth := _closed(tokens, waiting, position)) is not None:
                partners[position], partners[waiting[depth]] = waiting[depth], position
                del waiting[depth:]
            elif len(waiting) < DEEPEST and _opens(tokens, position):
                waiting.append(position)
    return partners


def _tag_partners(tokens: Sequence[Token], special: Sequence[int]) -> dict[int, int]:
    partners: dict[int, int] = {}
    waiting: list[tuple[str, int]] = []
    for position in special:
        token = tokens[position]
        if token.kind != TAG or token.word.endswith("/>"):
            continue
        name = tag_name(token)
        if not token.word.startswith("</"):
            waiting = [*waiting[1 - DEEPEST :], (name, position)]
        elif depths := [depth for depth, (other, _) in enumerate(waiting) if other == name]:
            if (start := waiting[depths[-1]][1]) < position - 1:
                partners[start], partners[position] = position, start
            del waiting[depths[-1] :]
    return partners


def _closed(tokens: Sequence[Token], waiting: Sequence[int], position: int) -> int | None:
    """The depth of the mark that this one closes. Only quotation marks may stay open inside it."""
    mark = tokens[position].text
    if mark in _APOSTROPHES and (tokens[position].space or _touches_word(tokens, position + 1, position + 1)):
        return None
    for depth in reversed(range(len(waiting))):
        opener = tokens[waiting[depth]].text
        if mark in BRACKETS.get(opener, QUOTES.get(opener, "")):
            return depth
        if opener not in QUOTES:
            return None
    return None


def _opens(tokens: Sequence[Token], position: int) -> bool:
    mark = tokens[position].text
    if mark not in QUOTES:
        return mark in BRACKETS
    if mark in "«‹「『“„":
        return True
    spaced_after = position + 1 == len(tokens) or bool(tokens[position + 1].space)
    if mark == '"':  # cut text has spaces on both sides
        return not (spaced_after and _touches_word(tokens, position - 1, position))
    return not spaced_after and not _touches_word(tokens, position - 1, position)


def _touches_word(tokens: Sequence[Token], neighbour: int, later: int) -> bool:
    if not 0 <= neighbour < len(tokens) or tokens[later].space or tokens[neighbour].kind == TAG:
        return False
    return tokens[neighbour].text[0 if neighbour == later else -1].isalnum()
