"""What a model makes of each source token, whatever its sentence. It is worked out once, and then looked up."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

from ncode.decoder.constraints import kind_of
from ncode.text.memo import Memo
from ncode.text.message import Inline
from ncode.text.segmenter import Segmenter
from ncode.text.segments import BRACKET, QUOTE, Segment, Zone
from ncode.text.spans import NAME, NUMBER, PLACEHOLDER, SIGN, SPAN_SYMBOLS
from ncode.text.symbols import COPIED, FREE_QUOTE, UNKNOWN_WORD, has_letter, symbol_of
from ncode.text.tokens import CAPITALS, END, LONGEST_REMEMBERED, WORD, Token
from ncode.text.translation_options import TranslationOption
from ncode.translation.guessing.guesser import Guesser

_NAMES = (UNKNOWN_WORD, NAME)
#: A token of the second kind joins a run that ends in one of the first.
_CONTINUES = frozenset({(SIGN, SIGN), (NUMBER, UNKNOWN_WORD), *((a, b) for a in _NAMES for b in _NAMES)})


class SourceWords(NamedTuple):
    """Columns with an entry for each token."""

    tokens: Sequence[Token]  # one that the model does not know is an `UNKNOWN_WORD`, or without a letter a `SIGN`
    spellings: tuple[str, ...]
    kinds: Sequence[str]  # by `kind_of`
    numbers: Sequence[int]  # in the source vocabulary; for a copy, that of its symbol
    guesses: Sequence[Sequence[TranslationOption]]

    def between(self, start: int, end: int) -> SourceWords:
        return SourceWords._make(column[start:end] for column in self)


_Row = tuple[Token, str, str, int, Sequence[TranslationOption]]
_NO_WORDS = SourceWords((), (), (), (), ())


class WordTable:
    def __init__(self, numbers: Mapping[str, int], segmenter: Segmenter, guesser: Guesser | None) -> None:
        self._numbers, self._segmenter, self._guesser = numbers, segmenter, guesser
        self._rows = Memo(self._row, lambda token: len(token.text) < LONGEST_REMEMBERED)
        self._given_rows = Memo(self._given_row, lambda word: len(word) < LONGEST_REMEMBERED)

    def of_tokens(self, tokens: Sequence[Token]) -> SourceWords:
        words = SourceWords._make(zip(*map(self._rows.__getitem__, tokens), strict=True)) if tokens else _NO_WORDS
        if PLACEHOLDER in words.kinds:  # a message's own object must come back, not an equal one that was remembered
            pairs = zip(tokens, words.tokens, strict=True)
            return SourceWords([own if own.kind == PLACEHOLDER else found for own, found in pairs], *words[1:])
        return words

    def of_given(self, words: Sequence[str]) -> SourceWords:
        """For words that someone else has cut."""
        return SourceWords._make(zip(*map(self._given_rows.__getitem__, words), strict=True)) if words else _NO_WORDS

    def _given_row(self, word: str) -> _Row:
        token = Token(word, WORD if (number := self._numbers.get(word, 0)) else UNKNOWN_WORD, " ", word)
        return token, word, token.kind, number, self._guesser(token) if self._guesser else ()

    def _row(self, token: Token) -> _Row:
        if token.kind and not self._segmenter.symbols:
            token = self._as_word(token)
        text, kind, space, word = token
        if kind in (WORD, CAPITALS, END) and word not in self._numbers:
            token = Token(text, kind := UNKNOWN_WORD if has_letter(text) else SIGN, space, word)
        number = 0 if kind == SIGN else self._numbers.get(symbol_of(kind, word) if kind in COPIED else word, 0)
        spelling = text if kind == UNKNOWN_WORD else str(text) if isinstance(text, Inline) else word
        return token, spelling, kind_of(token), number, self._guesser(token) if self._guesser else ()

    def _as_word(self, token: Token) -> Token:
        """A model without symbols for spans and marks translates those that it knows as words."""
        word = self._segmenter.scanner.side.casing.respelt[token.text]
        if token.kind in (QUOTE, BRACKET) and self._segmenter.is_word(word):
            is_bracket = token.word == word and token.kind == BRACKET
            return token._replace(kind=BRACKET if is_bracket else FREE_QUOTE, word=word)
        if token.kind in SPAN_SYMBOLS and token.kind != PLACEHOLDER and self._segmenter.is_word(word):
            return token._replace(kind=WORD, word=word)
        return token


def merge_runs(segment: Segment, kinds: Sequence[str], options: list[TranslationOption]) -> bool:
    """A run of what is copied for want of knowing it becomes one token, so that nothing can come in between.

    Returns whether there was one. The segment's zones and the options then count the new tokens.
    """
    if _CONTINUES.isdisjoint(pairwise(kinds)):
        return False
    edges = {edge for zone in segment.zones for edge in zone[:2]}
    edges.update(edge for option in options for edge in range(option.start, option.end + 1))
    runs: list[list[Token]] = []
    places = []
    for position, token in enumerate(segment.tokens):
        places.append(len(runs))
        if runs and position not in edges and (kinds[position - 1], kinds[position]) in _CONTINUES:
            runs[-1].append(token)
        else:
            runs.append([token])
    if len(runs) == len(places):
        return False
    places.append(len(runs))
    segment.tokens = [run[0] if len(run) == 1 else _merged(run) for run in runs]
    segment.zones = [Zone(places[start], places[end], tags) for start, end, tags in segment.zones]
    options[:] = [option._replace(start=places[option.start], end=places[option.end]) for option in options]
    return True


def _merged(run: Sequence[Token]) -> Token:
    text = run[0].text + "".join(token.space + token.text for token in run[1:])
    kind = UNKNOWN_WORD if any(token.kind == UNKNOWN_WORD for token in run) else run[0].kind
    return Token(text, kind, run[0].space, text)
