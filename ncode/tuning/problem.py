"""What a tuning method is given in each round."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ncode._native import Pool
from ncode.tuning.settings import TuningSettings

Vector = NDArray[np.float64]


@dataclass(frozen=True)
class Problem:
    pool: Pool
    #: How far each feature varies among one sentence's candidates. Methods measure weights in these units, so the
    #: scale of a feature does not matter. A feature that never varies has 0, and keeps its weight.
    deviations: Vector
    #: The weights before tuning, and those of the last round.
    initial: Vector
    current: Vector
    settings: TuningSettings
    random: np.random.Generator
    #: The lowest that each weight may be, at the size of the initial ones.
    floors: Vector | float = -np.inf

    @property
    def units(self) -> Vector:
        """For each feature, the weight that makes its variation worth 1."""
        return np.divide(1, self.deviations, out=np.zeros_like(self.deviations), where=self.deviations > 0)

    def size(self, weights: Vector) -> float:
        """About how far these weights set candidates' scores apart."""
        return float(np.sqrt(np.sum((weights * self.deviations) ** 2)))

    def starts(self) -> list[Vector]:
        """The current weights, and the random restarts around them."""
        weights = self.current
        spread = (self.size(weights) or 1) / np.sqrt(np.count_nonzero(self.deviations))
        noise = self.random.normal(size=(self.settings.restarts, len(weights)))
        return [weights, *(weights + spread * self.units * noise)]
