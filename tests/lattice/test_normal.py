import math
import random

import pytest
from lattices import language, random_graph, random_lattice, strings, walks

from ncode.errors import UsageError
from ncode.lattice import normal
from ncode.lattice.chunks import chunk_lattice
from ncode.lattice.lattice import Arc, Lattice
from ncode.lattice.normal import LatticeError, map_words, normalise
from ncode.lattice.pruning import best_path, prune
from ncode.translation.source_checks import checked


def assert_normal(lattice):
    arcs = lattice.arcs
    assert [arc.start for arc in arcs] == sorted(arc.start for arc in arcs)
    assert all(arc.start < arc.end and arc.word for arc in arcs)
    assert len({len(arc.scores) for arc in arcs}) <= 1
    assert {arc for path in walks(arcs) for arc in path} == set(arcs)
    assert {arc.start for arc in arcs} == set(range(max((arc.end for arc in arcs), default=0)))


def sausage(slots, words, skip=False):
    arcs = [Arc(slot, slot + 1, f"w{word}", (-word / 4,)) for slot in range(slots) for word in range(words)]
    arcs += [Arc(slot, slot + 1, "", (-1.0,)) for slot in range(slots) if skip]
    return normalise(arcs, 0, [(slots, ())])


def test_epsilons_and_dead_ends_go_and_every_string_keeps_its_best_score():
    for seed in range(300):
        arcs, last = random_graph(seed, ["a", "b", ""], width=2)
        arcs.append(Arc(0, 99, "dead", ()))
        lattice = normalise(arcs, 0, [(last, ())])
        assert_normal(lattice)
        assert language(lattice) == (strings(arcs, 0, last) if lattice.arcs else {"": 0})


def test_the_numbering_of_states_and_the_order_of_arcs_make_no_difference():
    for seed in range(300):
        chance = random.Random(seed)
        arcs, last = random_graph(seed, ["a", "b", "c", ""])
        name = chance.sample(range(100), last + 1)
        other = [Arc(name[start], name[end], *rest) for start, end, *rest in chance.sample(arcs, len(arcs))]
        assert normalise(other, name[0], [(name[last], ())]) == normalise(arcs, 0, [(last, ())])


def test_several_final_states_with_weights():
    arcs = [Arc(0, 1, "a", (-1.0,)), Arc(1, 2, "b", (-1.0,))]
    assert language(normalise(arcs, 0, [(0, (-9.0,)), (1, (-0.5,)), (2, ())])) == {"": -9, "a": -1.5, "a b": -2}


@pytest.mark.parametrize(
    ("arcs", "cause"),
    [
        ([Arc(0, 1, "a"), Arc(1, 0, "b")], "cycle"),
        ([Arc(0, 1, "a"), Arc(1, 1, "")], "cycle"),
        ([Arc(0, 1, "a", (math.nan,))], "score nan"),
        ([Arc(0, 1, "a", (math.inf,))], "score inf"),
        ([Arc(0, 1, "a", (-1e300,))], "must be numbers within"),
        ([Arc(0, 2, "a")], "no path"),
        ([Arc(0, 1, "a", (-math.inf,))], "no path"),
        ([Arc(0, 1, "a", (0.0,) * 9)], "9 scores"),
    ],
)
def test_refusals(arcs, cause):
    with pytest.raises(LatticeError, match=cause):
        normalise(arcs, 0, [(1, ())])


def test_the_limit_holds_before_and_after_epsilons_are_removed(monkeypatch):
    monkeypatch.setattr(normal, "MAX_ARCS", 100)
    assert len(sausage(20, 4).arcs) == 80
    for arguments in [(26, 4), (20, 4, True)]:
        with pytest.raises(LatticeError, match="more than 100 arcs"):
            sausage(*arguments)


def test_a_long_confusion_network_with_skips_stays_linear():
    lattice = sausage(150, 3, skip=True)
    assert len(lattice.arcs) <= 150 * (normal.MAX_INHERITED + 6)
    assert [arc.word for arc in best_path(lattice)] == ["w0"] * 150


def test_words_can_become_several_or_none():
    lattice = Lattice((Arc(0, 1, "don't", (-1.0,)), Arc(0, 1, "uh", (-2.0,)), Arc(1, 2, "go", (-4.0,))))
    spellings = {"don't": ("do", "n't"), "uh": (), "go": ("go",)}
    assert language(map_words(lattice, spellings.get)) == {"do n't go": -5, "go": -6}


def test_pruning_keeps_exactly_the_arcs_on_paths_within_the_beam():
    for seed in range(200):
        lattice = random_lattice(seed, [f"w{number}" for number in range(50)], width=2)
        scored = [(sum(sum(arc.scores) for arc in path), path) for path in walks(lattice.arcs)]
        best = max(score for score, _ in scored)
        pruned = prune(lattice, 3, math.inf)
        assert_normal(pruned)
        near = {arc for score, path in scored if score >= best - 3 for arc in path}
        assert sorted(arc[2:] for arc in pruned.arcs) == sorted(arc[2:] for arc in near)
        assert sum(sum(arc.scores) for arc in best_path(lattice)) == best
        assert max(language(prune(lattice, 100, 1)).values()) == best


def test_density_is_capped_even_when_all_paths_tie():
    lattice = normalise([Arc(slot, slot + 1, f"w{word}") for slot in range(10) for word in range(50)], 0, [(10, ())])
    assert len(prune(lattice, 5, 4).arcs) == 40
    assert prune(lattice, 5, 50) is lattice


def test_chunks_are_short_and_keep_the_best_path():
    for seed in range(100):
        lattice = random_lattice(seed, states=14)
        chunks = chunk_lattice(lattice, 2)
        assert all(len(best_path(chunk)) >= 1 for chunk in chunks)
        assert sum(max(language(chunk).values()) for chunk in chunks) == max(language(lattice).values())
    chunks = chunk_lattice(sausage(250, 3), 100)
    assert [len(chunk.arcs) for chunk in chunks] == [300, 300, 150]


def test_a_lattice_that_a_user_built_is_mended_or_refused():
    built = Lattice((Arc(5, 9, "b"), Arc(0, 5, "a", (-1.0,)), Arc(0, 3, "dead")))
    assert checked(built) == Lattice((Arc(0, 1, "a", (-1.0,)), Arc(1, 2, "b", (0.0,))))
    with pytest.raises(UsageError, match="cycle"):
        checked(Lattice((Arc(0, 1, "a"), Arc(1, 1, "b"))))
