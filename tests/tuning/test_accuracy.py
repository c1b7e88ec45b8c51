import functools
import json
import random

import numpy as np
import pytest

from ncode.tuning.accuracy import edit_distance, score_accuracy
from ncode.tuning.metrics import Accuracy, Lists
from ncode.tuning.temperature import calibrated_scale

LEXICON = "read\tR EH D\nread\tR IY D\nit\tIH T\nox\tAA K S\n"


@functools.cache
def by_definition(a, b):
    if not (a and b):
        return len(a + b)
    return min(by_definition(a[1:], b) + 1, by_definition(a, b[1:]) + 1, by_definition(a[1:], b[1:]) + (a[0] != b[0]))


def test_edit_distance_is_as_defined():
    chance = random.Random(1)
    for _ in range(300):
        a, b = ("".join(chance.choices("abc", k=chance.randint(0, 6))) for _ in range(2))
        assert edit_distance(a, b) == by_definition(a, b)


def test_symbols_are_phones_or_characters_as_the_references_show():
    phones = score_accuracy(["aa b", "c  d"], [["a b"], ["x y", "c d"]])
    assert (phones.score, phones.edits, phones.symbols) == (50, 1, 4)
    letters = score_accuracy(["seyn", "Und", ""], [["sein", ""], ["und", ""], ["zu", ""]], lowercase=True)
    assert (letters.right, letters.edits, letters.symbols) == (1, 3, 9)


def test_tuning_counts_a_candidate_that_equals_a_reference_of_its_own_word():
    metric = Accuracy([[("a", "b"), ("b",)], [("a",)]], ["a", "b", "c"])
    lists = Lists(*(np.array(row, np.int32) for row in ([0, 1, 1, 0, 0, 1, 2, 0], [2, 1, 1, 2, 0, 1, 1], [3, 4])))
    assert metric.statistics(lists)[:, 0].tolist() == [1, 1, 0, 0, 0, 0, 1]


@pytest.mark.parametrize("scale", [0.5, 2.0])
def test_calibration_finds_the_scale_that_drew_the_answers(scale):
    chance = np.random.default_rng(1)
    scores = chance.normal(size=(3000, 5))
    is_right = np.eye(5, dtype=bool)[(scale * scores + chance.gumbel(size=scores.shape)).argmax(axis=1)]
    candidates = {"counts": np.full(3000, 5), "features": scores.ravel()}
    assert calibrated_scale(candidates, np.ones(1), is_right.ravel()) == pytest.approx(scale, rel=0.12)


@pytest.mark.parametrize(
    ("hypotheses", "references"),
    [
        ("R IY D\nIH T\nAA K\n", [LEXICON]),
        ("R IY D\nR IY D\nIH T\nAA K\n", [LEXICON]),
        ("ox\t0.9\tAA K\nox\t0.1\tAA K S\nit\t1\tIH T\nread\t1\tR IY D\nmore\t1\tM\n", [LEXICON]),
        ("read\tR IY D\nit\tIH T\nox\tAA K\n", [";;; CMUdict\nread  R EH D\nread(2)  R IY D\nit  IH T\nox  AA K S\n"]),
        ("R IY D\nIH T\nAA K\n", ["R EH D\nIH T\nAA K S\n", "R IY D\n\n\n"]),
    ],
)
def test_score_reads_lexicons_and_files_in_step(cli, tmp_path, hypotheses, references):
    paths = [tmp_path / str(number) for number in range(1 + len(references))]
    for path, text in zip(paths, [hypotheses, *references], strict=True):
        path.write_text(text)
    found = json.loads(cli("score", *paths, "--metrics", "accuracy,chrf", "--format", "json").out)["accuracy"]
    assert (found["word_error_rate"], found["symbol_error_rate"]) == pytest.approx((100 / 3, 100 / 8))


@pytest.mark.parametrize(("text", "cause"), [("it\tIH T\n", "lacks 2 of the 3 words"), ("IH T\nA\n", "has 2 lines")])
def test_hypotheses_that_do_not_cover_the_lexicon_are_refused(cli, tmp_path, text, cause):
    (tmp_path / "out").write_text(text)
    (tmp_path / "lexicon").write_text(LEXICON)
    result = cli("score", tmp_path / "out", tmp_path / "lexicon", "--metrics", "accuracy")
    assert result.status and cause in result.err
