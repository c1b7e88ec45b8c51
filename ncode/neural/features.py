"""The networks' features and their weights before tuning, in the order of `native/neural/networks.h`."""

from __future__ import annotations

from collections.abc import Mapping

WEIGHTS = {
    "neural_left_to_right": 0.3,
    "neural_right_to_left": 0.3,
    "neural_tuple": 0.1,
    "neural_tuple_after": 0.1,
    "neural_tuple_between": 0.2,
}
_WORDS = {"target_lm": 0.2, "context": 0.3, "words": -0.5}
_TUPLES = {"context": 0.7}
#: Each network's score, roughly, as a sum of the features that the first pass has.
ESTIMATES = dict(zip(WEIGHTS, (_WORDS, _WORDS, _TUPLES, _TUPLES, _TUPLES), strict=True))


def initial_weights(first_pass: Mapping[str, float]) -> dict[str, float]:
    """The networks take over a share of the features that estimate them, so that the first pass stays as it is."""
    return _shifted(first_pass, WEIGHTS, -1) | WEIGHTS


def first_pass_weights(weights: Mapping[str, float]) -> dict[str, float]:
    """Those under which the first pass comes closest to the scores that the networks will give."""
    return _shifted({name: weight for name, weight in weights.items() if name not in WEIGHTS}, weights, 1)


def _shifted(own: Mapping[str, float], neural: Mapping[str, float], sign: int) -> dict[str, float]:
    return {
        name: weight + sign * sum(neural[network] * estimate.get(name, 0) for network, estimate in ESTIMATES.items())
        for name, weight in own.items()
    }
