"""Tuning: translate, add the n-best lists to those of earlier rounds, fit the weights to them all, and repeat."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ncode._native import Pool
from ncode.decoder.constraints import ConstrainedSentence
from ncode.decoder.engine import Engine
from ncode.decoder.features import FLOORS, RAW_FLOORS
from ncode.decoder.tuple_engine import tuple_engine_of
from ncode.lattice.lattice import Lattice
from ncode.text.sentence import Sentence
from ncode.tuning.candidates import Candidates, concatenate, decode_candidates
from ncode.tuning.mert import mert
from ncode.tuning.metrics import References
from ncode.tuning.mira import mira
from ncode.tuning.problem import Problem, Vector
from ncode.tuning.settings import TuningSettings
from ncode.tuning.simplex import simplex
from ncode.tuning.temperature import calibrated_scale
from ncode.tuning.tuning_set import TuningSet

METHODS: Mapping[str, Callable[[Problem], Vector]] = {"mira": mira, "mert": mert, "simplex": simplex}
#: Tuning has converged when fitting turns the weights by less than this share of their size.
MIN_CHANGE = 0.02
#: Or when a round adds less than these shares to the candidates and to the best score.
MIN_GROWTH, MIN_GAIN = 0.05, 0.005
MOST_AVERAGED = 3  # fits; early ones saw few candidates, and must fade
NO_OVERLAP = (
    "the tuning references share no word with the translations, so the weights stay as they were; "
    "check that they are in the target language and line up with the sources"
)
NO_CHOICE = "no tuning sentence has a choice of translations, so the weights stay as they were; tune on more sentences"


@dataclass(frozen=True)
class Round:
    """One translation of the tuning set."""

    number: int  # from 1
    score: float
    length_ratio: float
    candidates: int  # of this and all earlier rounds
    weights: Mapping[str, float]
    scale: float = 1.0  # what makes their scores log probabilities, where a candidate is either right or wrong


@dataclass(frozen=True)
class Tuned:
    """The weights of the best round, and its score."""

    weights: Mapping[str, float]
    score: float
    rounds: tuple[Round, ...]
    warning: str | None = None


def tune(
    engine: Engine,
    sources: Sequence[Sentence | Lattice],
    references: References,
    settings: TuningSettings,
    *,
    seed: int = 1,
    decode: Callable[[dict[str, float]], Iterable[Candidates]] | None = None,
    progress: Callable[[Round], None] | None = None,
) -> Tuned:
    """`decode`, if given, runs `decode_candidates` with these weights on consecutive shards of the sources."""
    decode = decode or (lambda weights: [decode_candidates(engine.with_weights(weights), sources, settings.nbest)])
    tuning_set = TuningSet(sources, references, engine.target_words, settings.metric)
    pool = Pool(tuning_set.metric.formula, len(sources), len(engine.weights))
    initial = current = np.array(list(engine.weights.values()), np.float64)
    is_raw = any(isinstance(source, ConstrainedSentence) and source.tokens for source in sources)
    lowest = {**(FLOORS | (RAW_FLOORS if is_raw else {}) if tuple_engine_of(engine) else {}), **engine.floors}
    floors = np.array([lowest.get(name, -np.inf) for name in engine.weights])
    random = np.random.default_rng(seed)
    rounds: list[Round] = []
    pooled = 0
    for number in range(1, settings.rounds + 1):
        weights = dict(zip(engine.weights, current.tolist(), strict=True))
        candidates = concatenate(decode(weights))
        measures = tuning_set.measure(candidates)
        pooled += pool.add(candidates["counts"], candidates["features"], measures.statistics.ravel())
        is_exact = settings.metric == "accuracy"
        scale = calibrated_scale(candidates, current, measures.statistics[:, 0] > 0) if is_exact else 1.0
        rounds.append(Round(number, measures.score, measures.length_ratio, pooled, weights, scale))
        if progress:
            progress(rounds[-1])
        if number == 1 and not (measures.matched and pool.deviations().any()):
            warning = NO_CHOICE if measures.matched or not len(candidates["words"]) else NO_OVERLAP
            return Tuned(weights, measures.score, tuple(rounds), warning)
        if number == settings.rounds or _stalled(rounds):
            break
        problem = Problem(pool, pool.deviations(), initial, current, settings, random, floors)
        current = _refit(problem)
        if settings.method == "mira" and number > 1:  # its fits scatter around the best weights, so take their mean
            current = problem.current + (current - problem.current) / min(number, MOST_AVERAGED)
        if problem.size(current - problem.current) <= MIN_CHANGE * problem.size(current):
            break
    if not rounds:
        return Tuned(dict(engine.weights), 0.0, ())
    l0 = settings.l0 if settings.method == "mert" else 0
    best = max(rounds, key=lambda each: each.score - l0 * sum(map(bool, each.weights.values())))
    return Tuned({name: best.scale * weight for name, weight in best.weights.items()}, best.score, tuple(rounds))


def _stalled(rounds: Sequence[Round]) -> bool:
    *earlier, last = rounds
    return (
        len(earlier) > 1
        and last.candidates < (1 + MIN_GROWTH) * earlier[-1].candidates
        and last.score < (1 + MIN_GAIN) * max(each.score for each in earlier)
    )


def _refit(problem: Problem) -> Vector:
    """New weights of the size that the initial ones have, since the searches prune by differences of scores."""
    fitted = METHODS[problem.settings.method](problem)
    if not problem.size(fitted):
        return problem.current
    scale = (problem.size(problem.initial) or 1) / problem.size(fitted)
    return np.where(problem.deviations > 0, np.maximum(scale * fitted, problem.floors), problem.current)
