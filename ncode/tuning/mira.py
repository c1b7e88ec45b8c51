"""Batch MIRA (Cherry and Foster 2012), with averaged weights."""

from __future__ import annotations

import numpy as np

from ncode._native import Metric
from ncode.tuning.problem import Problem, Vector

UPDATES = 12_000
MAX_EPOCHS = 200
MAX_STEP = 0.01
FIRST_SIZE = 3  # of the weights beside the margins, whatever size the engine gives them
#: The margin that one point of a sentence's score is worth.
MARGINS = {Metric.BLEU: 0.1, Metric.CHRF: 0.15, Metric.NIST: 1.0, Metric.ACCURACY: 0.02}


def mira(problem: Problem) -> Vector:
    """Sets out from the initial weights in every round, and makes a fixed number of updates.

    So weights about which the candidates say little stay near their start, however many rounds there are.
    """
    pool, sentences = problem.pool, problem.pool.sentence_count
    epochs = min(max(UPDATES // sentences, 4), MAX_EPOCHS)
    gain_scale = MARGINS[pool.metric] * sentences
    scale = FIRST_SIZE / (problem.size(problem.initial) or 1)
    floors = np.full(len(problem.initial), scale * problem.floors)

    def run(start: Vector, epochs: int) -> tuple[Vector, Vector]:
        order = np.concatenate([problem.random.permutation(sentences) for _ in range(epochs)]).astype(np.int32)
        return pool.mira(start, order, problem.deviations, floors, gain_scale, MAX_STEP)

    settled, _ = run(scale * problem.initial, epochs // 4)  # the first of the way is left out of the mean
    return run(settled, epochs - epochs // 4)[1]
