import math
from collections import defaultdict

import pytest
from graphs import every_derivation, random_graph
from sacrebleu.metrics import BLEU

from ncode._native import ExplicitGraph
from ncode.decoder.derivation import TAIL, WORD

SPELLINGS = [0, 1, 0]


def spelt(words):
    return tuple(word if word >= 0 else ~SPELLINGS[~word] for word in words)


def small_graphs(count):
    for seed in range(count):
        graph = random_graph(seed, *[(9, 1), (5, 2), (3, 3)][seed % 3])
        yield graph, every_derivation(graph)


def test_derivations_are_those_of_exhaustive_enumeration_best_first():
    for graph, expected in small_graphs(150):
        found = graph.nbest(len(expected) + 5, distinct=False)
        assert sorted(found) == sorted(expected)
        assert [score for score, _, _ in found] == sorted((score for score, _, _ in expected), reverse=True)
        assert graph.best() == (found[0] if found else None)


def test_distinct_list_has_the_best_derivation_of_each_output():
    for graph, expected in small_graphs(150):
        best = {spelt(words): score for score, words, _ in sorted(expected)}
        found = graph.nbest(len(expected) + 5, SPELLINGS)
        assert {spelt(words): score for score, words, _ in found} == best
        assert [score for score, _, _ in found] == sorted(best.values(), reverse=True)
        assert graph.nbest(3, SPELLINGS) == found[:3]


def test_candidate_arrays_hold_the_list_with_features_that_give_its_scores():
    for graph, _ in small_graphs(30):
        found = graph.nbest(20, SPELLINGS)
        words, lengths, features = graph.candidates(20, SPELLINGS)
        assert words.tolist() == [word for _, output, _ in found for word in output]
        assert lengths.tolist() == [len(output) for _, output, _ in found]
        assert (features.reshape(-1, 2) @ [1, 2]).tolist() == [score for score, _, _ in found]


def test_minimum_risk_ranks_by_sacrebleus_expected_sentence_bleu_summed_over_derivations():
    bleu = BLEU(tokenize="none", smooth_method="add-k", smooth_value=1, effective_order=True)
    checked = 0
    for graph, expected in small_graphs(60):
        masses = defaultdict(float)
        for score, words, _ in expected:
            masses[" ".join(map(str, spelt(words)))] += math.exp(0.3 * score)
        if not 2 < len(masses) < 15:
            continue
        ranked = [" ".join(map(str, spelt(words))) for _, words, _ in graph.minimum_risk(15, 10**6, 0.3, SPELLINGS)]
        gains = [
            sum(mass * (bleu.sentence_score(a, [b]).score if a != b else 100) for b, mass in masses.items())
            for a in ranked
        ]
        assert set(ranked) == set(masses)
        assert gains == pytest.approx(sorted(gains, reverse=True))
        checked += 1
    assert checked > 10


def test_a_deep_graph_does_not_overflow_the_stack():
    depth = 100_000
    graph = ExplicitGraph(depth)
    graph.add_edge(0, [], 0, [(WORD, 1)])
    graph.add_edge(0, [], -1, [(WORD, 2)])
    for node in range(1, depth):
        graph.add_edge(node, [node - 1], 0, [(TAIL, 0), (WORD, 0)])
    assert [(score, words[0], len(words)) for score, words, _ in graph.nbest(3)] == [(0, 1, depth), (-1, 2, depth)]


@pytest.mark.parametrize("edge", [(2, [], 0, []), (1, [1], 0, []), (1, [-1], 0, []), (1, [], 0, [(TAIL, 0)])])
def test_a_malformed_graph_is_refused(edge):
    graph = ExplicitGraph(2)
    graph.add_edge(*edge)
    with pytest.raises(ValueError, match="edge"):
        graph.best()
    with pytest.raises(ValueError, match="edge"):
        graph.nbest(2)


def test_edges_without_a_finite_score_are_left_out():
    graph = ExplicitGraph(1)
    for word, score in enumerate([math.nan, -math.inf, -1, math.inf]):
        graph.add_edge(0, [], score, [(WORD, word)])
    assert graph.nbest(5) == [graph.best()] == [(-1, [2], [2])]
