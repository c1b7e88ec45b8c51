"""True-casing: a word gets the case that it has inside a sentence, and the sentence gets its capital back."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from ncode.text.memo import Memo

SENTENCE_ENDS = frozenset(".!?。！？।؟")


def sentence_starts(words: Sequence[str]) -> Iterator[int]:
    """The position of each sentence's first word, past any opening quotation marks."""
    expected, several = True, not SENTENCE_ENDS.isdisjoint(words[:-1])
    for position, word in enumerate(words):
        if expected and word[:1].isalnum():
            yield position
            if not several:
                return
            expected = False
        elif word in SENTENCE_ENDS:
            expected = True


def capitalized(word: str) -> str:
    """Names such as iPhone, and addresses, keep their spelling."""
    kept = not word.islower() or "@" in word or "://" in word or word.startswith("www.")
    return word if kept else word[0].title() + word[1:]


@dataclass(frozen=True)
class Casing:
    usual: Mapping[str, str]  # from lower case to the commonest spelling, where that is another
    distinct: frozenset[str]  # further spellings that are common enough to be words of their own: bill and Bill

    @cached_property
    def _respelt(self) -> Memo[str, str]:
        return Memo(self._respell)

    def _respell(self, word: str) -> str:
        lower = word.lower()
        return (word if word in self.distinct else self.usual.get(lower, lower)).replace("’", "'")

    def inside(self, words: Iterable[str]) -> tuple[str, ...]:
        """Source words none of which begins a sentence."""
        return tuple(map(self._respelt.__getitem__, words))

    def everywhere(self, words: Iterable[str]) -> tuple[str, ...]:
        """For the source, where a rare spelling, or another apostrophe, would only make an unknown word."""
        cased = self.inside(words)
        return cased if self.distinct.isdisjoint(cased) else self.at_starts(cased)

    def at_starts(self, words: Sequence[str]) -> tuple[str, ...]:
        """For the target, whose other capitals the model is to produce."""
        cased = list(words)
        for position in sentence_starts(words):
            lower = words[position].lower()
            if words[position][1:] == lower[1:]:
                cased[position] = self.usual.get(lower, lower)
        return tuple(cased)

    @classmethod
    def learn(cls, sentences: Iterable[Sequence[str]]) -> Casing:
        counts: Counter[str] = Counter()
        initial: Counter[str] = Counter()
        for words in sentences:
            counts.update(words)
            initial.update(words[position] for position in sentence_starts(words))
        spellings: dict[str, list[tuple[int, bool, int, str]]] = {}
        for word, count in counts.items():
            lower = word.lower()
            spellings.setdefault(lower, []).append((count - initial[word], word == lower, count, word))
        usual, distinct = {}, set[str]()
        for lower, found in spellings.items():
            (most, _, _, best), *others = sorted(found, reverse=True)
            if best != lower:
                usual[lower] = best
            distinct.update(word for inside, _, _, word in others if inside >= max(5, most / 5))
        return cls(usual, frozenset(distinct))
