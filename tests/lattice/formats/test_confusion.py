import math

import pytest
from lattices import language, read

from ncode.errors import InputError

MOSES = "the 1.0\nred 0.75 *EPS* 0.25\n2 0.5 cars 0.5\n"
MESH = """name u1
numaligns 4
posterior 2
align 0 the 2
info 0 the 0.1 0.2 -30 -2 : :
align 1 red 1.5 *DELETE* 0.5
reference 1 red
align 2 *DELETE* 2
align 3 2 1 cars 1
posterior 3 1.9
time 3 0.70
"""
EXPECTED = {"the red 2": 0.375, "the red cars": 0.375, "the 2": 0.125, "the cars": 0.125}


def probabilities(lattice):
    return {words: math.exp(score) for words, score in language(lattice).items()}


@pytest.mark.parametrize("stated", ["auto", "cn"])
@pytest.mark.parametrize("content", [MOSES + "\n" + MOSES, (MOSES.replace(" ", "\t") + "\n") * 2, MESH * 2])
def test_networks_and_meshes(tmp_path, content, stated):
    assert [probabilities(lattice) for lattice in read(tmp_path, content, stated)] == [pytest.approx(EXPECTED)] * 2


def test_empty_networks_keep_their_lines_and_meshes_their_names(tmp_path):
    assert [len(each.arcs) > 0 for each in read(tmp_path, f"\n{MOSES}\n\n{MOSES}\n")] == [False, True, False, True]
    assert [each.key for each in read(tmp_path, f"name u0\nnumaligns 0\nposterior 1\n{MESH}")] == ["u0", "u1"]


@pytest.mark.parametrize("scores", [(0.5, 0.25), (0.5, 0.25, 0.125)])
def test_several_scores_for_each_word(tmp_path, scores):
    written = " ".join(map(str, scores))
    [lattice] = read(tmp_path, f"a {written} b {written}\n")
    assert [(arc.word, arc.scores) for arc in lattice.arcs] == [(w, tuple(map(math.log, scores))) for w in "ab"]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (MOSES + "a 0.5 b\n", "line 4: cannot read 'a 0.5 b'"),
        (MESH.replace("align 2", "align 4"), "line 8: cannot read 'align 4"),
        (MESH.partition("align 2")[0], "ends after 2 of its slots"),
        (MESH.partition("align 2")[0] + MESH, "line 8: the mesh ends after 2"),
    ],
)
def test_refusals(tmp_path, content, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, content, "cn")
