import math
from itertools import combinations
from random import Random

import numpy as np
import pytest
from grammars import random_pair, random_tree, train, write_lines
from scipy.sparse import csr_array
from scipy.special import expit

import ncode
from hiero_compat import _native
from hiero_compat.constraints.classifiers import fit_logistic
from hiero_compat.constraints.spans import general_labels, indicator_names, indicators
from hiero_compat.family import FAMILY
from hiero_compat.settings import ConstraintSettings
from hiero_compat.syntax.penn import parse_trees

GAP, FIRST, SECOND = -1, -1, -2
a, b, c, A, B, C, D = range(3, 10)


def tree_of(text):
    return next(parse_trees([text], "")).tree


def test_general_constituent_labels():
    tree = tree_of("(IP (NP (PN a)) (VP (VV b) (NP (DT c) (JJ d) (NN e))))")
    table = general_labels(tree, 5)
    expected = {(0, 5): "IP", (0, 1): "NP", (2, 5): "NP", (1, 5): "VP", (0, 2): "IP/R", (1, 3): "VP/R"}
    expected |= {(3, 5): "L\\NP", (2, 4): "NP/R", (3, 4): "L\\NP/R"}
    assert {(start, end): table[start * 5 + end - start - 1] for start, end in expected} == expected


@pytest.mark.parametrize("width", [1, 3, 9])
def test_span_tables_follow_their_definitions(width):
    random, settings = Random(width), ConstraintSettings(crossing=True, categories=("N",))
    for _ in range(30):
        tree = tree_of(random_tree(random, "w" * (size := random.randint(2, 9))))
        labels, bits = general_labels(tree, width), indicators(tree, width, settings)
        for start, end in (span for span in combinations(range(size + 1), 2) if span[1] - span[0] <= width):
            name, first, last = next(p for p in tree.phrases if p.start <= start and end <= p.end)
            crossed = {
                p.category for p in tree.phrases if start < p.start < end < p.end or p.start < start < p.end < end
            }
            fired = {"xp_crossing": bool(crossed), "crosses_N": "N" in crossed}
            fired["matches_N"] = ("N", start, end) in tree.phrases
            index = start * width + end - start - 1
            assert labels[index] == "L\\" * (first < start) + name + "/R" * (end < last)
            assert {name: bool(bits[index] >> k & 1) for k, name in enumerate(indicator_names(settings))} == fired


def instances(source, target, rules):
    """Whether the pair parses, and whether each instance is positive, by the spans of its rule and its gaps."""
    complete, cells = _native.biparse(source, target, rules, 2)
    rows = cells.reshape(-1, 8).tolist()
    return complete, {tuple(filter(any, zip(row[2::2], row[3::2], strict=True))): bool(row[0]) for row in rows}


def test_instances_of_a_forest_of_two_trees():
    """As in Liu et al.'s Figure 2: a rule is positive if either tree has it, negative if it only fits the source."""
    first_tree = [([a, GAP], [FIRST, A]), ([b, GAP], [B, FIRST]), ([c], [C])]
    second_tree = [([GAP, b, GAP], [B, SECOND, FIRST]), ([a], [A])]  # and c again
    unused = [([a, b], [A, B]), ([GAP, c], [FIRST, C]), ([b], [D])]
    assert instances([a, b, c], [B, C, A], first_tree + second_tree + unused) == (
        True,
        {
            ((0, 3), (1, 3)): True,
            ((1, 3), (2, 3)): True,
            ((2, 3),): True,
            ((0, 3), (0, 1), (2, 3)): True,
            ((0, 1),): True,
            ((1, 2),): False,
            ((0, 2),): False,
            ((0, 2), (1, 2)): False,
            ((1, 3), (1, 2)): False,
            ((0, 3), (0, 2)): False,
        },
    )


def test_each_rule_is_an_instance_of_its_own():
    rows = _native.biparse([a, b], [A, B], [([a], [A]), ([a], [A, B]), ([a], [C]), ([b], [B])], 0)[1].reshape(-1, 4)
    assert sorted((start, positive) for positive, _, start, _ in rows.tolist()) == [(0, 0), (0, 0), (0, 1), (1, 1)]


def test_glue_joins_pieces_only_in_order():
    rules = [([a], [A]), ([b], [B])]
    assert instances([a, b], [A, B], rules) == (True, {((0, 1),): True, ((1, 2),): True})
    assert not instances([a, b], [B, A], rules)[0]


def test_a_pair_that_does_not_parse_gives_the_instances_of_its_largest_pieces():
    rules = [([a, GAP], [A, FIRST]), ([b], [B]), ([a], [A]), ([c], [C])]
    complete, found = instances([a, b, c], [C, A, B], rules)
    assert not complete
    assert found == {((0, 2), (1, 2)): True, ((1, 2),): True, ((2, 3),): True, ((0, 1),): False}


