"""A line as segments that are translated one by one, such as sentences and columns, and the layout between them."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from ncode.text.markup import BRACKETS, CLOSE_QUOTE, DEEPEST, OPEN_QUOTE, find_partners, is_block
from ncode.text.message import join_parts
from ncode.text.spans import BREAK, MARK, NAME, NUMBER, OPTION, PLACEHOLDER, TAG
from ncode.text.tokens import END, WORD, Token

#: The kinds of a mark that has a partner.
BRACKET, QUOTE = "bracket", "quote"
_ODD_SPACE = re.compile(r"\s\s|[\t\n]")
_DIVIDING = frozenset({MARK, TAG, BREAK, END})
_BULLETS = frozenset("-–—*•‣◦")
_NARROW_BRACKETS = {"（": "(", "）": ")", "【": "[", "】": "]", "〔": "[", "〕": "]"}
_ALL_BRACKETS = frozenset({*BRACKETS, *BRACKETS.values()})
BRACKET_SYMBOLS = _ALL_BRACKETS.difference(_NARROW_BRACKETS)


class Zone(NamedTuple):
    """Tokens that stay together: those between two tags, which are no tokens, or two marks with what they hold."""

    start: int
    end: int
    tags: tuple[str, str] | None = None


@dataclass(slots=True)
class Segment:
    tokens: list[Token]
    zones: Sequence[Zone] = ()  # each before those inside it
    mnemonic: str = ""  # a menu's mark and its letter, which have left the tokens

    def text(self) -> str:
        return join_parts([part for token in self.tokens for part in (token.space, token.text)][1:])


class Line(NamedTuple):
    segments: list[Segment]
    separators: list[str]  # before each segment, and after the last


def split_line(line: str, tokens: list[Token], last_space: str, is_word: Callable[[str], bool]) -> Line:
    """`is_word` tells a known word from what may be an abbreviation."""
    kinds = [token.kind for token in tokens]
    may_be_cut = "  " in line or "!" in line[:-1] or "?" in line[:-1] or not line.isprintable()
    is_simple = kinds and not may_be_cut and tokens[0].text not in _BULLETS
    if is_simple and _DIVIDING.isdisjoint(kinds[:-1] if kinds[-1] == END else kinds):
        return Line([Segment(tokens)], [tokens[0].space, last_space])
    partners = find_partners(tokens, [position for position, kind in enumerate(kinds) if kind in (MARK, TAG)])
    cuts = [0, len(tokens)] if is_simple and TAG not in kinds and BREAK not in kinds else _hard_cuts(tokens)
    if len(cuts) > 2:
        stretch = [number for number, (start, end) in enumerate(pairwise(cuts)) for _ in range(start, end)]
        partners = {a: b for a, b in partners.items() if stretch[a] == stretch[b]}
    segments, separators, done = [], [], 0
    for first, last in pairwise(cuts):
        for start, end in _sentences(tokens, partners, first, last, is_word):
            separators.append(_layout(tokens[done:start], tokens[start].space))
            segments.append(segment_of(tokens, partners, start, end))
            done = end
    return Line(segments, [*separators, _layout(tokens[done:], last_space)])


def segment_of(tokens: Sequence[Token], partners: dict[int, int], start: int, end: int) -> Segment:
    """Paired tags leave the text; the others are placeholders."""
    kept: list[Token] = []
    zones: list[Zone] = []
    opened: list[int] = []
    space = ""  # of the tags that have just left
    for position in range(start, end):
        token = tokens[position]
        if token.kind not in (TAG, MARK):
            kept.append(token._replace(space=space) if space and not token.space else token)
            space = ""
            continue
        partner = partners.get(position)
        if partner is not None and partner > position:
            opened.append(len(zones))
            zones.append(Zone(len(kept), 0, (token.text, tokens[partner].text) if token.kind == TAG else None))
        if token.kind == TAG and partner is not None:
            space = space or token.space
        else:
            kind, word = _resolved(token, None if partner is None else partner > position)
            kept.append(Token(token.text, kind, token.space or space, word))
            space = ""
        if partner is not None and partner < position:
            first, _, tags = zones[index := opened.pop()]
            zones[index] = Zone(first, len(kept), tags)
            if not tags and kept[-1].kind == QUOTE and len(kept) - first == 3 and _is_letter(kept[-2]):
                kept[-2] = kept[-2]._replace(kind=NAME, word=kept[-2].text)
            elif not tags and index == len(zones) - 1 and is_optional_ending(kept, first, len(kept)):
                is_parted = any(first in zone[:2] for zone in zones[max(0, index - 2 * DEEPEST) : index])
                zones[index:index] = [] if is_parted else [Zone(first - 1, len(kept), ("", ""))]  # as if in tags
    return Segment(kept, zones)


def is_optional_ending(tokens: Sequence[Token], start: int, end: int) -> bool:
    """Whether these are the brackets and letters of `file(s)`."""
    if end - start != 3 or not start or tokens[start].text != "(" or tokens[start].space:
        return False
    word, ending = tokens[start - 1].text, tokens[start + 1].text
    return word.isalpha() and ending.isalpha() and ending.islower() and len(ending) <= 3


def concatenate(segments: Sequence[Segment]) -> Segment:
    if len(segments) == 1:
        return segments[0]
    tokens: list[Token] = []
    zones: list[Zone] = []
    for segment in segments:
        zones += [Zone(start + len(tokens), end + len(tokens), tags) for start, end, tags in segment.zones]
        tokens += [segment.tokens[0]._replace(space=" "), *segment.tokens[1:]]
    return Segment(tokens, zones)


def _resolved(token: Token, opens: bool | None) -> tuple[str, str]:
    """The kind and the word of a tag or a mark that stays in the text. `opens` is None if it has no partner."""
    if token.kind == TAG:
        return PLACEHOLDER, token.word
    if token.text in _ALL_BRACKETS:
        return BRACKET, _NARROW_BRACKETS.get(token.text, token.text)
    if opens is None:
        return WORD, '"' if token.text in (OPEN_QUOTE, CLOSE_QUOTE) else token.word
    return QUOTE, OPEN_QUOTE if opens else CLOSE_QUOTE


def _is_letter(token: Token) -> bool:
    """In quotation marks, one is a key or a code."""
    return token.kind == WORD and len(token.text) == 1 and token.text.lower() != token.text.upper()


def _layout(tokens: Sequence[Token], last_space: str) -> str:
    """What stands between two segments."""
    parts = [part for token in tokens for part in (token.space, token.text)]
    return join_parts([*parts, last_space]) if parts else last_space


def _hard_cuts(tokens: Sequence[Token]) -> list[int]:
    """Line breaks, block tags and columns. Two spaces between plain words are only a slip."""
    cuts = {0, len(tokens)}
    for position, token in enumerate(tokens):
        if token.kind == BREAK or (token.kind == TAG and is_block(token)):
            cuts.update((position, position + 1))
        elif position and token.space not in ("", " ") and _ODD_SPACE.search(token.space):
            before = tokens[position - 1]
            slip = not token.text[0].isupper() and before.kind in (WORD, NUMBER) and token.kind != OPTION
            if token.space != "  " or not slip:
                cuts.add(position)
    return sorted(cuts)


def _sentences(
    tokens: Sequence[Token], partners: dict[int, int], start: int, end: int, is_word: Callable[[str], bool]
) -> Iterator[tuple[int, int]]:
    """The stretches that are translated. List markers, and tags around whole sentences, are layout."""
    if tokens[start].kind == BREAK or is_block(tokens[start]):
        return
    position = start = start + _marker_length(tokens, partners, start, end)
    while position < end:
        position = partners.get(position, position) + 1
        may_end = tokens[position - 1].kind != WORD or tokens[position - 1].text[-1] in "!?"
        if position == end or (may_end and _ends_sentence(tokens, partners, start, position, is_word)):
            if tokens[start].kind == TAG and partners.get(start) == position - 1:
                yield from _sentences(tokens, partners, start + 1, position - 1, is_word)
            else:
                yield start, position
            start = position


def _marker_length(tokens: Sequence[Token], partners: dict[int, int], start: int, end: int) -> int:
    first = tokens[start].text
    numbered = first.isdecimal() and len(first) < 3 and start + 2 < end and tokens[start + 1].text in ".)"
    length = 2 if numbered and not tokens[start + 1].space else first in _BULLETS
    return length if start + length < end and tokens[start + length].space else 0


def _ends_sentence(
    tokens: Sequence[Token], partners: dict[int, int], start: int, position: int, is_word: Callable[[str], bool]
) -> bool:
    last = position - 1
    while partners.get(last, last) < last:
        last -= 1
    following = tokens[position]
    if tokens[last].kind != END and not (tokens[last].text[-1] in "!?" and tokens[last].kind == WORD):
        return False
    if last == start or following.kind == END or following.text in ",;:":
        return False
    if tokens[last].text in "。！？":
        return last == position - 1 or bool(following.space)
    if not following.space and following.kind != TAG:
        return False
    before = tokens[last - 1]
    short = before.text.isalpha() and len(before.text) <= 3 and not tokens[last].space
    if following.text[0].islower() and following.kind == WORD:
        return tokens[start].text[0].islower() and last == position - 1 and not short
    abbreviated = short and before.text.istitle() and (len(before.text) == 1 or not is_word(before.word))
    return tokens[last].text != "." or not abbreviated
