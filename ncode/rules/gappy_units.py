"""A tuple model's gappy units, such as `enter` → `geben … ein`, read back from the arrays that score their parts."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

from ncode.corpus.table import PAD
from ncode.tuples.extraction import MAX_SOURCE
from ncode.tuples.inventory import DISCOUNT, UNIT_PRIOR
from ncode.tuples.parts import FIRST, PART_MARKS, SECOND

GAP = " … "
Arrays = Mapping[str, memoryview]


class Split(NamedTuple):
    """The tuples that held a word's first two parts together, so many times."""

    word: str
    source: str
    target: str
    occurrences: int


class Expression(NamedTuple):
    """A target word that one of the `closers`, commonest first, follows with this `probability`."""

    opener: str
    closers: Sequence[str]
    probability: float


def splits(tuples: Arrays, source_words: Sequence[str], target_words: Sequence[str]) -> list[Split]:
    """The commonest first. A model keeps no counts, so this undoes `with_units`."""
    starts, sides, scores = tuples["target_starts"], tuples["sides"], tuples["scores"]
    width = len(scores) // max(len(starts) - 1, 1)
    counts = [round(UNIT_PRIOR * math.expm1(-backoff)) for backoff in scores[width - 1 :: width]]
    choices = [range(*ends) for ends in pairwise(tuples["side_starts"])]
    side_of = [side for side, numbers in enumerate(choices) for _ in numbers]

    def source(number: int) -> list[tuple[int, int]]:
        start = side_of[number] * MAX_SOURCE
        return [divmod(symbol, 3) for symbol in sides[start : start + MAX_SOURCE] if symbol != PAD]

    def target(number: int) -> str:
        return " ".join(target_words[word] for word in tuples["target_words"][starts[number] : starts[number + 1]])

    found = []
    for key, gain in zip(tuples["unit_keys"], tuples["unit_gains"], strict=True):
        first, second = both = divmod(key, 1 << 32)
        shared = [word for word, part in source(first) if part == FIRST and (word, SECOND) in source(second)]
        if not (shared and all(map(target, both))):
            continue
        alone = counts[second] / sum(counts[number] for number in choices[side_of[second]])
        count = alone * (math.exp(gain) * (counts[first] + UNIT_PRIOR) - UNIT_PRIOR) + DISCOUNT
        word = source_words[shared[0]]
        spelt = [" ".join(source_words[each] + PART_MARKS[part] for each, part in source(number)) for number in both]
        is_alone = len(source(first)) == len(source(second)) == 1
        found.append(Split(word, word if is_alone else GAP.join(spelt), GAP.join(map(target, both)), round(count)))
    return sorted(found, key=lambda split: -split.occurrences)


def expressions(arrays: Arrays, target_words: Sequence[str]) -> Iterator[Expression]:
    """The commonest opener first."""
    closers = defaultdict(list)
    for word, (start, end) in zip(target_words, pairwise(arrays["close_starts"]), strict=True):
        for number in arrays["closes"][start:end]:
            closers[number].append(word)
    for word, number in zip(target_words, arrays["openers"], strict=True):
        if number > 0:
            yield Expression(word, closers[number], -math.expm1(arrays["penalties"][number]))
