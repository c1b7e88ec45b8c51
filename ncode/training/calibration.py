"""Fitting a model's confidence to the chrF of its translations of the tuning set."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from ncode.corpus.bitext import Arrays
from ncode.corpus.vocabulary import Vocabulary
from ncode.decoder.decoding import candidates
from ncode.execution.runner import Runner, Stored
from ncode.training.tuning_stage import EngineFactory, TuningSet
from ncode.translation.confidence import Assessor

STAGE = "confidence"
FEWEST, MOST = 50, 2000  # sentences
RIDGE = 5.0
_STEPS = 8


def calibrate(
    runner: Runner, factory: EngineFactory, weights: Mapping[str, float], tuning_set: TuningSet, source: Vocabulary
) -> Stored | None:
    """The model's part, if there are enough sentences."""
    if len(tuning_set.sources) < FEWEST:
        return None
    step = -(-len(tuning_set.sources) // MOST)
    sample = TuningSet(tuning_set.sources[::step], tuning_set.references[::step])
    try:
        return runner.run(STAGE, _calibrate, sample, factory, dict(weights), source.to_bytes())
    finally:
        factory.forget()


def _calibrate(tuning_set: TuningSet, factory: EngineFactory, weights: dict[str, float], source: bytes) -> Arrays:
    from sacrebleu.metrics.chrf import CHRF

    engine, chrf = factory.engine().with_weights(weights), CHRF()
    assessor = Assessor({}, Vocabulary.from_bytes(source).numbers)
    rows, scores = [], []
    for (translation,), references in zip(candidates(engine, tuning_set.sources), tuning_set.references, strict=True):
        rows.append(assessor.predictors(translation))
        scores.append(chrf.sentence_score(" ".join(translation.words), list(map(" ".join, references))).score / 100)
    coefficients = fit([list(row.values()) for row in rows], scores)
    return {"names": np.frombuffer("\n".join(rows[0]).encode(), np.uint8), "coefficients": coefficients}


def fit(rows: Sequence[Sequence[float]], shares: Sequence[float]) -> NDArray[np.float32]:
    """Logistic ridge regression, by Newton's method. The first predictor is the constant 1."""
    predictors, wanted = np.array(rows), np.array(shares)
    centres, spreads = predictors.mean(axis=0), predictors.std(axis=0)
    centres[0], spreads[spreads < 1e-9] = 0, 1
    standard = (predictors - centres) / spreads
    penalty = np.diag([1e-3] + [RIDGE] * (len(centres) - 1))
    coefficients = np.zeros(len(centres))
    for _ in range(_STEPS):
        expected = 1 / (1 + np.exp(-standard @ coefficients))
        curvature = standard.T @ (standard * (expected * (1 - expected))[:, None]) + penalty
        coefficients += np.linalg.solve(curvature, standard.T @ (wanted - expected) - penalty @ coefficients)
    coefficients /= spreads
    coefficients[0] -= coefficients @ centres
    return coefficients.round(5).astype(np.float32)
