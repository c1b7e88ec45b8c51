"""Target words into text: copies, case, marks, tags and spaces come back from the source segment."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from operator import attrgetter

from ncode.text.conventions import Conventions
from ncode.text.message import Inline, join_parts, parts_of
from ncode.text.mnemonics import put_mnemonic
from ncode.text.orthography.casing import capitalized, sentence_starts
from ncode.text.orthography.compounds import Compounds
from ncode.text.orthography.elision import Elision
from ncode.text.orthography.side import Side
from ncode.text.orthography.spacing import Spacing
from ncode.text.segments import QUOTE, Segment, is_optional_ending
from ncode.text.spans import ESCAPED_APOSTROPHE, NUMBER, OPTION, PLACEHOLDER, SIGN, SPAN_SYMBOLS
from ncode.text.symbols import OPERATORS, UNKNOWN_WORD, has_letter, is_glued
from ncode.text.tokens import CAPITALS, GAPS, WORD, Token, shape_word

#: Gives pairs of a source and a target position: the alignment, or if asked for whole units, all pairs within each.
Links = Callable[[bool], Sequence[tuple[int, int]]]
_KIND = attrgetter("kind")
_APOSTROPHE = re.compile(r"(?<=[^\W\d_])['’ʼ]")


@dataclass(frozen=True)
class Writer:
    side: Side
    spacing: Spacing
    capital_after: frozenset[str]
    conventions: Conventions | None
    elision: Elision
    compounds: Compounds | None

    def write(self, segment: Segment, target: Sequence[str], copies: Mapping[int, int], links: Links) -> str:
        """`copies` maps target positions to the source positions that they were copied from."""
        if not target:
            return ""
        tokens, words = segment.tokens, list(target)
        if not self.elision.respelt.keys().isdisjoint(words):
            self.elision.apply(words, copies)
        shapes = words.copy() if copies else words
        for position, origin in copies.items():
            shapes[position] = "a" if tokens[origin].kind == UNKNOWN_WORD else shape_word(tokens[origin])
        gaps = self.spacing.gaps(shapes)
        if copies:
            self._copy(segment, words, gaps, copies)
        if not OPERATORS.isdisjoint(target):
            _space_as_given(tokens, words, gaps, copies)
        if " -" in " " + " ".join(target):
            _drop_stray_hyphens(words, gaps, copies)
        self._case(tokens, words, copies, links)
        if self.compounds and self.compounds.first:
            self.compounds.join(target, words, gaps, copies)
        if self.side.contractions.contracted:
            self.side.contractions.contract(words, gaps)
        if (
            self.conventions
            and (apostrophe := self.conventions.apostrophe)
            and {*_APOSTROPHE.findall(" ".join(words))} - {apostrophe}
        ):
            words = [w if i in copies else _APOSTROPHE.sub(apostrophe, w) for i, w in enumerate(words)]
        if self.side.keeps_gaps:
            _open_gaps(words, gaps, copies)
        if segment.mnemonic:
            fixed = {position for position, origin in copies.items() if tokens[origin].kind != UNKNOWN_WORD}
            put_mnemonic(segment.mnemonic, words, fixed)
        if segment.zones and any(zone.tags for zone in segment.zones):
            _put_tags(segment, words, links(True))
        parts = gaps + words
        parts[::2], parts[1::2] = gaps, words
        return join_parts(parts) if copies or segment.zones else "".join(parts)

    def _copy(self, segment: Segment, words: list[str], gaps: list[str], copies: Mapping[int, int]) -> None:
        tokens, last = segment.tokens, len(words) - 1
        for position, origin in copies.items():
            token = tokens[origin]
            words[position] = token.text
            if token.kind == NUMBER and self.conventions and self.conventions.separators:
                words[position] = self.conventions.number(token.text)
            own = token.kind == SIGN
            if position and origin and (own or copies.get(position - 1) == origin - 1 or is_glued(tokens, origin)):
                gaps[position] = token.space
            elif position and token.kind == OPTION and token.space and has_letter(words[position - 1]):
                gaps[position] = " "
            if position < last and origin + 1 < len(tokens) and (own or is_glued(tokens, origin + 1)):
                gaps[position + 1] = tokens[origin + 1].space
            elif position < last and token.kind in SPAN_SYMBOLS and _would_merge(token.text, words[position + 1]):
                gaps[position + 1] = " "
        if segment.zones:
            self._set_marks(segment, words, gaps, {origin: position for position, origin in copies.items()})

    def _set_marks(self, segment: Segment, words: list[str], gaps: list[str], places: Mapping[int, int]) -> None:
        """Brackets and quotation marks are written as the corpus does, or else as the source has them."""
        tokens = segment.tokens
        quoted_until = 0
        for start, end, tags in segment.zones:
            if tags or start not in places or end - 1 not in places:
                continue
            first, second = places[start], places[end - 1]
            style = self.conventions.pair(tokens[start], tokens[end - 1]) if self.conventions else None
            if tokens[start].kind == QUOTE:
                style = None if end < quoted_until else style  # marks inside others must differ from them
                quoted_until = max(end, quoted_until)
            elif tokens[start + 1].space and tokens[end - 1].space:
                style = None
            opening, closing = style or (
                tokens[start].text + tokens[start + 1].space,
                tokens[end - 1].space + tokens[end - 1].text,
            )
            words[first], words[second] = opening, closing
            gaps[first + 1] = gaps[second] = ""
            is_call = start and not tokens[start].space and words[first - 1] == tokens[start - 1].text  # as `stat(%s)`
            if is_optional_ending(tokens, start, end) or (is_call and tokens[start].kind != QUOTE):
                gaps[first] = ""

    def _case(self, tokens: Sequence[Token], words: list[str], copies: Mapping[int, int], links: Links) -> None:
        if (initial := initial_of(tokens)) in self.capital_after:
            starts = words.copy()
            for position, token in copies.items():
                if tokens[token].kind == PLACEHOLDER or has_letter(words[position]):
                    starts[position] = "a"
            for position in sentence_starts(starts):
                origin = copies.get(position)
                if origin is None or (
                    origin
                    and tokens[origin].kind in (WORD, UNKNOWN_WORD)
                    and words[position].isalpha()
                    and not tokens[0].text.islower()
                ):
                    words[position] = capitalized(words[position])
        elif (
            initial == "lower"
            and words[0].istitle()
            and 0 not in copies
            and all(token.text != words[0] for token in tokens)
        ):
            words[0] = self.side.casing.at_starts(words[:1])[0]
        if self.conventions and CAPITALS in map(_KIND, tokens):
            for position in _shouted(tokens, words, self.conventions, links):
                if position not in copies:
                    words[position] = self.side.casing.upper(words[position])


def laid_out(texts: Sequence[str], separators: Sequence[str]) -> str:
    """A line from its translated segments. A script without spaces has none after a sentence, but others do."""
    line = [separators[0]]
    for number, (text, separator) in enumerate(zip(texts, separators[1:], strict=False), 1):
        needs_space = number < len(texts) and not separator and text[-1:].isascii()
        line += text, separator or " " * needs_space
    return join_parts(line)


def with_apostrophes_of(source: str, text: str) -> str:
    """Escaped, if the source's are."""
    if not (escape := ESCAPED_APOSTROPHE.search(source)):
        return text
    bare = re.compile(r"(?<![\\'])'(?!')")
    return join_parts(
        [part if isinstance(part, Inline) else bare.sub(lambda _: escape[0], part) for part in parts_of(text)]
    )


