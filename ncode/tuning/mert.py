"""Minimum error rate training (Och 2003), with the feature selection of Venugopal and Zollmann's SAMT toolkit."""

from __future__ import annotations

import numpy as np

from ncode.tuning.problem import Problem, Vector

MAX_SWEEPS = 6
MIN_GAIN = 0.01  # points of the score, for a sweep to be followed by another
NARROWEST = 1e-5  # of the range searched; a narrower interval may be an artefact of rounding


def mert(problem: Problem) -> Vector:
    ends = [_climb(problem, start) for start in problem.starts()]
    return max(ends, key=lambda end: _objective(problem, end))


def _objective(problem: Problem, weights: Vector) -> float:
    return problem.pool.score(weights) - problem.settings.l0 * int(np.count_nonzero(weights * problem.deviations))


def _climb(problem: Problem, start: Vector) -> Vector:
    weights = start.copy()
    reached = _objective(problem, weights)
    for _ in range(MAX_SWEEPS):
        for feature in problem.random.permutation(np.flatnonzero(problem.deviations)):
            weights[feature] = best_weight(problem, weights, int(feature))
        before, reached = reached, _objective(problem, weights)
        if reached - before < MIN_GAIN:
            break
    return weights


def best_weight(problem: Problem, weights: Vector, feature: int) -> float:
    """The best value of one weight, the others staying as they are."""
    others, direction = weights.copy(), np.zeros_like(weights)
    others[feature], direction[feature] = 0, problem.units[feature]
    steps, scores = problem.pool.line_search(others, direction)
    # The candidates were found near the current weights, and say little about those far away.
    current, reach = weights[feature] * problem.deviations[feature], 2 * (problem.size(weights) or 1)
    bounds = np.clip(np.concatenate([[-np.inf], steps, [np.inf]]), current - reach, current + reach)
    middles = (bounds[:-1] + bounds[1:]) / 2
    usable = np.where(np.diff(bounds) > NARROWEST * reach, scores, -np.inf)
    ties = np.flatnonzero(usable == usable.max())
    best = ties[np.abs(middles[ties] - current).argmin()]
    # At 0 candidates often tie, so its score is not read off the line. Without any weight nothing would be ranked.
    if (
        problem.settings.l0
        and problem.size(others)
        and problem.pool.score(others) + problem.settings.l0 >= usable[best]
    ):
        return 0.0
    if bounds[best] < current < bounds[best + 1]:
        return float(weights[feature])
    return float(middles[best] * problem.units[feature])
