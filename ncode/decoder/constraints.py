"""A source in a model's numbers, with what `native/lattice/constraints.h` makes every translation of it honour."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import count
from typing import Any, cast

from ncode import _native
from ncode.corpus.vocabulary import UNKNOWN, Vocabulary
from ncode.lattice.lattice import Lattice, tokens_of
from ncode.text.marking import A_WORD, ANYTHING, BARE_COPY, COPY, TERM, MarkedSentence
from ncode.text.memo import Memo
from ncode.text.sentence import Sentence
from ncode.text.spans import PLACEHOLDER, SIGN
from ncode.text.symbols import UNKNOWN_WORD, has_letter, symbol_of
from ncode.text.translation_options import GLOSSARY, TranslationOption

_SIGN, _WORD, _SYMBOL = range(3)
_OLD_PLACEHOLDER = "%s"  # which models of format 1 know, if they know any


@dataclass(frozen=True, slots=True)
class MarkedLattice(Lattice):
    options: tuple[TranslationOption, ...] = ()  # each for one arc


def options_of(source: Sentence | Lattice) -> Sequence[TranslationOption]:
    return getattr(source, "options", ())


def spellings_of(source: Sentence | Lattice) -> Sequence[str]:
    """What a search graph's copies count: the source's tokens, and after them the words of its options."""
    tokens, options = tokens_of(source), options_of(source)
    return [*tokens, *(word for option in options for word in _spelt(option, tokens))] if options else tokens


def copied_tokens(source: Sentence | Lattice) -> Sequence[int | None]:
    """For each of `spellings_of`, the token that it copies, if any."""
    tokens: list[int | None] = list(range(len(tokens_of(source))))
    for option in options_of(source):
        copies = {place: option.start + token for place, token in option.copies}
        tokens += map(copies.get, range(len(option.words)))
    return tokens


def _spelt(option: TranslationOption, tokens: Sequence[str]) -> list[str]:
    words = list(option.words)
    for place, token in option.copies:
        words[place] = tokens[option.start + token]
    return words


class SourceEncoder:
    """`evidence` is the part that `ncode.alignment.evidence` made. `symbols` is None for a model of tokenised text."""

    def __init__(
        self,
        source: Vocabulary,
        target_words: Sequence[str],
        evidence: Mapping[str, memoryview] | None = None,
        symbols: frozenset[str] | None = None,
        learnt_words: Sequence[str] = (),
    ) -> None:
        self._source, self._target_words, self._learnt_words = source, target_words, learnt_words
        self._is_raw = symbols is not None
        self._target_numbers = Memo(self._target_number)
        kinds = bytearray(map(has_letter, target_words) if symbols is not None else ())
        for symbol in symbols or ():
            if number := self._target_numbers[symbol]:
                kinds[number] = _SYMBOL
        self._arrays = evidence, cast(Any, memoryview(kinds))  # the native evidence only points into these
        self._evidence = _native.Evidence(*self._arrays)

    def encode(self, source: Sentence | Lattice) -> tuple[list[int], _native.Constraints]:
        options = options_of(source)
        words, constraints = self._constrained(source, options)
        for option in options:
            target = [self._option_numbers.get(word, UNKNOWN) for word in option.words]
            known = [word if word < len(self._target_words) else UNKNOWN for word in target]
            for place, _ in option.copies:
                known[place] = UNKNOWN
            constraints.add_option(option.start, option.end, target, known, option.scores)
        return words, constraints

    @cached_property
    def _option_numbers(self) -> Mapping[str, int]:
        """The words that only corrections have are numbered after the vocabulary's, as in their n-gram model."""
        return dict(zip((*self._target_words, *self._learnt_words), count()))

    def _constrained(
        self, source: Sentence | Lattice, options: Sequence[TranslationOption]
    ) -> tuple[list[int], _native.Constraints]:
        words = self._source.encode(tokens_of(source))
        for option in options:
            words[option.start] = option.synonym or words[option.start]
        if not isinstance(source, MarkedSentence):
            terms = [(option.start, TERM, UNKNOWN) for option in options if option.kind == GLOSSARY]
            return words, _native.Constraints(self._evidence, words, terms, (), (), isinstance(source, Sentence))
        needs = {}
        for position, need, kind in source.needs:
            symbol = UNKNOWN
            if need in (COPY, BARE_COPY):
                words[position], symbol = self._stand_in(kind, source.words[position])
            needs[position] = position, need, symbol
        for start, end in (*source.zones, (0, len(words))) if self._is_raw else ():
            if spoken := self._spoken(source, words, start, end, needs):
                needs[spoken[0]] = spoken
        rows = list(needs.values())
        return words, _native.Constraints(self._evidence, words, rows, source.zones, source.precedences, True)

    def _stand_in(self, kind: str, word: str) -> tuple[int, int]:
        """The source and the target word that a copied token is scored as."""
        spellings = [] if kind == SIGN else [symbol_of(kind, word)]
        for spelling in [*spellings, word, _OLD_PLACEHOLDER] if kind == PLACEHOLDER else spellings:
            if (number := self._source.numbers.get(spelling)) and (symbol := self._target_numbers[spelling]):
                return number, symbol
        return UNKNOWN, UNKNOWN

    @staticmethod
    def _spoken(
        source: MarkedSentence, words: Sequence[int], start: int, end: int, needs: Mapping[int, tuple[int, int, int]]
    ) -> tuple[int, int, int] | None:
        """The need that keeps a stretch from being dropped: its rarest word, of the highest number, gives one."""
        rarest = words.index(max(words[start:end]), start)
        if any(start <= position < end and kind == UNKNOWN_WORD for position, _, kind in source.needs):
            return None
        if rarest not in needs and source.words[rarest].isalpha():
            return rarest, A_WORD, UNKNOWN
        if free := [position for position in range(start, end) if position not in needs]:
            lettered, _, position = max((has_letter(source.words[i]), words[i], i) for i in free)
            return position, A_WORD if lettered else ANYTHING, UNKNOWN
        return None

    def _target_number(self, word: str) -> int:
        """Few words are asked for, so this is quicker than a table of all."""
        try:
            return self._target_words.index(word)
        except ValueError:
            return UNKNOWN
