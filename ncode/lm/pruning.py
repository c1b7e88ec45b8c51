"""Dropping long histories that predict little better than their suffixes (after Stolcke 1998).

A history goes with all its n-grams, so the others keep their scores and the model stays normalised.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ncode.corpus.bitext import Ints
from ncode.lm.counting import Counts
from ncode.lm.levels import Floats, Level

SHORTEST_PRUNED = 2  # words of history


def history_gains(ngrams: Counts, probabilities: Floats, lower: Floats, backoffs: Floats) -> Floats:
    """For each history, its count times the relative entropy between its predictions and its suffix's, in nats."""
    ratios = np.log(probabilities / lower[ngrams.suffixes], dtype=np.float64)
    counts, listed, entropy = (
        np.bincount(ngrams.contexts, values, len(backoffs))
        for values in (ngrams.counts, probabilities, probabilities * ratios)
    )
    gains: Floats = (counts * (entropy + (1 - listed) * np.log(backoffs, dtype=np.float64))).astype(np.float32)
    return gains


def prune(levels: Sequence[Level], suffixes: Sequence[Ints], gains: Sequence[Floats], threshold: float) -> list[Level]:
    """`suffixes` and `gains` run beside the levels, and the highest level has no gains."""
    states = [(gain >= threshold) | (length < SHORTEST_PRUNED) for length, gain in enumerate(gains, 1)]
    for n in range(len(states) - 1, 0, -1):  # every part of a state must be a state: the decoders rely on it
        states[n - 1][levels[n].contexts[states[n]]] = True
        states[n - 1][suffixes[n][states[n]]] = True
    pruned, numbers = [levels[0]], levels[0].words
    for n, level in enumerate(levels[1:], 1):
        kept = states[n - 1][level.contexts]
        backoffs = np.where(states[n], level.backoffs, 0) if n < len(states) else level.backoffs
        pruned.append(Level(numbers[level.contexts[kept]], level.words[kept], level.scores[kept], backoffs[kept]))
        numbers = np.cumsum(kept, dtype=np.int32) - 1
    return pruned
