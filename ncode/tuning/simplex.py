"""The downhill simplex of Nelder and Mead, with which Crego and Yvon tuned."""

from __future__ import annotations

import numpy as np

from ncode.tuning.problem import Problem, Vector

EVALUATIONS_A_FEATURE = 20
MIN_EVALUATIONS = 200


def simplex(problem: Problem) -> Vector:
    return max((_descend(problem, start) for start in problem.starts()), key=problem.pool.score)


def _descend(problem: Problem, start: Vector) -> Vector:
    from scipy.optimize import minimize

    free = np.flatnonzero(problem.deviations)
    side = (problem.size(start) or 1) / np.sqrt(len(free))
    units = side * problem.units[free]

    def moved(offsets: Vector) -> Vector:
        weights = start.copy()
        weights[free] += offsets * units
        return weights

    origin = np.zeros(len(free))
    options = {
        "initial_simplex": np.vstack([origin, np.diag(problem.random.choice([-1.0, 1.0], len(free)))]),
        "maxfev": max(EVALUATIONS_A_FEATURE * len(free), MIN_EVALUATIONS),
        "xatol": 0.01,
        "fatol": 0.01,
    }
    found = minimize(lambda offsets: -problem.pool.score(moved(offsets)), origin, method="Nelder-Mead", options=options)
    return moved(found.x)
