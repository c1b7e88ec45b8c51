"""BLEU, chrF, NIST and accuracy as statistics that add up over sentences, for many candidates at once."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import pairwise
from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from ncode import _native

Words = Sequence[str]
#: For each sentence, its one or more references.
References = Sequence[Sequence[Words]]
Rows = NDArray[np.float32]
EQUAL_VALUES = np.empty(0, np.float32)


class Lists(NamedTuple):
    """Texts of numbered words, `counts[s]` of them for sentence `s`."""

    words: NDArray[np.int32]
    lengths: NDArray[np.int32]
    counts: NDArray[np.int32]


class Metric(Protocol):
    """Made from the references and the spelling of each number that candidates' words will have."""

    @property
    def formula(self) -> _native.Metric: ...

    def statistics(self, candidates: Lists) -> Rows:
        """A row for each candidate."""


def score_of(formula: _native.Metric, statistics: NDArray[Any]) -> float:
    """The score of one row of statistics, such as a corpus's sum."""
    return float(_native.metric_scores(formula, statistics.astype(np.float64))[0])


class Bleu:
    formula = _native.Metric.BLEU
    ORDER = 4

    def __init__(self, references: References, spellings: Iterable[str]) -> None:
        self.references, self.numbers = _number_words(references, spellings)
        most = max(map(len, references), default=1)
        lengths = [sorted(map(len, texts)) for texts in references]
        self.lengths = np.array([row + row[-1:] * (most - len(row)) for row in lengths], np.int32).reshape(-1, most)

    def statistics(self, candidates: Lists) -> Rows:
        matches = _matches(self.references, candidates._replace(words=self.numbers[candidates.words]), self.ORDER)
        choices = np.repeat(self.lengths, candidates.counts, axis=0)
        closest = np.abs(choices - candidates.lengths[:, None]).argmin(axis=1, keepdims=True)  # on a tie, the shorter
        reference = np.take_along_axis(choices, closest, axis=1)
        return np.hstack([matches, _ngrams(candidates.lengths, self.ORDER), reference], dtype=np.float32)


class Nist:
    formula = _native.Metric.NIST
    ORDER = 5

    def __init__(self, references: References, spellings: Iterable[str]) -> None:
        self.references, self.numbers = _number_words(references, spellings)
        self.lengths = np.array([sum(map(len, texts)) / len(texts) for texts in references])
        texts = [tuple(text) for texts in references for text in texts]
        counts = Counter(
            text[start : start + n]
            for text in texts
            for n in range(1, self.ORDER + 1)
            for start in range(len(text) - n + 1)
        )
        counts[()] = sum(map(len, texts))
        # Near a text's end the slices are shorter than `n`; those values are never read.
        ngrams = (
            text[start : start + n] for text in texts for start in range(len(text)) for n in range(1, self.ORDER + 1)
        )
        self.information = np.array([math.log2(counts[ngram[:-1]] / counts[ngram]) for ngram in ngrams], np.float32)

    def statistics(self, candidates: Lists) -> Rows:
        numbered = candidates._replace(words=self.numbers[candidates.words])
        matches = _matches(self.references, numbered, self.ORDER, self.information)
        reference = np.repeat(self.lengths, candidates.counts)[:, None]
        return np.hstack([matches, _ngrams(candidates.lengths, self.ORDER), reference], dtype=np.float32)


class Chrf:
    """Over characters without the spaces, against the reference that suits a candidate best."""

    formula = _native.Metric.CHRF
    ORDER = 6

    def __init__(self, references: References, spellings: Iterable[str]) -> None:
        self.characters, self.sizes = _code_points(spellings)
        self.starts = np.cumsum(self.sizes) - self.sizes
        self.reference_sets = [
            Lists(
                *_code_points("".join(texts[index % len(texts)]) for texts in references),
                np.ones(len(references), np.int32),
            )
            for index in range(max(map(len, references), default=1))
        ]

    def statistics(self, candidates: Lists) -> Rows:
        characters = self._as_characters(candidates)
        best = self._against(self.reference_sets[0], characters)
        for references in self.reference_sets[1:]:
            rows = self._against(references, characters)
            better = self._scores(rows) > self._scores(best)
            best[better] = rows[better]
        return best

    def _as_characters(self, candidates: Lists) -> Lists:
        sizes = self.sizes[candidates.words]
        bounds = np.concatenate([[0], np.cumsum(sizes)])
        places = np.repeat(self.starts[candidates.words] - bounds[:-1], sizes) + np.arange(bounds[-1])
        lengths = np.diff(bounds[np.cumsum(candidates.lengths)], prepend=0).astype(np.int32)
        return Lists(self.characters[places], lengths, candidates.counts)

    def _against(self, references: Lists, characters: Lists) -> Rows:
        wanted = _ngrams(np.repeat(references.lengths, characters.counts), self.ORDER)
        given = _ngrams(characters.lengths, self.ORDER) * (wanted > 0)  # as sacreBLEU counts them
        return np.hstack([_matches(references, characters, self.ORDER), given, wanted], dtype=np.float32)

    def _scores(self, rows: Rows) -> NDArray[np.float64]:
        return _native.metric_scores(self.formula, rows.astype(np.float64).ravel())


class Accuracy:
    """The share of texts that equal one of their references."""

    formula = _native.Metric.ACCURACY

    def __init__(self, references: References, spellings: Iterable[str]) -> None:
        lists, self.numbers = _number_words(references, spellings)
        self.references = set(_keys(lists))

    def statistics(self, candidates: Lists) -> Rows:
        keys = _keys(candidates._replace(words=self.numbers[candidates.words]))
        return np.array([(key in self.references, 1) for key in keys], np.float32).reshape(-1, 2)


METRICS: dict[str, Callable[[References, Iterable[str]], Metric]] = {
    "bleu": Bleu,
    "chrf": Chrf,
    "nist": Nist,
    "accuracy": Accuracy,
}


def _keys(lists: Lists) -> Iterator[tuple[int, bytes]]:
    """Each text with the number of its sentence."""
    data, ends = lists.words.tobytes(), np.cumsum(lists.lengths * lists.words.itemsize).tolist()
    sentences = np.repeat(np.arange(len(lists.counts)), lists.counts).tolist()
    return zip(sentences, (data[start:end] for start, end in pairwise([0, *ends])), strict=True)


def _number_words(references: References, spellings: Iterable[str]) -> tuple[Lists, NDArray[np.int32]]:
    """The references with their words numbered, and each spelling's number among those, or -1."""
    numbers: dict[str, int] = {}
    texts = [text for texts in references for text in texts]
    words = [numbers.setdefault(word, len(numbers)) for text in texts for word in text]
    lists = Lists(*(np.array(row, np.int32) for row in (words, list(map(len, texts)), list(map(len, references)))))
    return lists, np.array([numbers.get(word, -1) for word in spellings], np.int32)


def _code_points(texts: Iterable[str]) -> tuple[NDArray[np.int32], NDArray[np.int32]]:
    bare = ["".join(text.split()) for text in texts]
    return np.frombuffer("".join(bare).encode("utf-32-le", "surrogatepass"), np.int32), np.array(
        list(map(len, bare)), np.int32
    )


def _matches(references: Lists, candidates: Lists, order: int, values: Rows = EQUAL_VALUES) -> Rows:
    return _native.clipped_matches(references, candidates, order, values).reshape(-1, order)


def _ngrams(lengths: NDArray[np.int32], order: int) -> NDArray[np.int32]:
    return np.maximum(lengths[:, None] - np.arange(order, dtype=np.int32), 0)
