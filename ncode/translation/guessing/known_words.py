"""The source words that have a translation, found by their spelling or by a stem."""

from __future__ import annotations

import unicodedata
from bisect import bisect_left
from collections.abc import Iterator, Mapping, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

from ncode.corpus.vocabulary import Vocabulary

SHORTEST_STEM, LONGEST_AFFIX = 3, 4  # by `size_of`
NEIGHBOURS = 25  # words that are looked at to either side, in alphabetical order

Words = tuple[str, ...]


class Relative(NamedTuple):
    """A known word that shares a stem with another word."""

    number: int
    affix: str  # its own
    change: str  # from the other's affix to its own, as `-en -e` or `un- -`
    shape: str  # of the change: the sizes of the stem and the affixes


@lru_cache(4096)
def size_of(text: str) -> int:
    """A wide character, such as an ideograph or a Hangul syllable, says about as much as three letters."""
    return len(text) if text.isascii() else sum(3 if unicodedata.east_asian_width(c) == "W" else 1 for c in text)


class KnownWords:
    """Between `starts`, each word has translations: their `probabilities`, and between `target_starts` their words.

    `by_start` are the words in alphabetical order, and `by_end` the same when they are read backwards.
    """

    def __init__(self, arrays: Mapping[str, Any], source: Vocabulary, target_words: Sequence[str]) -> None:
        self._arrays, self._starts, self._numbers = arrays, arrays["starts"], source.numbers
        self.words, self._target_words = source.words, target_words

    def number_of(self, text: str) -> int:
        """Of a word in small letters, which the model may know with a capital; or 0."""
        number = self._numbers.get(text) or self._numbers.get(text.capitalize(), 0)
        return number if number and self._starts[number] < self._starts[number + 1] else 0

    def translations(self, number: int) -> Iterator[tuple[Words, float]]:
        arrays, bounds = self._arrays, self._arrays["target_starts"]
        for row in range(self._starts[number], self._starts[number + 1]):
            words = arrays["target_words"][bounds[row] : bounds[row + 1]]
            yield tuple([self._target_words[word] for word in words]), arrays["probabilities"][row]

    def of_stem(self, relative: Relative) -> Iterator[tuple[Words, float]]:
        """Its translations, without the words that its affix accounts for if that is a word too."""
        affix = self.number_of(relative.affix) if size_of(relative.affix) >= SHORTEST_STEM else 0
        own = {word.lower()[:4] for target, _ in self.translations(affix) for word in target} if affix else ()
        for target, probability in self.translations(relative.number):
            yield tuple([word for word in target if word.lower()[:4] not in own]) if own else target, probability

    def relatives(self, text: str) -> Iterator[Relative]:
        """The words that differ from it, in small letters, only in a short ending or a short beginning."""
        yield from self._sharing(text, 1)
        yield from self._sharing(text, -1)

    def _sharing(self, text: str, step: int) -> Iterator[Relative]:
        order, words, text = self._arrays["by_start" if step > 0 else "by_end"], self.words, text[::step]
        middle = bisect_left(order, text, key=lambda number: words[number].lower()[::step])
        for places in (range(middle, len(order)), range(middle - 1, -1, -1)):
            shared = len(text)
            for place in places[:NEIGHBOURS]:
                other = words[order[place]].lower()[::step]
                while not other.startswith(text[:shared]):
                    shared -= 1
                stem, ours, theirs = (size_of(each) for each in (text[:shared], text[shared:], other[shared:]))
                if stem < SHORTEST_STEM or ours > LONGEST_AFFIX:
                    break
                if theirs <= LONGEST_AFFIX and other != text:
                    change = f"-{text[shared:]} -{other[shared:]}"[::step]
                    yield Relative(
                        order[place], other[shared:][::step], change, f"{step} {min(stem, 7)} {ours} {theirs}"
                    )
