"""Target words that open an expression, such as `ne` or `konnte`, and the words that close it further on.

An n-gram model forgets the first part before the second is due. Splits keep the parts of one source word together, but
the second part may as well translate another word. `native/tuples/expressions.h` follows what is open.
"""

from __future__ import annotations

import unicodedata
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ncode.alignment.aligner import join_texts
from ncode.corpus.bitext import Arrays, Bitext, Ints, Text, distinct, flatten, linked_positions
from ncode.corpus.vocabulary import UNKNOWN

PAUSE = -1  # in place of an opener's number: a word that stands right before a pause opens nothing
MOST_OPENERS = 2**15 - 1
FEWEST = 8  # times that an opener had its first closer
FEWEST_FILLERS = 4  # different words that stood right before a closer
FIRST_SHARE = 0.2  # of an opener's occurrences that its first closer closes …
CLOSED_SHARE = 0.7  # … and that all its closers do
LIFT = 3  # a closer is so many times likelier after its opener than after other words
LOWEST_PENALTY = -3.0
_REACH, _ROUNDS, _MOST_PLACES = 25, 12, 2000

Places = NDArray[np.intp]
Flags = NDArray[np.bool_]


class Closers(NamedTuple):
    words: list[int]
    share: float  # of the opener's occurrences that they close
    places: Places


def find_expressions(bitexts: Sequence[Bitext], words: Sequence[str], classes: Ints) -> Arrays:
    """For each target word its number as an opener, from 1, and the openers that it closes; for each, its penalty."""
    openers = np.array([PAUSE * _is_pause(word) for word in words], np.int32)
    corpus = _Corpus(bitexts, openers == PAUSE, np.array([word[:1].isalpha() for word in words]), classes)
    places = np.flatnonzero(corpus.is_word & ~corpus.is_last)
    places = places[np.argsort(corpus.target.words[places], kind="stable")]
    starts = np.searchsorted(corpus.target.words[places], np.arange(len(words) + 1)).tolist()
    frequent = {
        word: places[start : end : (end - start) // _MOST_PLACES + 1]
        for word, (start, end) in enumerate(pairwise(starts))
        if end - start >= FEWEST / CLOSED_SHARE
    }
    shares = {word: found.share for word, own in frequent.items() if (found := corpus.closers(own))}
    closes: list[list[int]] = [[] for _ in words]
    penalties = [0.0]
    # The surest openers take their closers first, so that a word that only comes with them finds none left.
    for word in sorted(shares, key=lambda word: -shares[word])[:MOST_OPENERS]:
        if found := corpus.closers(frequent[word]):
            corpus.taken[found.places] = True
            openers[word] = len(penalties)
            for closer in found.words:
                closes[closer].append(len(penalties))
            penalties.append(max(np.log(1 - found.share), LOWEST_PENALTY))
    lists = dict(zip(("closes", "close_starts"), flatten(closes), strict=True))
    return {"openers": openers, "penalties": np.array(penalties, np.float32), **lists}


def _is_pause(word: str) -> bool:
    return bool(word) and word not in "\"'%" and all(unicodedata.category(sign) in ("Po", "Pe") for sign in word)


class _Corpus:
    """Places count the target's words."""

    def __init__(self, bitexts: Sequence[Bitext], pauses: Flags, lettered: Flags, classes: Ints) -> None:
        self.source = join_texts([bitext.source for bitext in bitexts])
        self.target = text = join_texts([bitext.target for bitext in bitexts])
        self.lettered, self.classes = lettered, classes
        self.sentences, self.source_sentences = text.sentence_numbers(), self.source.sentence_numbers()
        self.ends = text.starts[1:][self.sentences]
        self.is_last = (np.arange(len(text.words)) + 1 == self.ends) | pauses[np.roll(text.words, -1)]
        self.linked = np.concatenate([_linked_words(bitext) for bitext in bitexts])
        self.is_word, self.taken = lettered[text.words], np.zeros(len(text.words), bool)
        self.eligible = {False: self.is_word, True: self.is_word & self.is_last}
        self.rates = {
            only_last: np.bincount(text.words[eligible], minlength=len(pauses)) / max(eligible.sum(), 1)
            for only_last, eligible in self.eligible.items()
        }

    def closers(self, places: Places) -> Closers | None:
        """Of the word at these places. What ends a clause is preferred, since that is what a translation forgets."""
        return self._cover(places, True) or self._cover(places, False)

    def _cover(self, places: Places, only_last: bool) -> Closers | None:
        following = places[:, None] + np.arange(1, _REACH)
        rows, columns = np.nonzero(following < self.ends[places, None])
        later = following[rows, columns]
        rows, later = (values[self.eligible[only_last][later] & ~self.taken[later]] for values in (rows, later))
        words, rates = self.target.words[later], self.rates[only_last]
        closers: list[int] = []
        closed, used = 0, []
        for _ in range(_ROUNDS):
            word, count = _likeliest(words, rows, rates)
            if not closers and count < max(FEWEST, FIRST_SHARE * len(places)):
                break
            ends, starts = later[words == word], places[rows[words == word]]
            if count and (only_last or np.mean(ends - starts > 1) > 0.8) and self._depends(ends, starts):
                found = [word]
            elif closers and only_last:  # any infinitive closes what a modal verb opens
                best, count = _likeliest(self.classes[words], rows, np.bincount(self.classes, rates))
                found = np.flatnonzero((self.classes == best) & self.lettered).tolist() if count >= FEWEST else []
            else:
                found = []
            if not found:
                break
            closers, closed = closers + found, closed + count - 1
            closing = np.isin(words, found)
            used.append(later[closing])
            still_open = ~np.isin(rows, rows[closing])
            rows, later, words = rows[still_open], later[still_open], words[still_open]
        share = closed / (len(places) + 1)
        return Closers(sorted(set(closers)), share, np.concatenate(used)) if share >= CLOSED_SHARE else None

    def _depends(self, closers: Places, openers: Places) -> bool:
        """Whether a word is a far part of another, and no translation that merely tends to come with it."""
        fillers = self.target.words[closers[closers - openers > 1] - 1]
        if len(set(fillers)) < FEWEST_FILLERS:
            return False
        causes = self.linked[closers]
        if np.mean((causes == UNKNOWN) | (causes == self.linked[openers])) >= 0.5:
            return True
        cause = _holding(self.source, self.source_sentences, np.bincount(causes[causes != UNKNOWN]).argmax())
        opener, closer = (_holding(self.target, self.sentences, self.target.words[at[0]]) for at in (openers, closers))
        with_opener, without = closer[cause & opener], closer[cause & ~opener]
        return bool((without.sum() + 2) / (len(without) + 2) < with_opener.mean() / 2)


def _linked_words(bitext: Bitext) -> Ints:
    """For each target word a source word that it is linked to."""
    source, target = linked_positions(bitext)
    linked = np.full_like(bitext.target.words, UNKNOWN)
    linked[target] = bitext.source.words[source]
    return linked


def _holding(text: Text, sentences: Ints, word: np.integer) -> Flags:
    return np.bincount(sentences[text.words == word], minlength=len(text)) > 0


def _likeliest(items: Ints, rows: Places, rates: NDArray[np.number]) -> tuple[int, int]:
    """The item that most rows hold beyond chance, and how many do; or none."""
    found, counts = np.unique(distinct(items.astype(np.int64) << 32 | rows) >> 32, return_counts=True)
    gains = counts - LIFT * len(items) * rates[found]
    if not len(found) or gains.max() <= 1:
        return UNKNOWN, 0
    return int(found[gains.argmax()]), int(counts[gains.argmax()])
