"""Finding where two sides fall out of step, by the lengths of their sentences, as Gale and Church align them."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

LARGEST_SHIFT = 5
_CORRELATION = 0.75  # of the log lengths of a sentence and its translation
_MOST_A_PAIR, _COST_A_PAIR, _EVIDENCE = 3.0, 0.15, 25.0  # in nats
_DEVIATIONS = 5.5  # by which a stretch's correlation must exceed that of unrelated lengths


class Shift(NamedTuple):
    start: int  # the first pair that is out of step, from 0
    end: int
    lines: int  # how much later than its source a translation stands


def find_shift(numbers: NDArray[np.int32], sources: NDArray[np.int32], targets: NDArray[np.int32]) -> Shift | None:
    """The earliest stretch whose lengths agree far better when shifted. `numbers` may skip pairs."""
    x, y = (_standardized(numbers, lengths) for lengths in (sources, targets))
    in_step, found = _log_odds(x, y), []
    for lines in (*range(-LARGEST_SHIFT, 0), *range(1, LARGEST_SHIFT + 1)):
        shifted = np.roll(y, -lines)
        gains = np.nan_to_num(_log_odds(x, shifted) - in_step - _COST_A_PAIR)
        totals = np.concatenate([[0], np.cumsum(gains, dtype=np.float64)])
        end = int(np.argmax(totals - np.minimum.accumulate(totals)))
        start = int(np.argmin(totals[: end + 1]))
        if totals[end] - totals[start] > _EVIDENCE:
            # Where lengths agree in neither way, chance alone can gather evidence.
            now, then = (_correlation(x[start:end], side[start:end]) for side in (y, shifted))
            if then > max(0.5, now + 0.3, _DEVIATIONS / (end - start) ** 0.5):
                found.append(Shift(start, end, lines))
    return min(found, default=None)


def _standardized(numbers: NDArray[np.int32], lengths: NDArray[np.int32]) -> NDArray[np.float32]:
    logs, values = np.log(lengths), np.full(numbers.max() + 1 + LARGEST_SHIFT, np.nan, np.float32)
    values[numbers] = (logs - logs.mean()) / max(logs.std(), 0.01)
    return values


def _log_odds(x: NDArray[np.float32], y: NDArray[np.float32]) -> NDArray[np.float32]:
    """That two standard normal values are correlated rather than independent."""
    r = _CORRELATION
    odds = (2 * r * x * y - r * r * (x * x + y * y)) / (2 * (1 - r * r)) - float(np.log(1 - r * r)) / 2
    return np.asarray(np.clip(odds, -_MOST_A_PAIR, _MOST_A_PAIR), np.float32)


def _correlation(x: NDArray[np.float32], y: NDArray[np.float32]) -> float:
    known = ~np.isnan(x + y)
    x, y = x[known] - x[known].mean(), y[known] - y[known].mean()
    return float((x * y).mean() / max(x.std() * y.std(), 1e-6))
