import random

import numpy as np
import pytest
from graphs import WordEngine
from sacrebleu.metrics import BLEU

from ncode._native import Metric, Pool
from ncode.decoder.decoding import decode
from ncode.errors import UsageError
from ncode.text.sentence import Sentence
from ncode.tuning.candidates import decode_candidates
from ncode.tuning.loop import tune
from ncode.tuning.mert import best_weight
from ncode.tuning.problem import Problem
from ncode.tuning.settings import METHODS, METRICS, TuningSettings

TRUE_WEIGHTS = {"good": 1.0, "bad": -1.0, "noise": 0.0, "words": 0.5, "constant": 0.0}
START = {"good": 0.5, "bad": 0.5, "noise": 0.5, "words": -0.5, "constant": 0.25}


def task(scales=(1, 1, 1)):
    """An engine with poor weights, and references that it would give with the true ones."""
    rng = random.Random(1)

    def option():
        target = rng.choices(range(60), k=rng.choice([1, 1, 2]))
        return target, [*(scale * rng.gauss(0, 1) for scale in scales), len(target), 0.1]

    def scaled(weights):
        return {name: weight / scale for (name, weight), scale in zip(weights.items(), [*scales, 1, 1], strict=True)}

    options = {f"s{word}": [option() for _ in range(3)] for word in range(80)}
    engine = WordEngine(options, [f"t{word}" for word in range(60)], scaled(START))
    sources = [Sentence(tuple(rng.choices([*options, "copied"], k=6))) for _ in range(30)] + [Sentence(())]
    truth = engine.with_weights(scaled(TRUE_WEIGHTS))
    return engine, sources, [[decode(truth, source).words] for source in sources]


def bleu(engine, sources, references):
    hypotheses = [decode(engine, source).text for source in sources]
    return BLEU(tokenize="none").corpus_score(hypotheses, [[" ".join(texts[0]) for texts in references]]).score


@pytest.mark.parametrize("metric", sorted(set(METRICS) - {"accuracy"}))  # no whole sentence is right at first
@pytest.mark.parametrize("method", METHODS)
def test_tuning_recovers_the_weights_that_made_the_references(method, metric):
    engine, sources, references = task()
    tuned = tune(engine, sources, references, TuningSettings(method, metric, nbest=20))
    assert bleu(engine, sources, references) < 30
    assert bleu(engine.with_weights(tuned.weights), sources, references) > 88
    assert tuned.weights["constant"] == START["constant"]
    assert tuned.warning is None


def test_the_score_is_that_of_the_best_rounds_real_translations():
    engine, sources, references = task()
    seen = []
    tuned = tune(engine, sources, references, TuningSettings(nbest=20, rounds=30), progress=seen.append)
    assert tuned.score == max(each.score for each in seen)
    assert tuned.score == pytest.approx(bleu(engine.with_weights(tuned.weights), sources, references))
    assert 1 < len(seen) < 30
    assert np.linalg.norm(list(tuned.weights.values())) == pytest.approx(np.linalg.norm(list(START.values())), rel=0.3)


@pytest.mark.parametrize("method", METHODS)
def test_the_scale_of_a_feature_does_not_matter(method):
    settings = TuningSettings(method, nbest=20, rounds=3)
    plain, scaled = tune(*task(), settings), tune(*task((1024, 1 / 4096, 1)), settings)
    assert scaled.score == plain.score
    assert scaled.weights["bad"] == pytest.approx(4096 * plain.weights["bad"])


def test_shards_and_threads_change_nothing():
    engine, sources, references = task()
    settings = TuningSettings(nbest=20, rounds=3)

    def sharded(weights):
        shards = [sources[:7], [], sources[7:]]
        return [decode_candidates(engine.with_weights(weights), shard, 20) for shard in shards]

    assert tune(engine, sources, references, settings, decode=sharded) == tune(engine, sources, references, settings)


def test_l0_drops_the_useless_feature():
    weights = tune(*task(), TuningSettings("mert", nbest=20, l0=2)).weights
    assert weights["noise"] == 0
    assert weights["bad"] < 0 < weights["good"]


@pytest.mark.parametrize("metric", METRICS)
def test_unrelated_references_leave_the_weights_with_a_warning(metric):
    engine, sources, _ = task()
    tuned = tune(engine, sources, [[("other", "text")]] * len(sources), TuningSettings(metric=metric))
    assert tuned.weights == START
    assert "share no word" in tuned.warning


@pytest.mark.parametrize("sources", [[], [Sentence(())], [Sentence(("copied",))]])
def test_nothing_to_choose_from_leaves_the_weights_with_a_warning(sources):
    tuned = tune(task()[0], sources, [[("copied",)]] * len(sources), TuningSettings())
    assert tuned.weights == START
    assert "choice" in tuned.warning


def test_missing_references_are_refused():
    engine, sources, references = task()
    with pytest.raises(UsageError, match=r"31 sentences .* 30 references"):
        tune(engine, sources, references[1:], TuningSettings())


def random_pool(rng, sentences=6, size=12):
    """The last feature is a count, so that many lines are parallel."""
    features = np.column_stack([rng.normal(size=(sentences * size, 2)), rng.integers(0, 3, sentences * size)])
    totals = rng.integers(6, 12, (sentences * size, 1)) - np.arange(4)
    statistics = np.column_stack([rng.integers(1, totals), totals, np.full(len(totals), 9)])
    pool = Pool(Metric.BLEU, sentences, 3)
    arrays = (
        np.full(sentences, size, np.int32),
        features.astype(np.float32).ravel(),
        statistics.astype(np.float32).ravel(),
    )
    assert [pool.add(*arrays), pool.add(*arrays)] == [sentences * size, 0]
    return pool


@pytest.mark.parametrize("seed", range(6))
def test_the_line_search_equals_a_fine_grid(seed):
    rng = np.random.default_rng(seed)
    pool, weights = random_pool(rng), rng.normal(size=3)
    for direction in (rng.normal(size=3), np.array([0.0, 0, 1])):
        steps, scores = pool.line_search(weights, direction)
        grid = np.linspace(-30, 30, 1001)
        assert scores[np.searchsorted(steps, grid)].tolist() == [
            pool.score(weights + step * direction) for step in grid
        ]

    problem = Problem(pool, pool.deviations(), weights, weights, TuningSettings(), rng)
    reach = 2 * problem.size(weights) * problem.units[0]
    on_grid = max(pool.score(weights + np.array([step, 0, 0])) for step in np.linspace(-reach, reach, 4001))
    assert pool.score(np.array([best_weight(problem, weights, 0), *weights[1:]])) == on_grid
