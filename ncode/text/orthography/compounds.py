"""Compounds of the target language. Training cuts the rare ones into words, and the writer joins such words again.

So a compound teaches the model its parts, and the parts can make compounds that the corpus never had.
"""

from __future__ import annotations

import operator
from collections import Counter, defaultdict
from collections.abc import Container, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import compress, count

from ncode.lazy import cached_property
from ncode.text.memo import Memo
from ncode.text.orthography.casing import Casing

RARE = 5  # a compound that occurs more often stays one word
SHORTEST_PART, LONGEST_JOINT, LONGEST_WORD, ENDING = 4, 2, 64, 3  # letters
COMPOUNDING_SHARE = 0.1  # a language joins words only if this share of its different words can be cut
JOINT_SHARE = 0.03  # of the compounds, for letters such as the s of `Arbeit-s-ordner` to count as a joint
_NEVER, _STEPS, _RIDGE, _SMALLEST_WEIGHT = -99.0, 36, 1.0, 0.1

Pair = tuple[str, str]
Cut = tuple[str, str, str]  # a word, the joint, and a word


@dataclass(frozen=True)
class Compounds:
    #: The compounds that stay whole, and the words that others are cut into, the commonest first. Each is one text,
    #: with spaces between the words, since translation never reads them.
    whole: str = ""
    words: str = ""
    #: The log odds that two words are joined are the sum of the weights of their `_traits`, as first and second word.
    first: Mapping[str, float] = field(default_factory=dict)
    second: Mapping[str, float] = field(default_factory=dict)
    #: What follows a first word, by its traits.
    joints: Mapping[str, str] = field(default_factory=dict)

    @cached_property
    def parts(self) -> Memo[str, Sequence[str]]:
        """Those of a word, with its hyphens among them; none if it stays whole."""
        return Memo(self._parts)

    def joins(self, words: Sequence[str]) -> list[int]:
        """The positions of the words that join the one before them."""
        first, second = map(self._odds[0].__getitem__, words), map(self._odds[1].__getitem__, words[1:])
        return list(compress(count(1), map(operator.gt, first, second)))

    def join(self, target: Sequence[str], words: list[str], gaps: list[str], copies: Container[int]) -> None:
        """`words` are the `target` as it is to be written, and `gaps` stand before them."""
        for second in self.joins(target):
            if not any(position in copies or words[position].isupper() for position in (second - 1, second)):
                words[second - 1] += self.joint(target[second - 1])
                words[second], gaps[second] = words[second].lower(), ""

    def joint(self, word: str) -> str:
        return next((self.joints[trait] for trait in _traits(word) if trait in self.joints), "")

    @cached_property
    def _odds(self) -> tuple[Memo[str, float], Memo[str, float]]:
        """For a first word, and against a second."""
        first, second = self.first, self.second
        return Memo(lambda word: _log_odds(first, word)), Memo(lambda word: -_log_odds(second, word))

    @classmethod
    def learn(cls, bigrams: Mapping[Pair, int], casing: Casing) -> Compounds:
        """From the counts of the target text's words, each with the word before it."""
        counts = Counter[str]()
        for (_, word), number in bigrams.items():
            counts[word] += number
        for word in [
            word for word in counts if word.islower() and word not in casing.distinct and word in casing.usual
        ]:
            counts[casing.usual[word]] += counts.pop(word)  # it began a sentence
        words = [
            word
            for word, number in counts.most_common()
            if number > 1 and len(word) >= SHORTEST_PART and _is_word(word)
        ]
        ranks, whole = _ranks(words), [word for word in counts if "-" in word and counts[word] > RARE]
        cuts = {word: cut for word in counts if word.isalpha() and (cut := _best_cut(word, words, ranks))}
        # As in Koehn and Knight (2003), a word is a compound only if its parts are commoner than itself.
        whole += [
            word
            for word, cut in cuts.items()
            if counts[word] > RARE or counts[word] ** 2 >= counts[cut[0]] * counts[cut[2]]
        ]
        cuts = {word: cut for word, cut in cuts.items() if counts[word] ** 2 < counts[cut[0]] * counts[cut[2]]}
        if len(cuts) < max(COMPOUNDING_SHARE * len(counts), 1 / JOINT_SHARE):
            return cls(" ".join(word for word in whole if "-" in word))
        joints = Counter(joint for _, joint, _ in cuts.values())
        usual = [cut for cut in cuts.values() if joints[cut[1]] >= JOINT_SHARE * len(cuts)]
        apart = [(casing.respelt[first], second) for first, second in bigrams if _is_word(first) and _is_word(second)]
        first, second = _fit([(first, second) for first, _, second in usual], apart)
        return cls(" ".join(whole), " ".join(words), first, second, _joints(usual))

    @cached_property
    def _listed(self) -> tuple[Container[str], Sequence[str], Mapping[str, int]]:
        words = self.words.split()
        return frozenset(self.whole.split()), words, _ranks(words)

    def _parts(self, word: str) -> Sequence[str]:
        """Only such as are joined to give the word back."""
        whole, words, ranks = self._listed
        if word in whole:
            return ()
        if "-" in word:
            return word.replace("-", " - ").split() if all(map(str.isalpha, word.split("-"))) else ()
        if words and (cut := _best_cut(word, words, ranks)):
            first, _, second = cut
            if self.joins([first, second]) and first + self.joint(first) + second.lower() == word:
                return first, second
        return ()