def initial_of(tokens: Iterable[Token]) -> str:
    for token in tokens:
        if token.kind in SPAN_SYMBOLS:
            break
        for character in token.text:
            if character.isalnum():
                return "upper" if character.isupper() else "lower" if character.islower() else "uncased"
    return "uncased"


def _drop_stray_hyphens(words: list[str], gaps: Sequence[str], copies: Mapping[int, int]) -> None:
    """The end of a compound that has lost its start would pass for an option."""
    for position, word in enumerate(words):
        if word[0] == "-" and word[1:2].isalpha() and position not in copies and (gaps[position] or not position):
            words[position] = word[1:]


def _space_as_given(tokens: Sequence[Token], words: Sequence[str], gaps: list[str], copies: Mapping[int, int]) -> None:
    for mark in OPERATORS.intersection(words):
        origins = [origin for origin, token in enumerate(tokens) if token.text == mark]
        positions = [position for position, word in enumerate(words) if word == mark]
        for origin, position in zip(origins, positions, strict=True) if len(origins) == len(positions) else ():
            if origin and position and (tokens[origin].space or position - 1 not in copies):
                gaps[position] = tokens[origin].space
            if origin + 1 < len(tokens) and position + 1 < len(words):
                gaps[position + 1] = tokens[origin + 1].space or gaps[position + 1] * (position + 1 in copies)


def _would_merge(span: str, following: str) -> bool:
    return span[-1].isalnum() and following[0].isascii() and following[0].isalnum()


def _shouted(tokens: Sequence[Token], words: Sequence[str], conventions: Conventions, links: Links) -> Iterable[int]:
    """The target words that get capitals: all of them, or the longest in the translation of each such source word."""
    loud = {i for i, token in enumerate(tokens) if token.kind == CAPITALS and token.word not in conventions.acronyms}
    if not loud:
        return ()
    if all(token.text == token.text.upper() for token in tokens if token.kind in (WORD, UNKNOWN_WORD)):
        return range(len(words))
    by_length = sorted(links(False), key=lambda link: (len(words[link[1]]), -link[1]))
    return {token: position for token, position in by_length if token in loud}.values()


def _open_gaps(words: list[str], gaps: list[str], copies: Mapping[int, int]) -> None:
    spaces = {word: space for space, word in GAPS.items()}
    for position, word in enumerate(words):
        if word in spaces and position not in copies:
            words[position], gaps[position] = spaces[word] * (0 < position < len(words) - 1), ""
            gaps[position + 1 : position + 2] = [""]


def _put_tags(segment: Segment, words: list[str], links: Sequence[tuple[int, int]]) -> None:
    """The search kept each zone's translation together, and gave it at least one word."""
    by_token: dict[int, list[int]] = {}
    for token, position in links:
        by_token.setdefault(token, []).append(position)
    for start, end, tags in reversed(segment.zones):
        if tags:
            places = [place for token in range(start, end) for place in by_token.get(token, ())] or [len(words) - 1]
            words[min(places)] = join_parts([tags[0], words[min(places)]])
            words[max(places)] = join_parts([words[max(places)], tags[1]])
