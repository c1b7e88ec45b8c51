"""The source words that have a translation, found by their spelling or by a stem."""

from __future__ import annotations

import unicodedata
from bisect import bisect_left
from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple

from ncode.corpus.vocabulary import Vocabulary
from ncode.text.memo import Memo

SHORTEST_STEM, LONGEST_AFFIX = 3, 4  # by `size_of`
NEIGHBOURS = 25  # words that are looked at to either side, in alphabetical order

Words = tuple[str, ...]
Translations = Sequence[tuple[Words, float]]

_SIZES = Memo[str, int](lambda character: 3 if unicodedata.east_asian_width(character) == "W" else 1)


class Relative(NamedTuple):
    """A known word that shares a stem with another word."""

    number: int
    affix: str  # its own
    change: str  # from the other's affix to its own, as `-en -e` or `un- -`
    shape: str  # of the change: the sizes of the stem and the affixes


def size_of(text: str) -> int:
    """A wide character, such as an ideograph or a Hangul syllable, says about as much as three letters."""
    return len(text) if text.isascii() else sum(map(_SIZES.__getitem__, text))


class KnownWords:
    """Between `starts`, each word has translations: their `probabilities`, and between `target_starts` their words.

    `by_start` are the words in alphabetical order, and `by_end` the same when they are read backwards.
    """

    def __init__(self, arrays: Mapping[str, Any], source: Vocabulary, target_words: Sequence[str]) -> None:
        self._arrays, self._starts, self._numbers = arrays, arrays["starts"], source.numbers
        self.words, self._target_words = source.words, target_words
        self._translations, self._accounted = Memo(self._read_translations), Memo(self._accounted_for)
        self._spellings = {step: Memo(partial(_spelling, self.words, step)) for step in (1, -1)}

    def number_of(self, text: str) -> int:
        """Of a word in small letters, which the model may know with a capital; or 0."""
        number = self._numbers.get(text) or self._numbers.get(text.capitalize(), 0)
        return number if number and self._starts[number] < self._starts[number + 1] else 0

    def translations(self, number: int) -> Translations:
        return self._translations[number]

    def of_stem(self, relative: Relative) -> Translations:
        """Its translations, without the words that its affix accounts for if that is a word too."""
        found, own = self._translations[relative.number], self._accounted[relative.affix]
        if not own:
            return found
        return [(tuple([word for word in target if word.lower()[:4] not in own]), p) for target, p in found]

    def relatives(self, text: str) -> list[Relative]:
        """The words that differ from it, in small letters, only in a short ending or a short beginning."""
        return [*self._sharing(text, 1), *self._sharing(text, -1)]

    def _read_translations(self, number: int) -> Translations:
        arrays, bounds, spelt = self._arrays, self._arrays["target_starts"], self._target_words.__getitem__
        return [
            (tuple(map(spelt, arrays["target_words"][bounds[row] : bounds[row + 1]])), arrays["probabilities"][row])
            for row in range(self._starts[number], self._starts[number + 1])
        ]

    def _accounted_for(self, affix: str) -> set[str]:
        number = self.number_of(affix) if size_of(affix) >= SHORTEST_STEM else 0
        return {word.lower()[:4] for target, _ in self._translations[number] for word in target} if number else set()

    def _sharing(self, text: str, step: int) -> Iterator[Relative]:
        order, spellings, text = self._arrays["by_start" if step > 0 else "by_end"], self._spellings[step], text[::step]
        middle, whole = bisect_left(order, text, key=spellings.__getitem__), size_of(text)
        for places in (range(middle, len(order)), range(middle - 1, -1, -1)):
            stem, ours = text, 0
            for place in places[:NEIGHBOURS]:
                other = spellings[number := order[place]]
                while ours <= LONGEST_AFFIX and not other.startswith(stem):
                    stem, ours = stem[:-1], ours + _SIZES[stem[-1]]
                if whole - ours < SHORTEST_STEM or ours > LONGEST_AFFIX:
                    break
                if (theirs := size_of(affix := other[len(stem) :])) <= LONGEST_AFFIX and other != text:
                    change = f"-{text[len(stem) :]} -{affix}"[::step]
                    yield Relative(number, affix[::step], change, f"{step} {min(whole - ours, 7)} {ours} {theirs}")


def _spelling(words: Sequence[str], step: int, number: int) -> str:
    return words[number].lower()[::step]
