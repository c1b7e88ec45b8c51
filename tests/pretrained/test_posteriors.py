import math
import random
from collections import Counter

import pytest
from graphs import every_derivation

from ncode import _native
from ncode.corpus.vocabulary import BEGIN, END
from ncode.decoder.derivation import COPY, TAIL, WORD


def random_lattice(rng):
    graph = _native.ExplicitGraph(7)
    graph.add_edge(0, [], 0, [])
    for head in range(1, 7):
        for _ in range(rng.randint(1, 3)):
            words = [(rng.choice([WORD, COPY]), rng.randint(3, 5)) for _ in range(rng.randint(0, 3))]
            links = [(head, 1 + place) for place in range(len(words))]
            graph.add_edge(head, [rng.randrange(head)], rng.uniform(-2, 2), [(TAIL, 0), *words], [], [head], links)
    return graph


@pytest.mark.parametrize("seed", range(20))
def test_posteriors_are_those_of_all_paths_enumerated(seed):
    graph = random_lattice(random.Random(seed))
    paths, ngrams, links = every_derivation(graph), Counter(), Counter()
    total = sum(math.exp(0.7 * score) for score, _, _ in paths)
    for score, words, edges in paths:
        share, padded = math.exp(0.7 * score) / total, [BEGIN] * 4 + words + [END]
        for end in range(5, len(padded) + 1):
            ngrams.update({tuple(padded[end - size : end]): share for size in range(2, 6)})
        for head, _, _, symbols in map(graph.edge, edges):
            for kind, value in symbols[1:]:
                links[head, value if kind == WORD else ~value] += share
    found = [{tuple(key): count for key, count in table} for table in _native.posteriors(graph, 0.7, 0)]
    assert found == [pytest.approx(dict(ngrams)), pytest.approx(dict(links))]
