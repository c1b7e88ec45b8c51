"""Words whose spelling depends on the next letter, like `le` and `l'`, or `a` and `an`.

An n-gram model knows that only for the pairs of words that it has seen.
"""

from __future__ import annotations

import unicodedata
from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field

APOSTROPHES = "'’"
FEWEST = 20  # occurrences of each spelling
CLEAR_SHARE = 0.94  # of the occurrences before a letter that have one spelling
CLEAR_LETTERS = 0.9  # the share of all occurrences that stand before such letters


@dataclass(frozen=True)
class Elision:
    #: For a word and a letter before which it cannot stand, its other spelling.
    respelt: Mapping[str, Mapping[str, str]] = field(default_factory=dict)

    def apply(self, words: list[str], copies: Mapping[int, int]) -> None:
        """Not before an abbreviation, whose sound is not known."""
        for position, word in enumerate(words[:-1]):
            if word in self.respelt and position not in copies and words[position + 1][1:].islower():
                words[position] = self.respelt[word].get(_initial(words[position + 1]), word)

    @classmethod
    def learn(cls, bigrams: Mapping[tuple[str, str], int]) -> Elision:
        initials = defaultdict[str, Counter[str]](Counter)
        for (word, following), count in bigrams.items():
            if word and following.islower() and following[0].isalpha():
                initials[word.lower()][_initial(following)] += count
        frequent = sorted(
            (word for word in initials if initials[word].total() >= FEWEST), key=lambda word: initials[word].total()
        )
        by_stem = defaultdict[str, list[str]](list)
        for word in frequent:
            by_stem[word[:-1]].append(word)
        respelt = defaultdict[str, dict[str, str]](dict)
        for word in frequent:  # the commonest comes last, and so stays
            for other in [
                *by_stem[word],
                *(each for each in by_stem[word[:-1]] if each[-1] in APOSTROPHES and word[-1] not in APOSTROPHES),
            ]:
                ours, theirs = (
                    _letters_of(initials[word], initials[other]),
                    _letters_of(initials[other], initials[word]),
                )
                if ours and theirs:
                    respelt[word] |= dict.fromkeys(theirs, other)
                    respelt[other] |= dict.fromkeys(ours, word)
        return cls(dict(respelt))


def _initial(word: str) -> str:
    return unicodedata.normalize("NFD", word[0].lower())[0]


def _letters_of(own: Counter[str], other: Counter[str]) -> list[str]:
    """The letters before which only one spelling stands, if they are several and hold nearly all of it."""
    letters = [letter for letter, count in own.items() if count > 2 and count >= CLEAR_SHARE * (count + other[letter])]
    return letters if len(letters) > 2 and sum(map(own.__getitem__, letters)) >= CLEAR_LETTERS * own.total() else []
