"""Interpolated modified Kneser-Ney estimation (Chen and Goodman 1998)."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from ncode.corpus.bitext import Arrays, Text
from ncode.corpus.table import Table
from ncode.corpus.vocabulary import BEGIN, END, UNKNOWN
from ncode.lm.counting import Counts, adjusted_counts, count_ngrams
from ncode.lm.levels import Floats, Level, pack
from ncode.lm.pruning import history_gains, prune

__all__ = ["count_ngrams", "estimate", "estimate_from_counts"]

Discounts = tuple[float, float, float]  # for counts of one, of two, and of three or more
FALLBACK_DISCOUNTS = (0.5, 1.0, 1.5)
#: With fewer n-grams than this the pruning threshold falls in proportion: a small corpus needs its rare ones more.
LARGE_MODEL = 4_000_000


def estimate(texts: Iterable[Text], order: int, vocabulary_size: int) -> Arrays:
    """The arrays that `ncode.lm.model.load` takes. A word that does not occur scores as `UNKNOWN`."""
    return estimate_from_counts([count_ngrams(text, order) for text in texts], vocabulary_size)


def estimate_from_counts(
    tables: Sequence[Table], vocabulary_size: int, pruning: float = 0, quantised: bool = False
) -> Arrays:
    """The same from tables of `count_ngrams`. How they were merged or partitioned makes no difference."""
    levels: list[Level] = []
    fallback_orders, suffixes, gains = [], [], []
    probabilities = np.zeros(0, np.float32)
    for order, ngrams in enumerate(adjusted_counts(tables, vocabulary_size), 1):
        discounts = estimate_discounts(ngrams.counts)
        if discounts is None:
            discounts = FALLBACK_DISCOUNTS
            fallback_orders.append(order)
        if order == 1:
            probabilities, level = _unigrams(ngrams, discounts)
        else:
            probabilities, backoffs = _interpolate(ngrams, discounts, lower := probabilities)
            if pruning:
                gains.append(history_gains(ngrams, probabilities, lower, backoffs))
            levels[-1] = replace(levels[-1], backoffs=_log(backoffs))
            words = levels[-1].words[ngrams.suffixes]
            level = Level(ngrams.contexts, words, _log(probabilities), np.zeros(len(words), np.float32))
        levels.append(level)
        suffixes.append(ngrams.suffixes)
    if pruning:
        levels = prune(levels, suffixes, gains, pruning * min(1, sum(map(len, levels)) / LARGE_MODEL))
    return {**pack(levels, quantised), "fallback_orders": np.array(fallback_orders, np.int32)}


def estimate_discounts(counts: Floats) -> Discounts | None:
    """None where the counts of counts give no usable discounts."""
    n1, n2, n3, n4 = (int(np.count_nonzero(counts == count)) for count in (1, 2, 3, 4))
    if not (n1 and n2 and n3):
        return None
    y = n1 / (n1 + 2 * n2)
    discounts = (1 - 2 * y * n2 / n1, 2 - 3 * y * n3 / n2, 3 - 4 * y * n4 / n3)
    return discounts if min(discounts) > 0 else None


def _unigrams(ngrams: Counts, discounts: Discounts) -> tuple[Floats, Level]:
    listed = ngrams.counts > 0
    listed[[UNKNOWN, END]] = True
    probabilities, _ = _interpolate(ngrams, discounts, np.array([1 / listed.sum()], np.float32))
    listed[BEGIN] = True  # never predicted, but a context of its own
    scores = np.where(listed, _log(probabilities), np.float32(np.nan))
    return probabilities, Level.of_words(scores, np.zeros_like(scores))


def _interpolate(ngrams: Counts, discounts: Discounts, lower: Floats) -> tuple[Floats, Floats]:
    """The n-grams' probabilities, and the share that each context leaves to the order below."""
    taken = np.array([0, *discounts], np.float32)[np.minimum(ngrams.counts, 3).astype(np.int8)]
    totals, left = (
        np.bincount(ngrams.contexts, values, len(lower)).astype(np.float32) for values in (ngrams.counts, taken)
    )
    unused = totals == 0
    totals[unused] = left[unused] = 1
    probabilities = (ngrams.counts - taken + left[ngrams.contexts] * lower[ngrams.suffixes]) / totals[ngrams.contexts]
    return probabilities.astype(np.float32, copy=False), (left / totals).astype(np.float32, copy=False)


def _log(values: NDArray[np.float32]) -> Floats:
    # NumPy's single-precision logarithm rounds differently on different processors.
    return np.log(values, dtype=np.float64).astype(np.float32)
