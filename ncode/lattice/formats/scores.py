"""What the numbers of one file mean: probabilities or logarithms, and which name has which place."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence

from ncode.lattice.lattice import MAX_SCORES, Arc
from ncode.lattice.normal import LatticeError

CONVENTIONS = ("auto", "log", "probability")
FLOOR = -100.0  # the logarithm of a probability of 0, as in Moses
ROUNDING = 0.01  # how far above its greatest value a writer's rounding may leave a score
_FLAG = "state the convention with --lattice-scores log or --lattice-scores probability"

Notify = Callable[[str], None]


def logarithm(probability: float) -> float:
    if probability < 0:
        raise LatticeError(f"the probability {probability:g} is negative", "mend it, or read the scores as logarithms")
    return max(math.log(probability), FLOOR) if probability else FLOOR


class Convention:
    """The first lattice that shows whether its scores are probabilities decides for the whole file."""

    def __init__(self, stated: str, notify: Notify) -> None:
        self.name, self.stated, self.notify = stated, stated != "auto", notify

    def as_logarithms(self, arcs: list[Arc]) -> list[Arc]:
        if self.name != "log" and not self.stated:
            self._recognise([score for arc in arcs for score in arc.scores])
        if self.name != "probability":
            return arcs
        return [arc._replace(scores=tuple(map(logarithm, arc.scores))) for arc in arcs]

    def _recognise(self, scores: Sequence[float]) -> None:
        lowest, highest = min(scores, default=0), max(scores, default=0)
        if self.name == "probability":
            if lowest < 0:
                raise LatticeError(f"the score {lowest:g} is negative, but earlier lines held probabilities", _FLAG)
        elif lowest < 0:
            self.name = "log"
            self.notify("scores are read as logarithms")
        elif highest > 1 + ROUNDING:
            raise LatticeError(f"the score {highest:g} is neither a probability nor the logarithm of one", _FLAG)
        elif highest > ROUNDING:
            self.name = "probability"
            self.notify("scores are read as probabilities")


class Columns:
    """A place for each named score, which it keeps for the rest of the file."""

    def __init__(self, notify: Notify) -> None:
        self.names: list[str] = []
        self.unnamed = 0  # plain scores, which come before the named ones
        self.notify = notify

    def include(self, names: Iterable[str]) -> list[str]:
        if new := [name for name in names if name not in self.names]:
            self.names += new
            if len(self.names) > MAX_SCORES:
                raise LatticeError(f"the arcs have {len(self.names)} named scores", f"keep at most {MAX_SCORES}")
            self.notify(f"scores are, in order: {', '.join(['(unnamed)'] * self.unnamed + self.names)}")
        return self.names
