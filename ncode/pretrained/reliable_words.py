"""The lattice's lexical constraints, for text that the network wrote: it may inflect a word, or compound it."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Mapping, Sequence

from ncode.corpus.vocabulary import Vocabulary

SHORTEST_STEM, LONGEST_ENDING = 4, 3  # letters
COMMON_WORDS = 100  # words are numbered by falling frequency


def folded(word: str) -> str:
    return word.lower().replace("’", "'")


def stem_of(word: str) -> str:
    word = folded(word)
    return word[: max(SHORTEST_STEM, len(word) - LONGEST_ENDING)]


def has_stem(word: str, stem: str) -> bool:
    """`word` is folded. A short stem is a whole word, as it would be found in too many others."""
    return stem in word if len(stem) >= SHORTEST_STEM else stem in word.split("-") or stem == word


class ReliableWords:
    """`arrays` are those of `ncode.alignment.lexical_constraints`."""

    def __init__(self, arrays: Mapping[str, memoryview], source: Vocabulary, target: Vocabulary) -> None:
        self._arrays, self._source, self._target = arrays, source, target

    def required(self, words: Sequence[str]) -> dict[int, frozenset[str]]:
        """For each position of a reliable word, the stems of which the translation must have one."""
        numbers, required = self._source.encode(words), {}
        for position, number in enumerate(numbers):
            if (found := self._listed("translation", number)) and not self._is_exempt(numbers, position):
                required[position] = frozenset(stem_of(self._target.words[word]) for word in found)
        return required

    def is_common(self, word: str) -> bool:
        """Whether the corpus has it so often that its listed translations are all there are, as with a negation."""
        return self._source.numbers.get(word, COMMON_WORDS) < COMMON_WORDS

    def invented(self, source: Sequence[str], target: Sequence[str]) -> list[str]:
        """The common, reliable target words that no source word calls for."""
        licensed = {word for number in self._source.encode(source) for word in self._listed("licence", number)}
        reliable, numbered = (
            self._arrays["reliable"][:COMMON_WORDS],
            zip(target, self._target.encode(target), strict=True),
        )
        return [
            word for word, number in numbered if number < len(reliable) and reliable[number] and number not in licensed
        ]

    def _listed(self, name: str, word: int) -> Sequence[int]:
        starts = self._arrays[f"{name}_starts"]
        return self._arrays[f"{name}s"][starts[word] : starts[word + 1]] if word + 1 < len(starts) else ()

    def _is_exempt(self, numbers: Sequence[int], position: int) -> bool:
        for name, first in (("first_exempt", position), ("second_exempt", position - 1)):
            if 0 <= first < len(numbers) - 1:
                bigrams, key = self._arrays.get(name, ()), numbers[first] << 32 | numbers[first + 1]
                if (place := bisect_left(bigrams, key)) < len(bigrams) and bigrams[place] == key:
                    return True
        return False
