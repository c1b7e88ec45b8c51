import ast
import gzip
import math

import pytest
from lattices import ODD_WORDS, language, random_lattice, read

from ncode.errors import InputError, UsageError
from ncode.lattice import normal
from ncode.lattice.formats.inputs import read_inputs
from ncode.lattice.formats.plf import write_plf
from ncode.lattice.lattice import Arc, Lattice

CLEAN = "((('sí',-0.5,1),('no',-1,2),),(('ya',0,1),),)"
EXPECTED = Lattice((Arc(0, 1, "sí", (-0.5,)), Arc(0, 2, "no", (-1.0,)), Arc(1, 2, "ya", (0.0,))))


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        "((('sí',-0.5,1),('no',-1,2)),(('ya',0,1)))",
        ' ( ( ( "sí" , -5e-1 , 1 ) , ("no", -1.0E+0, 2, ), ), (("ya", -0.0, 1), ), ) ',
        r"(((u's\xed',-0.5,1),(u'n\u006f',-1,2),),((u'ya',0,1),),)",
        r"((('s\xc3\xad',-0.5,1),('no',-1,2),),(('ya',0,1),),)",
        "((('sí',-0.5,1),('no',-1,2),),(('ya',1),),)",
        "((('sí',-0.5),('no',-1,2),),(('ya',None,1),),)",
        "((('sí',{'p': -0.5},1),('no',{\"p\":-1,},2),),(('ya',{},1),),)",
        "((('sí',(-0.5,),1),('no',[-1],2),),(('ya',(0,),1),),)",
        "((('*EPS*',-0.25,1),('no',-1,3),),(('sí',-0.25,1),),(('ya',0,1),),)",
        "((('sí',-0.5,1),('no',-1,2),),(('ya',0,1),),(),)",
        "((('sí',-0.5,2),('no',-1,3),('dead',0,1),),(),(('ya',0,1),),)",
        "(\n (\n  ('sí', -0.5, 1),\n  ('no', -1, 2),\n ),\n (\n  ('ya', 0, 1),\n )\n)\n",
        CLEAN.replace("í", "i\u0301") + "\r\n",
        CLEAN.encode("utf-16"),
        CLEAN.encode("utf-8-sig"),
        gzip.compress(CLEAN.encode(), mtime=0),
    ],
)
def test_spellings_of_one_lattice(tmp_path, content):
    assert read(tmp_path, content) == [EXPECTED]


def test_empty_lattices_keep_their_lines(tmp_path):
    nothing = Lattice(())
    assert read(tmp_path, f"\n()\n{CLEAN}\n((('*EPS*',0,1),),)\n") == [nothing, nothing, EXPECTED, nothing]


def test_escaped_quotes(tmp_path):
    [lattice] = read(tmp_path, r"""((('it\'s',0,1),),(("\"",0,1),),(('\\',0,1),),(("l'a b",0,1),),)""")
    assert [arc.word for arc in lattice.arcs] == ["it's", '"', "\\", "l'a", "b"]


def test_sparse_scores_follow_the_plain_ones_and_are_no_probabilities(tmp_path):
    content = "((('a',1.0,1),),(('b',0.5,x=2,lm_b=-1,1),('c', 0.5, x = 3, 1)),)\n((('a',1,new=1,1),),)"
    first, second = read(tmp_path, content)
    assert [arc.scores for arc in first.arcs] == [(0, 0, 0), (math.log(0.5), -1, 2), (math.log(0.5), 0, 3)]
    assert second.arcs[0].scores == (0, 0, 0, 1)


def test_named_scores_keep_their_places(tmp_path):
    notes = []
    content = "((('a',{'lm':-1,'am':-2},1),),)\n((('a',{'lm':-3},1),),)"
    assert [lattice.arcs[0].scores for lattice in read(tmp_path, content, notify=notes.append)] == [(-2, -1), (0, -3)]
    assert notes == [f"{tmp_path / 'input'}: scores are, in order: am, lm"]


@pytest.mark.parametrize(
    ("scores", "flag", "expected", "note"),
    [
        ([1.0, 0.5, 0], "auto", [0, math.log(0.5), -100], "probabilities"),
        ([0, 1e-5, -0.5, 0.2], "auto", [0, 1e-5, -0.5, 0.2], "logarithms"),
        ([0.5], "log", [0.5], None),
        ([0.001], "probability", [math.log(0.001)], None),
    ],
)
def test_the_convention_is_recognised_and_reported_or_stated(tmp_path, scores, flag, expected, note):
    notes = []
    content = "".join(f"((('a',{score},1),),)\n" for score in scores)
    found = read(tmp_path, content, scores=flag, notify=notes.append)
    assert [lattice.arcs[0].scores[0] for lattice in found] == expected
    assert [message.split()[-1] for message in notes] == ([note] if note else [])


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("((('a',1,2),),)", "past the end"),
        ("((('a',1,0),),)", "cycle"),
        ("((('a',1,1),),(('b',1,-1),),)", "cycle"),
        ("((('a',1,1.5),),)", "whole number"),
        ("((('a',nan,1),),)", "nan"),
        ("((('a',1,1),),(),(('b',1,1),),)", "no path"),
        ("((('a',1,1),)", "before its brackets are closed"),
        ("((('a',1,1),),))", "character 16"),
        ("((('a',-1,1),),)", "--lattice-scores"),
        ("((('a',print('x'),1),),)", "not a number"),
        ("((('a',{1:2},1),),)", "features"),
        ("plain words", "as PLF"),
    ],
)
def test_a_refusal_names_the_line_and_comes_after_the_good_ones(tmp_path, line, cause):
    (tmp_path / "in").write_text(f"((('a',0.5,1),),)\n{line}\n")
    items = read_inputs(tmp_path / "in")
    assert next(items).arcs[0].word == "a"
    with pytest.raises(InputError, match=f"in, line 2: .*{cause}"):
        next(items)


def test_too_many_arcs(tmp_path, monkeypatch):
    monkeypatch.setattr(normal, "MAX_ARCS", 10)
    with pytest.raises(InputError, match="line 1: the lattice has more than 10 arcs"):
        read(tmp_path, "(" + "(('a',0,1),)," * 11 + ")")


@pytest.mark.parametrize("line", ["(((", "(so) it is", "((('a'", "# one", "a=b", "0 1 go", "12 34 56", "one\ntwo", "7"])
def test_text_is_not_taken_for_a_lattice(tmp_path, line):
    assert read(tmp_path, f"{line}\nmore of it\n") == [*line.split("\n"), "more of it"]
    assert read(tmp_path, line) == line.split("\n")


def test_the_format_can_be_stated(tmp_path):
    assert read(tmp_path, CLEAN, "text") == [CLEAN]
    with pytest.raises(UsageError, match="did you mean 'plf'"):
        read(tmp_path, CLEAN, "plff")


def test_written_lattices_are_python_literals_and_come_back_the_same(tmp_path):
    lattices = [random_lattice(seed, [*ODD_WORDS, ""], width=2) for seed in range(100)]
    assert read(tmp_path, "\n".join(map(write_plf, lattices))) == lattices
    for lattice in lattices:
        nodes = ast.literal_eval(write_plf(lattice))
        arcs = [Arc(i, i + step, word, tuple(rest)) for i, node in enumerate(nodes) for word, *rest, step in node]
        assert set(arcs) >= set(lattice.arcs)
    assert any("" in language(lattice) for lattice in lattices)