def test_the_fit_is_the_optimum():
    random = np.random.default_rng(1)
    matrix, outcomes = random.random((200, 12)) < 0.3, random.integers(0, 2, 200).astype(float)
    weights = fit_logistic(csr_array(matrix.astype(float)), outcomes, 0.5)
    exact = np.zeros(12)
    for _ in range(20):  # Newton's method
        probability = expit(matrix @ exact)
        curvature = (matrix.T * probability * (1 - probability)) @ matrix + np.eye(12) / 0.5
        exact -= np.linalg.solve(curvature, matrix.T @ (probability - outcomes) + exact / 0.5)
    assert weights == pytest.approx(exact, abs=1e-3)


@pytest.fixture(scope="module")
def feature(tmp_path_factory):
    """The constraints' features of one translation, which they have no weight in, under any settings."""
    folder, random = tmp_path_factory.mktemp("constraints"), Random(4)
    pairs = [random_pair(random) for _ in range(60)]
    trees = {"source": [random_tree(random, source) for source, _, _ in pairs]}
    given = write_lines(folder / "input", ["(N (V (n a) (v b)) (N (n c) (V (v a) (n c))))"])

    def translate(system, **changes):
        settings = {"run.cache": folder / "cache", **{f"constraints.{key}": value for key, value in changes.items()}}
        model = train(folder, pairs, system, trees, settings)
        idle = {f"weights.{name}": 0 for name in model.weights if name.startswith("ssc")}
        return ncode.load(model.path, settings={"trees.input": given, **idle}).translate("a b c a c"), model

    return translate


def test_the_unified_feature_interpolates_the_two_classifiers(feature):
    maxent, logreg, both = (feature(f"hiero+{name}")[0].features["ssc"] for name in ("maxent", "logreg", "ssc"))
    assert maxent != logreg
    assert both == pytest.approx(0.86 * maxent + 0.14 * logreg)
    apart = feature("hiero+ssc", tune_interpolation=True)[0].features
    assert (apart["ssc_maxent"], apart["ssc_logreg"]) == pytest.approx((0.86 * maxent, 0.14 * logreg))


def test_the_prior_is_the_labels_share_of_the_instances(feature):
    uniform, (weighted, model) = feature("hiero+ssc-uniform")[0], feature("hiero+maxent")
    rows = FAMILY.describe(model._translator.folder)
    size = {name: int(str(text).split()[0].replace(",", "")) for name, text in rows.items() if "label" in name}
    labels = general_labels(tree_of("(N (V (n a) (v b)) (N (n c) (V (v a) (n c))))"), 5)
    rules = [units for units in zip(uniform.units, weighted.units, strict=True) if units[0].details["kind"] == "rule"]
    for plain, with_prior in rules:
        start, end = plain.details["span"]
        prior = size[f"label {labels[start * 5 + end - start - 1]}"] / size["all labels"]
        assert 0 < plain.features["ssc"] < 1
        assert with_prior.features["ssc"] == pytest.approx(prior * plain.features["ssc"])
    assert rules


def test_only_spans_as_long_as_the_instances_are_scored(tmp_path):
    random = Random(4)
    pairs = [random_pair(random) for _ in range(60)]
    trees = {"source": [random_tree(random, source) for source, _, _ in pairs]}
    model = train(tmp_path, pairs, "hiero+ssc", trees, {"extraction.max_phrase_length": 3})
    given = write_lines(tmp_path / "input", [random_tree(random, "abcacb")])
    model = ncode.load(model.path, settings={"trees.input": given, "weights.glue": -20})
    rules = [unit for unit in model.translate("a b c a c b").units if unit.details["kind"] == "rule"]
    assert {(len(range(*unit.details["span"])) <= 3, "ssc" in unit.features) for unit in rules} == {(1, 1), (0, 0)}


def test_the_constraints_steer_the_search(feature):
    model = feature("hiero+xp", categories="N,V", classifier="both")[1]
    crossings = []
    for weight in (-50, 50):
        settings = {"trees.input": model.path.parent / "input", "weights.xp_crossing": weight, "weights.matches_V": 1}
        steered = ncode.load(model.path, settings=settings)
        found = steered.translate("a b c a c")
        assert found.score == pytest.approx(math.fsum(steered.weights[k] * v for k, v in found.features.items()))
        crossings.append(found.features["xp_crossing"])
    assert crossings[0] == 0 < crossings[1]


def test_a_sentence_without_a_tree_is_translated_without_them(feature):
    model = feature("hiero+ssc")[1]
    with pytest.warns(UserWarning, match="trees.input"):
        assert model.translate("a b c").features["ssc"] == 0
