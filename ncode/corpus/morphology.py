"""Stems and endings, as far as the spellings of a vocabulary show them."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np

from ncode.corpus.bitext import Ints
from ncode.corpus.vocabulary import RESERVED

SHORTEST_STEM, LONGEST_ENDING = 4, 3  # letters
#: Two endings alternate if at least so many stems have both, and one stem for every so many words.
FEWEST_STEMS, WORDS_PER_STEM = 4, 1500
WHOLE_WORDS = 150  # so many of the commonest words are classes of their own, since they govern the others' endings
MOST_ENDINGS, FEWEST_WORDS = 400, 15  # an ending is a class only if so many words have it


def bare(word: str) -> str:
    """Without what its place gives it: a capital, or the hyphen of a compound."""
    return word.lower().lstrip("-") or word if len(word) > 1 else word


def find_stems(words: Sequence[str]) -> Ints:
    """For each word the number of its commonest form. `words` begin with the reserved ones, then the commonest."""
    spellings = list(map(bare, words))
    firsts: dict[str, int] = {}  # for each beginning, the commonest word that has it before a short ending
    relatives = []
    for number, word in enumerate(spellings):
        for cut in _cuts(word) if number >= RESERVED else ():
            if (first := firsts.setdefault(word[:cut], number)) != number:
                own, other = word[cut:], spellings[first][cut:]
                if not own or own[0] != other[:1]:
                    relatives.append((number, first, (own, other) if own < other else (other, own)))
    counts = Counter(endings for _, _, endings in relatives)
    fewest, stems = max(FEWEST_STEMS, len(words) // WORDS_PER_STEM), list(range(len(words)))
    for number, first, endings in relatives:
        if stems[number] == number and (counts[endings] >= fewest or not any(endings)):
            stems[number] = stems[first]
    return np.array(stems, np.int32)


def ending_classes(words: Sequence[str]) -> Ints:
    """A common word is a class of its own. Any other has that of its longest common ending, with its case."""
    rarer = [word.lstrip("-") or word for word in words[RESERVED + WHOLE_WORDS :]]
    endings = [[(word[0].isupper(), word[-size:]) for size in range(LONGEST_ENDING, 0, -1)] for word in rarer]
    counts = Counter(ending for own in endings for ending in own)
    common = [ending for ending, count in counts.most_common(MOST_ENDINGS) if count >= FEWEST_WORDS]
    other = min(len(words), RESERVED + WHOLE_WORDS)
    numbers = {ending: number for number, ending in enumerate(common, other + 1)}
    classes = [next(filter(None, map(numbers.get, own)), other) for own in endings]
    return np.array([*range(other), *classes], np.int32)


def _cuts(word: str) -> Iterator[int]:
    """The longest stem first."""
    yield len(word)
    if word.isalpha():
        yield from range(len(word) - 1, max(SHORTEST_STEM, len(word) - LONGEST_ENDING) - 1, -1)
