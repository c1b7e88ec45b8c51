"""Confidence and warnings."""

import pickle

import numpy as np
import pytest
from sacrebleu import sentence_chrf
from scipy.optimize import minimize
from scipy.special import expit

import ncode
from ncode.training import calibration


def test_the_fit_is_the_optimum():
    random = np.random.default_rng(1)
    standard = random.normal(size=(300, 3))
    standard = np.c_[np.ones(300), (standard - standard.mean(axis=0)) / standard.std(axis=0)]
    shares = expit(standard @ [0.5, 1, -1, 0] + random.normal(size=300))

    def loss(weights):
        logits = standard @ weights
        return np.sum(np.logaddexp(0, logits) - shares * logits) + calibration.RIDGE / 2 * weights[1:] @ weights[1:]

    given = standard * [1, 10, 0.1, 1] + [0, 5, -3, 0]
    wanted = standard @ minimize(loss, np.zeros(4)).x
    assert given @ calibration.fit(given, shares) == pytest.approx(wanted, abs=2e-3)


def test_it_is_calibrated_on_the_tuning_set(any_model, example):
    model = ncode.load(any_model.path, settings={"memory.recall": False})
    sources, references = ((example / f"dev.{side}").read_text().splitlines() for side in ("en", "fr"))
    found = list(model.translate_all(sources))
    scores = [sentence_chrf(each.text, [wanted]).score / 100 for each, wanted in zip(found, references, strict=True)]
    assert np.mean([each.confidence for each in found]) == pytest.approx(np.mean(scores), abs=0.05)
    assert np.corrcoef([each.confidence for each in found], scores)[0, 1] > 0.3


@pytest.mark.parametrize("calibrated", [True, False])
def test_unknown_words_are_named_and_lower_it(calibrated, raw_model, example):
    model = raw_model if calibrated else ncode.load(example.parents[1] / "tests/formats/tuples-1")
    good, bad = model.translate("I want the green car."), model.translate("I grok the xyzzy %s.", nbest=2)
    assert 0 < bad.confidence < good.confidence <= 1
    assert [each.words for each in bad.warnings if each.kind == "unknown word"] == [("grok",), ("xyzzy",)]
    travelled = pickle.loads(pickle.dumps(bad))
    assert [(each.confidence, each.warnings) for each in travelled.alternatives] == [
        (each.confidence, each.warnings) for each in bad.alternatives
    ]


def test_a_dropped_word_is_named(tmp_path):
    words = [a + b for a in "abcdefghijkl" for b in "abcdefghij"]
    pairs = [f"{word}\t{word.upper()}\t0-0" for word in words] * 3 + [
        "aa um\tAA\t0-0",
        "ab um\tAB\t0-0",
        "um ac\tAC\t1-0",
    ]
    for column, name in enumerate("sta"):
        (tmp_path / name).write_text("".join(pair.split("\t")[column] + "\n" for pair in pairs))
    files = tmp_path / "s", tmp_path / "t"
    model = ncode.train(*files, alignment=tmp_path / "a", output=tmp_path / "m", tokenized=True)
    assert model.translate("ad um").warnings == (ncode.TranslationWarning("dropped word", ("um",)),)
