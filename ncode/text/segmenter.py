"""One side's text as segments of tokens in a model's words."""

from __future__ import annotations

from collections.abc import Container, Sequence
from dataclasses import dataclass
from functools import partial

from ncode.io.reading import clean
from ncode.text.markup import find_partners
from ncode.text.mnemonics import looks_like_mnemonic, take_mnemonic
from ncode.text.orthography.casing import sentence_starts
from ncode.text.orthography.spacing import spaces_in
from ncode.text.segments import BRACKET, QUOTE, Line, Segment, Zone, concatenate, segment_of, split_line
from ncode.text.sentence import Sentence, text_of
from ncode.text.spans import NAME, NUMBER, PLACEHOLDER, SIGN, SPAN_SYMBOLS
from ncode.text.symbols import FREE_QUOTE, UNKNOWN_WORD, has_letter
from ncode.text.tokens import CAPITALS, END, MARK, WORD, Scanner, Token

Item = Sentence | str
_WORDS = (WORD, CAPITALS, END)


@dataclass(frozen=True)
class Segmenter:
    """Tokens that are not `known` are copied. A model of format 1 has no `symbols`, and knows spans as words."""

    scanner: Scanner
    is_source: bool
    known: Container[str] | None = None
    symbols: bool = True

    def line(self, item: Item, other: str | None = None) -> Line:
        """Given words are one segment, with a token for each. `other` is the other side of a training pair."""
        if not isinstance(item, str):
            return Line([self._finished(self._given(item))] if item.words else [], [""] * (1 + bool(item.words)))
        text = clean(item)
        line = split_line(text, *self.scanner.scan(text), self._is_word)
        for segment in line.segments:
            if self.symbols and ("_" in text or "&" in text):
                take_mnemonic(segment, self.scanner, partial(self._is_mnemonic, other))
            self._finished(segment)
        return line

    def whole(self, item: Item, other: str | None = None) -> Segment:
        return concatenate(self.line(item, other).segments)

    def pair(self, target: Segmenter, source_item: Item, target_item: Item) -> tuple[Segment, Segment]:
        return self.whole(source_item, text_of(target_item)), target.whole(target_item, text_of(source_item))

    def recased(self, line: Line) -> Segment | None:
        """`whole`, from what `line` gave before casing and conventions were learnt. None if it must be cut again."""
        respelt, rewritten = self.scanner.side.casing.respelt, self.scanner.rewritten
        for segment in line.segments:
            for position, (text, kind, space, word) in enumerate(segment.tokens):
                if text in rewritten:
                    return None
                if kind in _WORDS and word != respelt[text] and text.lower() != text.upper():
                    segment.tokens[position] = Token(text, kind, space, respelt[text])
        return concatenate(list(map(self._finished, line.segments)))

    def _given(self, sentence: Sentence) -> Segment:
        spaced = spaces_in(sentence.words, clean(text_of(sentence)))
        tokens = self.scanner.given(sentence.words, ["" if space is False else " " for space in spaced])
        marks = [position for position, token in enumerate(tokens) if token.kind == MARK]
        return segment_of(tokens, find_partners(tokens, marks), 0, len(tokens))

    def _is_word(self, word: str) -> bool:
        return self.known is not None and self.scanner.side.casing.respelt[word] in self.known

    def _is_mnemonic(self, other: str | None, before: str, mark: str, after: str) -> bool:
        if other is None:
            return looks_like_mnemonic(self._is_word, before, mark, after)
        return (before + after).istitle() or ((mark in other or not before) and before + mark + after not in other)

    def _finished(self, segment: Segment) -> Segment:
        tokens, casing = segment.tokens, self.scanner.side.casing
        if not self.is_source:  # whose capitals inside a sentence the model is to produce
            tokens[:] = [t if t.kind or t.word == t.text else Token(t.text, WORD, t.space, t.text) for t in tokens]
        words = [token.kind if token.kind in SPAN_SYMBOLS else token.word for token in tokens]
        if not self.is_source or not casing.distinct.isdisjoint(words):
            for position in sentence_starts(words):
                if tokens[position].kind == WORD:
                    tokens[position] = tokens[position]._replace(word=casing.at_starts([words[position]])[0])
        if self.known is None:
            return segment
        if not self.symbols:
            tokens[:] = words_or_spans = [self._without_symbols(token) if token.kind else token for token in tokens]
            words = [token.word for token in words_or_spans]
        if not all(map(self.known.__contains__, words)):
            for position, token in enumerate(tokens):
                if token.kind in _WORDS and token.word not in self.known:
                    tokens[position] = token._replace(kind=UNKNOWN_WORD if has_letter(token.text) else SIGN)
        return segment

    def _without_symbols(self, token: Token) -> Token:
        word = self.scanner.side.casing.respelt[token.text]
        if token.kind in (QUOTE, BRACKET) and self._is_word(word):
            return token._replace(
                kind=BRACKET if token.word == word and token.kind == BRACKET else FREE_QUOTE, word=word
            )
        if token.kind in SPAN_SYMBOLS and token.kind != PLACEHOLDER and self._is_word(word):
            return token._replace(kind=WORD, word=word)
        return token


def merge_runs(segment: Segment) -> None:
    """A run of what is copied for want of knowing it is one token, so nothing can come in between."""
    if sum(token.kind in (UNKNOWN_WORD, NAME, SIGN, NUMBER) for token in segment.tokens) < 2:
        return
    edges = {edge for zone in segment.zones for edge in zone[:2]}
    edges.update(edge for option in segment.options for edge in range(option.start, option.end + 1))
    runs: list[list[Token]] = []
    places = []
    for position, token in enumerate(segment.tokens):
        places.append(len(runs))
        if runs and position not in edges and _continues(runs[-1][-1], token):
            runs[-1].append(token)
        else:
            runs.append([token])
    if len(runs) < len(places):
        places.append(len(runs))
        segment.tokens = list(map(_merged, runs))
        segment.zones = [Zone(places[start], places[end], tags) for start, end, tags in segment.zones]
        segment.options = [
            option._replace(start=places[option.start], end=places[option.end]) for option in segment.options
        ]


def _continues(before: Token, token: Token) -> bool:
    if token.kind == SIGN or before.kind == SIGN:
        return token.kind == before.kind
    return (token.kind in (UNKNOWN_WORD, NAME) and before.kind in (UNKNOWN_WORD, NAME)) or (
        before.kind,
        token.kind,
    ) == (
        NUMBER,
        UNKNOWN_WORD,
    )


def _merged(run: Sequence[Token]) -> Token:
    if len(run) == 1:
        return run[0]
    text = run[0].text + "".join(token.space + token.text for token in run[1:])
    kind = UNKNOWN_WORD if any(token.kind == UNKNOWN_WORD for token in run) else run[0].kind
    return Token(text, kind, run[0].space, text)