def _is_word(word: str) -> bool:
    return word.isalpha() and word[1:].islower()


def _traits(word: str) -> tuple[str, str, str]:
    """From the most particular to the most general."""
    case = "+" if word[0].isupper() else "-"
    return word, case + word[-ENDING:], case


def _log_odds(weights: Mapping[str, float], word: str) -> float:
    return sum(weights.get(trait, 0.0) for trait in _traits(word)) if _is_word(word) else _NEVER


def _ranks(words: Sequence[str]) -> dict[str, int]:
    return {word.lower(): rank for rank, word in reversed(list(enumerate(words, 1)))}


def _best_cut(word: str, words: Sequence[str], ranks: Mapping[str, int]) -> Cut | None:
    """Into the commonest two of the `words`."""
    lower, found = word.lower(), []
    for start in range(SHORTEST_PART, len(lower) - SHORTEST_PART + 1) if len(lower) <= LONGEST_WORD else ():
        if second := ranks.get(lower[start:]):
            for end in range(start - LONGEST_JOINT, start + 1):
                if first := ranks.get(lower[:end]):
                    found.append((first * second, (words[first - 1], lower[end:start], words[second - 1])))
    return min(found)[1] if found else None


def _joints(cuts: Sequence[Cut]) -> dict[str, str]:
    """A word needs an entry only where it differs from others with its ending."""
    votes = defaultdict[str, Counter[str]](Counter)
    for first, joint, _ in cuts:
        votes[first][joint] += 1
    own = {word: found.most_common(1)[0][0] for word, found in votes.items()}
    by_ending = defaultdict[str, Counter[str]](lambda: Counter({"": 1}))
    for word, joint in own.items():
        by_ending[_traits(word)[1]][joint] += 1
    general = {ending: joint for ending, found in by_ending.items() if (joint := found.most_common(1)[0][0])}
    return general | {word: joint for word, joint in own.items() if joint != general.get(_traits(word)[1], "")}


def _fit(joined: Sequence[Pair], apart: Sequence[Pair]) -> list[dict[str, float]]:
    """Logistic ridge regression, by Newton steps on one kind of trait after the other."""
    import numpy as np

    words, traits = defaultdict[str, int](count().__next__), defaultdict[str, int](count().__next__)
    pairs = np.array([words[word] for pair in (*joined, *apart) for word in pair]).reshape(-1, 2)
    numbers = np.array([[traits[trait] for trait in _traits(word)] for word in words])
    columns = [(side, numbers[pairs[:, side], kind]) for kind in (2, 1, 0) for side in (0, 1)]
    is_joined, weights, odds = np.arange(len(pairs)) < len(joined), np.zeros((2, len(traits))), np.zeros(len(pairs))
    for side, column in (columns * _STEPS)[:_STEPS]:
        expected = 1 / (1 + np.exp(-odds))
        slope = np.bincount(column, is_joined - expected, len(traits)) - _RIDGE * weights[side]
        curvature = np.bincount(column, expected * (1 - expected), len(traits))
        step = np.clip(slope / (curvature + _RIDGE), -2, 2) * (curvature > 0)
        weights[side] += step
        odds += step[column]
    rows = weights.round(1).tolist()
    return [{trait: row[n] for trait, n in traits.items() if abs(row[n]) > _SMALLEST_WEIGHT} for row in rows]
