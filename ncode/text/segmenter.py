"""One side's text as segments of tokens in a model's words."""

from __future__ import annotations

import re
from collections.abc import Container
from functools import partial
from operator import attrgetter

from ncode.io.reading import clean
from ncode.text.conventions import is_alone
from ncode.text.markup import find_partners
from ncode.text.memo import Memo
from ncode.text.message import Inline, MessageText, join_parts, parts_of
from ncode.text.mnemonics import looks_like_mnemonic, take_mnemonic
from ncode.text.orthography.casing import sentence_starts
from ncode.text.orthography.compounds import Compounds
from ncode.text.orthography.spacing import spaces_in
from ncode.text.segments import Line, Segment, Zone, concatenate, segment_of, split_line
from ncode.text.sentence import Sentence, text_of
from ncode.text.spans import MARK, NAME, SPAN_SYMBOLS
from ncode.text.tokens import CAPITALS, END, LONGEST_REMEMBERED, WORD, Scanner, Token

Item = Sentence | str
_WORD = attrgetter("word")
_PROGRAM = re.compile(r"([a-z]++): [a-z]++ [a-z]")  # as in `touch: no such file`


class Segmenter:
    """The `known` words tell abbreviations and access keys from others. Without `symbols`, those keys are words."""

    def __init__(
        self,
        scanner: Scanner,
        is_source: bool,
        known: Container[str] | None = None,
        symbols: bool = True,
        labels: frozenset[str] = frozenset(),
        compounds: Compounds | None = None,
        stressed: frozenset[str] = frozenset(),
    ) -> None:
        self.scanner, self.symbols, self._is_source, self._known = scanner, symbols, is_source, known
        self._labels, self._compounds, self._stressed = labels, compounds, stressed
        self._at_start = Memo(self._as_inside, lambda token: len(token.text) < LONGEST_REMEMBERED)

    def line(self, item: Item, other: str | None = None) -> Line:
        """Given words are one segment, with a token for each. `other` is the other side of a training pair."""
        if not isinstance(item, str):
            return Line([self._truecased(self._given(item))] if item.words else [], [""] * (1 + bool(item.words)))
        if isinstance(item, MessageText):
            text = join_parts([part if isinstance(part, Inline) else clean(part) for part in parts_of(item)])
        else:
            text = clean(item)
        tokens, last_space = self.scanner.scan(text)
        if self._labels and (name := _PROGRAM.match(text)) and name[1] == tokens[0].text not in self._labels:
            tokens[0] = Token(name[1], NAME, "", name[1])
        line = split_line(text, tokens, last_space, self.is_word)
        for segment in line.segments:
            if ("_" in text or "&" in text) and self.symbols:
                take_mnemonic(segment, self.scanner, partial(self._is_mnemonic, other))
            self._truecased(segment)
        return line

    def whole(self, item: Item, other: str | None = None) -> Segment:
        segment = concatenate(self.line(item, other).segments)
        return self._in_parts(segment) if isinstance(item, str) else segment

    def pair(self, target: Segmenter, source_item: Item, target_item: Item) -> tuple[Segment, Segment]:
        return self.whole(source_item, text_of(target_item)), target.whole(target_item, text_of(source_item))

    def recased(self, line: Line) -> Segment | None:
        """`whole`, from what `line` gave before casing and conventions were learnt. None if it must be cut again."""
        respelt, rewritten = self.scanner.side.casing.respelt, self.scanner.rewritten
        for segment in line.segments:
            for position, (text, kind, space, word) in enumerate(segment.tokens):
                if text in rewritten:
                    return None
                if kind in (WORD, CAPITALS, END) and word != respelt[text] and text.lower() != text.upper():
                    segment.tokens[position] = Token(text, kind, space, respelt[text])
        return self._in_parts(concatenate(list(map(self._truecased, line.segments))))

    def _in_parts(self, segment: Segment) -> Segment:
        """With each rare compound cut into words."""
        if not self._compounds or not any(
            map((known := self._compounds.parts).__getitem__, map(_WORD, segment.tokens))
        ):
            return segment
        tokens: list[Token] = []
        places = []
        for token in segment.tokens:
            places.append(len(tokens))
            if token.kind == WORD and (parts := known[token.word]):
                tokens += [Token(part, WORD, token.space * (not number), part) for number, part in enumerate(parts)]
            else:
                tokens.append(token)
        places.append(len(tokens))
        zones = [Zone(places[start], places[end], tags) for start, end, tags in segment.zones]
        return Segment(tokens, zones, segment.mnemonic)

    def _given(self, sentence: Sentence) -> Segment:
        spaced = spaces_in(sentence.words, clean(text_of(sentence)))
        tokens = self.scanner.given(sentence.words, ["" if space is False else " " for space in spaced])
        marks = [position for position, token in enumerate(tokens) if token.kind == MARK]
        return segment_of(tokens, find_partners(tokens, marks), 0, len(tokens))

    def is_word(self, word: str) -> bool:
        return self._known is not None and self.scanner.side.casing.respelt[word] in self._known

    def _is_mnemonic(self, other: str | None, before: str, mark: str, after: str) -> bool:
        if other is None:
            return looks_like_mnemonic(self.is_word, before, mark, after)
        return (before + after).istitle() or ((mark in other or not before) and before + mark + after not in other)

    def _truecased(self, segment: Segment) -> Segment:
        """The first word of each sentence gets the case that it has inside one."""
        tokens = segment.tokens
        if not self._is_source:  # the model is to produce the target's capitals inside a sentence
            tokens[:] = [t if t.kind or t.word == t.text else Token(t.text, WORD, t.space, t.text) for t in tokens]
        words = [token.kind if token.kind in SPAN_SYMBOLS else token.word for token in tokens]
        if self._is_source and not self._stressed.isdisjoint(words):
            for position, token in enumerate(tokens):
                if token.word in self._stressed and is_alone(tokens, position):
                    tokens[position] = token._replace(word=token.text.lower())
        if not self._is_source or not self.scanner.side.casing.distinct.isdisjoint(words):
            for position in sentence_starts(words):
                if tokens[position].kind == WORD:
                    tokens[position] = self._at_start[tokens[position]]
        return segment

    def _as_inside(self, token: Token) -> Token:
        return Token(token.text, WORD, token.space, self.scanner.side.casing.at_starts([token.word])[0])
