import itertools
import random

import numpy as np
import pytest

from ncode.alignment.monotone_aligner import _best, _posteriors, align_monotone
from ncode.corpus.bitext import Text, flatten, unflatten


def aligned(pairs):
    source, target = (Text(*flatten([list(map(ord, pair[side])) for pair in pairs])) for side in (0, 1))
    return list(unflatten(align_monotone(source, target), target.starts))


def test_the_runs_that_made_the_corpus_are_found():
    runs = {"a": "A", "b": "B", "c": "", "d": "KS", "e": "E", "f": "JUV", "g": "G"}
    chance = random.Random(1)
    words = ["a" + "".join(chance.choices(list(runs), k=chance.randint(1, 7))) for _ in range(400)]
    found = aligned([(word, "".join(map(runs.get, word))) for word in words])
    assert found == [[i for i, letter in enumerate(word, 1) for _ in runs[letter]] for word in words]


def test_a_doubled_letter_is_always_aligned_alike():
    chance = random.Random(2)
    words = ["".join(chance.sample("abcdefg", 5)) for _ in range(200)]
    found = aligned([(word, word) for word in words] + [(word[:2] + word[1:], word) for word in words[:40]])
    assert len(set(map(tuple, found[200:]))) == 1


def test_a_pair_that_no_runs_can_cover_has_no_links():
    assert aligned([("a", "b" * 11), ("ab", "ab")]) == [[0] * 11, [1, 2]]
    assert aligned([("a", "b" * 11)]) == [[0] * 11]


@pytest.mark.parametrize("seed", range(10))
def test_posteriors_and_the_best_path_are_those_of_all_paths(seed):
    chance = np.random.default_rng(seed)
    sources = int(chance.integers(1, 5))
    targets = int(chance.integers(2, 2 * sources + 1))
    weights = chance.random((3, sources, targets + 1, 1))
    paths = {}
    for lengths in itertools.product(range(3), repeat=sources):
        if sum(lengths) == targets:
            arcs = [(length, i, sum(lengths[:i]), 0) for i, length in enumerate(lengths)]
            paths[tuple(arcs)] = np.prod([weights[arc] for arc in arcs])
    expected = np.zeros_like(weights)
    for arcs, weight in paths.items():
        for arc in arcs:
            expected[arc] += weight / sum(paths.values())
    assert _posteriors(weights) == pytest.approx(expected)
    assert _best(np.log(weights))[0].tolist() == [i + 1 for n, i, _, _ in max(paths, key=paths.get) for _ in range(n)]
