"""One label's two classifiers.

The logistic one has a weight for each of the paper's features. The MaxEnt one has one for each feature and outcome, and
for pairs of features too. With two outcomes only the difference of a feature's two weights counts, so that is what is
fitted, under the sum of their priors' variances.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import minimize
from scipy.sparse import csr_array
from scipy.special import expit

from hiero_compat.constraints.instances import PAIR, POSITIVE, features_of, rows_of
from ncode.corpus.bitext import Arrays

Floats = NDArray[np.float64]
HELD_OUT = 10  # one pair in so many only measures accuracy
MIN_FEATURE_COUNT = 3
VARIANCE = 0.02  # small, since the instances of one pair are far from independent
ITERATIONS = 30


def fit_label(label: str, shards: Sequence[Arrays], max_rows: int, interpolation: float) -> Arrays:
    """The features' `keys` and `weights` (MaxEnt, logistic), and the label's counts."""
    every = [rows_of(shard, label) for shard in shards]
    step = -(-sum(map(len, every)) // max_rows)
    samples = [(shard, rows[::step]) for shard, rows in zip(shards, every, strict=True)]
    outcomes = np.concatenate([rows[:, POSITIVE] for _, rows in samples]).astype(np.float64)
    held_out = np.concatenate([shard["numbers"][rows[:, PAIR]] % HELD_OUT == HELD_OUT - 1 for shard, rows in samples])
    keys, matrix, label_key = _design_matrix([features_of(shard, rows) for shard, rows in samples])

    weights = np.zeros((len(keys), 2))
    single = np.flatnonzero(keys % 2 == 0)
    training = matrix[np.flatnonzero(~held_out)]
    weights[:, 0] = fit_logistic(training, outcomes[~held_out], 2 * VARIANCE)
    weights[single, 1] = fit_logistic(training[:, single], outcomes[~held_out], VARIANCE)

    maxent, logreg = expit(matrix[np.flatnonzero(held_out)] @ weights).T
    majority = np.full(len(maxent), 2 * outcomes[~held_out].sum() > (~held_out).sum())
    positives = sum(int(rows[:, POSITIVE].sum()) for rows in every)
    predictions = majority, logreg, maxent, interpolation * maxent + (1 - interpolation) * logreg
    return {
        **{"keys": keys, "weights": weights.astype(np.float32), "label_key": label_key},
        "instances": np.array([positives, sum(map(len, every)) - positives]),
        "held_out": np.array([held_out.sum()]),
        "correct": np.array([((each > 0.5) == outcomes[held_out]).sum() for each in predictions]),
    }


def _design_matrix(features: Sequence[tuple[np.ndarray, np.ndarray]]) -> tuple[np.ndarray, csr_array, np.ndarray]:
    """The keys that are frequent enough, a row of indicators for each instance, and the key of the label alone."""
    hashed, lengths = (np.concatenate(each) for each in zip(*features, strict=True))
    keys, columns, counts = np.unique(hashed, return_inverse=True, return_counts=True)
    matrix = csr_array((np.ones(len(hashed)), columns, np.append(0, np.cumsum(lengths))), (len(lengths), len(keys)))
    kept = np.flatnonzero((counts >= MIN_FEATURE_COUNT) | (keys == hashed[0]))
    return keys[kept], matrix[:, kept], hashed[:1]


def fit_logistic(matrix: csr_array, outcomes: Floats, variance: float) -> Floats:
    """The likeliest weights under a Gaussian prior, given outcomes of 0 or 1."""
    # Frequent features curve the loss far more than rare ones; in these units all curve it alike.
    unit = 1 / np.sqrt(matrix.sum(axis=0) / 4 + 1 / variance)

    def loss(scaled: Floats) -> tuple[float, Floats]:
        weights = scaled * unit
        scores = matrix @ weights
        value = (np.logaddexp(0, scores) - outcomes * scores).sum() + (weights**2).sum() / (2 * variance)
        return value, unit * (matrix.T @ (expit(scores) - outcomes) + weights / variance)

    found = minimize(loss, np.zeros(len(unit)), jac=True, method="L-BFGS-B", options={"maxiter": ITERATIONS})
    weights: Floats = found.x * unit
    return weights
