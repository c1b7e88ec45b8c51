from random import Random

import pytest
from grammars import exhaustive, random_model

import ncode

FREE = {"extraction.consecutive_nonterminals": True, "extraction.abstract_rules": True}
CASES = {
    "hiero": ("hiero", {}),
    "bigrams and a span limit": ("hiero", {"lm.order": 2, "search.max_span": 2}),
    "unigrams": ("hiero", {"lm.order": 1}),
    "three nonterminals": ("hiero+span", {"extraction.max_nonterminals": 3, "extraction.tight_phrases": True, **FREE}),
    "unary rules": ("samt", FREE),
    "two kinds of label": ("samt+all", {}),
    "two passes": ("hiero", {"search.history": 1}),
    "two passes with labels": ("samt+all", {"search.history": 2}),
}


@pytest.mark.parametrize("case", CASES)
def test_the_unpruned_chart_equals_exhaustive_search(case, tmp_path):
    random = Random(case)
    path, weights = random_model(tmp_path, random, *CASES[case])
    model, compared = ncode.load(path, settings={**weights, "memory.recall": False}), 0
    for length in (1, 2, 3, 4, 4, 5):
        words = random.choices("abcz", [4, 4, 4, 1], k=length)
        expected = exhaustive(model, words)
        found = model.translate(" ".join(words), nbest=300).alternatives
        best = sorted(expected.values(), reverse=True)[:300]
        assert [each.score for each in found] == pytest.approx(best, abs=1e-3)
        assert [each.score for each in found] == pytest.approx([expected[each.words] for each in found], abs=1e-3)
        assert model.translate(" ".join(words)).score == pytest.approx(best[0], abs=1e-3)
        compared += len(found)
    assert compared > 30


PRUNINGS = [{"beam": 1}, {"beam": 3, "history": 1}, {"label_limit": 1}, {"label_margin": 0}]
PRUNINGS += [{"cell_limit": 1}, {"cell_margin": 0}, {"max_span": 1}]
PRUNINGS += [{"label_pruning": entry} for entry in ("X:1:inf", "X:999:0", "GLUE:1:inf", "GLUE:999:0")]


@pytest.fixture(scope="module")
def labelled(tmp_path_factory):
    return random_model(tmp_path_factory.mktemp("labelled"), Random(1), "samt+all", {})


@pytest.mark.parametrize("pruning", PRUNINGS, ids=str)
def test_pruning_shrinks_the_graph_but_scores_stay_true(labelled, pruning):
    path, weights = labelled
    whole = ncode.load(path, settings=weights)
    pruned = ncode.load(path, settings=weights | {f"search.{key}": value for key, value in pruning.items()})
    source = ncode.Sentence(tuple("abcab"))
    graphs = [model._translator.engine.search(source, alternatives=True) for model in (pruned, whole)]
    assert graphs[0].edge_count < graphs[1].edge_count
    assert pruned.translate(source).score <= whole.translate(source).score + 1e-4
    for found in pruned.translate(source, nbest=20).alternatives:
        total = sum(pruned.weights[name] * value for name, value in found.features.items())
        assert found.score == pytest.approx(total, abs=1e-3)


def test_a_labels_own_limits_replace_the_general_ones(labelled):
    def edges(**search):
        model = ncode.load(labelled[0], settings=labelled[1] | {f"search.{k}": v for k, v in search.items()})
        return model._translator.engine.search(ncode.Sentence(tuple("abcab")), alternatives=True).edge_count

    labels = ncode.load(labelled[0])._translator.engine.model.grammar.labels
    assert edges(label_pruning=[f"{label}:2:inf" for label in labels]) == edges(label_limit=2)
    assert edges(label_limit=2) < edges(label_limit=2, label_pruning="X:50:inf") < edges()
    with pytest.warns(UserWarning, match="'PRP:NP', which is no label"):
        edges(label_limit=2, label_pruning="PRP:NP:5:5")
    for wrong in ("X", "X:0:1", "X:1:nan", "X:1.5:1", ":1:1", f"X:{2**31}:1"):
        with pytest.raises(ncode.UsageError, match="as in NP:50:8"):
            edges(label_pruning=wrong)


def test_units_form_a_tree_over_the_sentence(labelled):
    model = ncode.load(labelled[0], settings={"search.beam": 20, "search.max_span": 4})
    words = Random(2).choices("abcz", k=60)
    translation = model.translate(" ".join(words))
    units = translation.units
    assert sorted(child for unit in units for child in unit.children) == list(range(len(units) - 1))
    assert sorted(position for unit in units for position in unit.target_positions) == [*range(len(translation.words))]
    for unit in units:
        below = [position for child in unit.children for position in range(*units[child].details["span"])]
        assert sorted([*below, *unit.source_positions]) == list(range(*unit.details["span"]))
        assert unit.details["kind"] == "glue" or len(range(*unit.details["span"])) <= 4
    assert units[-1].details["span"] == [0, 60]


def test_threads_give_the_same_translations(labelled):
    random = Random(3)
    lines = [" ".join(random.choices("abcz", k=random.randint(0, 12))) for _ in range(60)]
    models = [ncode.load(labelled[0], settings={"search.beam": 20}) for _ in range(2)]
    one, four = (
        [(t.text, t.score) for t in m.translate_all(lines, threads=n)] for m, n in zip(models, (1, 4), strict=True)
    )
    assert one == four
