"""The scale of the weights at which a softmax over an n-best list gives the chance that each entry is right."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from ncode.tuning.candidates import Candidates
from ncode.tuning.problem import Vector

SCALES = 2.0 ** np.linspace(-3, 3, 97)
PRIOR = 4.0  # nats that doubling or halving must gain, so that a few easy words do not make a model sure of all


def calibrated_scale(candidates: Candidates, weights: Vector, is_right: NDArray[np.bool_]) -> float:
    """By maximum likelihood, over the lists that hold a right candidate."""
    counts = candidates["counts"][candidates["counts"] > 0]
    starts = np.cumsum(counts) - counts
    scores = candidates["features"].reshape(-1, len(weights)) @ weights
    scores -= np.repeat(np.maximum.reduceat(scores, starts), counts)
    solvable = np.logical_or.reduceat(is_right, starts)

    def loss(scale: float) -> float:
        right = np.logaddexp.reduceat(np.where(is_right, scale * scores, -np.inf), starts)[solvable]
        every = np.logaddexp.reduceat(scale * scores, starts)[solvable]
        return float((every - right).sum() + PRIOR * np.log2(scale) ** 2)

    return float(min(SCALES, key=loss))
