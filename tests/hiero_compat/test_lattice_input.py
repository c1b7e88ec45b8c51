"""A lattice translates as the best of its paths would."""

import math
from random import Random

import pytest
from grammars import exhaustive, random_model, write_lines

import ncode
from ncode import Arc, Lattice

WHOLE = {"input.lattice_beam": math.inf, "input.lattice_density": 1000}
FREE = {"extraction.consecutive_nonterminals": True, "extraction.abstract_rules": True}
# The last is how far an arc may lead. Lengths are those of shortest paths, so where they count all are equally long.
CASES = {
    "hiero": ("hiero", {}, 3),
    "unary rules": ("samt", FREE, 3),
    "two passes": ("samt+hiermodels+hierrules", {"search.history": 1}, 3),
    "span model": ("hiero+span", {"search.max_span": 3}, 1),
}


def random_lattice(random, states, reach):
    spans = [(start, start + 1) for start in range(states)]
    spans += [(start, min(states, start + random.randint(1, reach))) for start in random.choices(range(states), k=4)]
    arcs = {(start, end, random.choice("aabbccyz")) for start, end in spans}
    return Lattice(tuple(Arc(*arc, (-random.random(), -2 * random.random())) for arc in sorted(arcs)))


def paths(lattice, state=0):
    onward = [(arc, *rest) for arc in lattice.arcs if arc.start == state for rest in paths(lattice, arc.end)]
    return onward or [()]


def arc_features(model, path):
    vocabulary = model._translator.folder.vocabulary("source")
    rarity = sum(math.log(number or len(vocabulary)) for number in vocabulary.encode(arc.word for arc in path))
    inputs = {f"input_{k + 1}": sum(arc.scores[k] for arc in path) for k in (0, 1)}
    return {"source_words": len(path), "source_rarity": rarity, **inputs}


@pytest.mark.parametrize("case", CASES)
def test_the_unpruned_chart_equals_exhaustive_translation_of_each_path(case, tmp_path):
    random, (system, settings, reach) = Random(case), CASES[case]
    path, weights = random_model(tmp_path, random, system, settings)
    model = ncode.load(path, settings=weights | WHOLE)
    for states in (1, 2, 3, 3, 4):
        lattice, expected = random_lattice(random, states, reach), {}
        for arcs in paths(lattice):
            own = sum(model.weights[name] * value for name, value in arc_features(model, arcs).items())
            for words, score in exhaustive(model, [arc.word for arc in arcs]).items():
                expected[words] = max(score + own, expected.get(words, -math.inf))
        found = model.translate(lattice, nbest=200).alternatives
        assert [each.score for each in found] == pytest.approx(sorted(expected.values())[::-1][:200], abs=1e-3)
        assert [each.score for each in found] == pytest.approx([expected[each.words] for each in found], abs=1e-3)


@pytest.mark.parametrize("pruning", [{"beam": 1}, {"beam": 20, "max_span": 3}, {"label_margin": 0, "history": 1}])
def test_a_pruned_search_reads_one_whole_path_and_scores_it_truly(pruning, tmp_path):
    random = Random(5)
    path, weights = random_model(tmp_path, random, "samt+all", {"search.beam": 20})
    model = ncode.load(path, settings=weights | WHOLE | {f"search.{key}": value for key, value in pruning.items()})
    for _ in range(10):
        lattice = random_lattice(random, 12, 6)
        for found in model.translate(lattice, nbest=5).alternatives:
            reading = [p for p in paths(lattice) if tuple(arc.word for arc in p) == found.source]
            features = [pytest.approx(arc_features(model, arcs), abs=1e-3) for arcs in reading]
            assert {name: found.features[name] for name in arc_features(model, ())} in features
            assert found.score == pytest.approx(sum(model.weights[k] * v for k, v in found.features.items()), abs=1e-3)
            assert sorted(i for unit in found.units for i in unit.source_positions) == [*range(len(found.source))]


def test_compare_tunes_and_tests_on_lattices(cli, example, tmp_path):
    """The first score misleads and the second is right, which only tuning can tell."""

    def lattices(name):
        lines = (example / f"{name}.en").read_text("utf-8").splitlines()[:40]
        choices = {"the": "my", "my": "your", "your": "the", "a": "this"}
        columns = [
            [f"(({w!r},-2,0,1),({choices[w]!r},0,-1,1),)," if w in choices else f"(({w!r},0,0,1),)," for w in words]
            for words in map(str.split, lines)
        ]
        references = write_lines(tmp_path / f"{name}.fr", (example / f"{name}.fr").read_text("utf-8").splitlines()[:40])
        return write_lines(tmp_path / f"{name}.plf", (f"({''.join(row)})" for row in columns)), references

    (dev, dev_ref), (test, test_ref) = lattices("dev"), lattices("test")
    settings = ["extraction.max_phrase_length=4", "search.beam=10", "tuning.rounds=4", "input.lattice_beam=20"]
    result = cli(
        *("compare", example / "train.en", example / "train.fr"),
        *("--systems", "hiero", "--dev", dev, "--dev-ref", dev_ref, "--test", test, "--test-ref", test_ref),
        *("-o", tmp_path / "out", *(word for setting in settings for word in ("--set", setting))),
    )
    assert result.status == 0, result.err
    weights = ncode.load(next((tmp_path / "out").rglob("manifest.json")).parent).weights
    assert weights["input_1"] < 0.8 < weights["input_2"]
