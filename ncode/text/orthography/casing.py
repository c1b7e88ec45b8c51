"""True-casing: a word gets the case that it has inside a sentence, and the sentence gets its capital back."""

from __future__ import annotations

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass

from ncode.lazy import cached_property
from ncode.text.memo import Memo

SENTENCE_ENDS = frozenset(".!?。！？।؟")
_MAY_START = frozenset(
    [":", "(", "“", '"', "«", "»", "„", "⟨option⟩"]
)  # a capital after these says nothing of its word
_ENDING = 4  # letters


def sentence_starts(words: Sequence[str]) -> Iterator[int]:
    """The position of each sentence's first word, past any opening quotation marks."""
    expected, several = True, not SENTENCE_ENDS.isdisjoint(words[:-1])
    for position, word in enumerate(words):
        if expected and (word[:1].isalnum() or word[:1] == "⟨"):  # a symbol counts as a word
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


def folded(word: str) -> str:
    return word.replace("İ", "i").lower()


@dataclass(frozen=True)
class Casing:
    usual: Mapping[str, str]  # from lower case to the commonest spelling, where that is another
    distinct: frozenset[str]  # further spellings that are common enough to be words of their own: bill and Bill
    dotted_i: bool = False  # the capital of i is İ

    @cached_property
    def respelt(self) -> Memo[str, str]:
        """A source word that does not begin a sentence. A rare spelling would only make an unknown word."""
        return Memo(self._respell)

    def _respell(self, word: str) -> str:
        return (word if word in self.distinct else self._usual(word)).replace("’", "'")

    def _usual(self, word: str) -> str:
        # Capitals may lose accents and dots, so `usual` also holds some spellings in capitals.
        lower = folded(word)
        return self.usual.get(word if word != lower and word in self.usual else lower, lower)

    def at_starts(self, words: Sequence[str]) -> tuple[str, ...]:
        """The words, with the first of each sentence spelt as it is inside one."""
        cased = list(words)
        for position in sentence_starts(words):
            if words[position][1:] == words[position][1:].lower():
                cased[position] = self._usual(words[position])
        return tuple(cased)

    def upper(self, word: str) -> str:
        word = (word.replace("i", "İ") if self.dotted_i else word).upper()
        return _unaccented(word) if "GREEK" in unicodedata.name(word[:1] or " ", "") else word

    @classmethod
    def learn(cls, sentences: Iterable[Sequence[str]], acronyms: frozenset[str] = frozenset()) -> Casing:
        """Of words in capitals, only `acronyms` become words of their own beside another spelling."""
        counts: Counter[str] = Counter()
        initial: Counter[str] = Counter()
        for words in sentences:
            counts.update(words)
            starts = set(sentence_starts(words))
            if not _MAY_START.isdisjoint(words):
                starts.update(position for position, word in enumerate(words[:-1], 1) if word in _MAY_START)
            initial.update(words[position] for position in starts)
        spellings: dict[str, list[tuple[int, bool, int, str]]] = {}
        for word, count in counts.items():
            inside = -1 if len(word) > 1 and word.isupper() and word not in acronyms else count - initial[word]
            spellings.setdefault(folded(word), []).append((inside, word == folded(word), count, word))
        usual, distinct, best_words = {}, set[str](), []
        votes = Counter[str]()  # for a capital, among the words with an ending
        for lower, found in spellings.items():
            if (commonest := max(found))[0] > 0:
                votes[lower[-_ENDING:]] += -1 if commonest[1] else 1
        for lower, found in spellings.items():
            (most, _, _, best), *others = sorted(found, reverse=True)
            if most == 0 and best.istitle() and votes[lower[-_ENDING:]] < -2:  # it has only begun sentences
                best = lower
            best_words.append(best)
            if best != lower:
                usual[lower] = best
            distinct.update(word for inside, _, _, word in others if inside >= max(5, most / 5) or word in acronyms)
        for word in sorted(best_words, key=lambda word: -counts[word]):
            for variant in () if word.isascii() else (word.upper(), word.capitalize(), _unaccented(word.upper())):
                if variant != folded(variant) and folded(variant) not in spellings:
                    usual.setdefault(variant, word)
        dotless = sum(count for word, count in counts.items() if "ı" in word)
        return cls(usual, frozenset(distinct), dotless > counts.total() / 100)


def _unaccented(word: str) -> str:
    return unicodedata.normalize("NFC", re.sub("[\u0300-\u0302]", "", unicodedata.normalize("NFD", word)))
