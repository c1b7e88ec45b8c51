import math

import pytest
from lattices import language, read

from ncode.errors import InputError
from ncode.lattice.lattice import Arc

ON_LINKS = """# a comment
VERSION=1.0
UTTERANCE="one two"
lmscale=4.0 wdpenalty=-2.0
N=4 L=4
I=0 t=0.00
I=1 t=0.10
I=2 t=0.50
I=3 t=0.90
J=0 S=0 E=1 W=!ENTER a=-4 l=0
J=1 S=1 E=2 W=it v=0 a=-8 l=-1
J=2 S=1 E=2 W=at d=:ae,0.2:t,0.2: a=-12 l=-2
J=3 S=2 E=3 W=rains a=-16 l=-3
"""
ON_NODES = """VERSION=1.0
lmscale=4.0
wdpenalty=-2.0
start=4 end=0
NODES=5\tLINKS=5
I=0 WORD=rains
I=1 WORD=it
I=2 WORD=at
I=3 WORD=!NULL
I=4 WORD=<s>
J=0 START=4 END=3 acoustic=-4
J=1 START=3 END=1 acoustic=-8 language=-1
J=2 START=3 END=2 acoustic=-12 language=-2
J=3 START=1 END=0 acoustic=-16 language=-3
J=4 START=2 END=0 acoustic=-16 language=-3
"""


def test_scores_are_language_then_acoustic_on_the_language_models_scale(tmp_path):
    [lattice] = read(tmp_path, ON_LINKS)
    assert lattice.arcs == (Arc(0, 1, "at", (-2.5, -4)), Arc(0, 1, "it", (-1.5, -3)), Arc(1, 2, "rains", (-3.5, -4)))


def test_words_on_nodes_and_files_joined_end_to_end(tmp_path):
    without_nodes = "".join(line for line in ON_LINKS.splitlines(True) if not line.startswith("I="))
    found = read(tmp_path, ON_LINKS + ON_NODES + without_nodes + without_nodes)
    assert [language(lattice) for lattice in found] == [{"it rains": -12, "at rains": -14}] * 4


@pytest.mark.parametrize(("base", "field"), [("base=10", "l=-2"), ("base=0", "a=0.01"), ("", "p=0.01")])
def test_bases(tmp_path, base, field):
    [lattice] = read(tmp_path, f"{base}\nN=2 L=1\nJ=0 S=0 E=1 W=a {field}\n")
    assert lattice.arcs[0].scores == pytest.approx((math.log(0.01),))


@pytest.mark.parametrize(
    ("written", "word"),
    [
        (r"s\303\255", "sí"),
        (r"\'em", "'em"),
        ("'em", "'em"),
        ('"it\'s"', "it's"),
        (r"\\", "\\"),
        ("a=b", "a=b"),
        ("#", "#"),
    ],
)
def test_quotes_and_escapes(tmp_path, written, word):
    assert language(read(tmp_path, f"N=2 L=1\nJ=0 S=0 E=1 W={written} v=1\n")[0]) == {word: 0}


def test_sub_lattices(tmp_path):
    digit = "SUBLAT=digit\nN=2 L=2\nJ=0 S=0 E=1 W=one\nJ=1 S=0 E=1 W=two\n.\n"
    main = "VERSION=1.0\nN=3 L=2\nI=0 W=dial\nI=1 L=digit\nI=2 L=digit\nJ=0 S=0 E=1\nJ=1 S=1 E=2\n"
    [lattice] = read(tmp_path, digit + main)
    assert set(language(lattice)) == {f"dial {a} {b}" for a in ("one", "two") for b in ("one", "two")}


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("S=2 E=3", "S=2 E=4", "line 13: E=4 is past the last"),
        ("S=1 E=2 W=at", "S=2 E=1 W=at", "line 2: the lattice has a cycle"),
        ("a=-8", "a=nan", "line 11: a=nan is not a number"),
        ("L=4", "L=5", "announces L=5 links and has 4"),
        ("L=4", "L=3", "line 13: this node or link is outside"),
        ("J=1 S=1", "J=1", "line 11: the field S= is missing"),
        ("N=4", "start=3 end=0 N=4", "no path"),
        ("t=0.10", "L=other", "'other' is not defined"),
        ("t=0.10", "what", "line 7: cannot read 'what'"),
    ],
)
def test_refusals(tmp_path, old, new, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, ON_LINKS.replace(old, new))
