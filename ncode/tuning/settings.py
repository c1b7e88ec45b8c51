"""The section `tuning` of the settings."""

from __future__ import annotations

from dataclasses import dataclass

from ncode.errors import check_range, unknown_name

METHODS = ("mira", "mert", "simplex")
METRICS = ("bleu", "chrf", "nist", "accuracy")


@dataclass(frozen=True, slots=True)
class TuningSettings:
    #: How weights are fitted to the candidates: mira, mert or simplex.
    method: str = "mira"
    #: The score to raise: bleu, chrf, nist, or accuracy, which counts the outputs that equal a reference.
    metric: str = "bleu"
    #: The most times that the tuning set is translated; 0 keeps the weights as they are.
    rounds: int = 8
    #: The distinct translations of a sentence that each round adds to the candidates.
    nbest: int = 100
    #: For mert and simplex, the random starting points tried in each round beside the current weights.
    restarts: int = 2
    #: For mert, the points of the score that a feature must earn to keep a weight other than 0.
    l0: float = 0.0

    def __post_init__(self) -> None:
        if self.method not in METHODS:
            raise unknown_name("tuning method", self.method, METHODS)
        if self.metric not in METRICS:
            raise unknown_name("tuning metric", self.metric, METRICS)
        check_range("tuning.rounds", self.rounds, 0, 1000)
        check_range("tuning.nbest", self.nbest, 1, 100_000)
        check_range("tuning.restarts", self.restarts, 0, 1000)
        check_range("tuning.l0", self.l0, 0, 100)
