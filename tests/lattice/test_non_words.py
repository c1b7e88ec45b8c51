import pytest
from lattices import language

from ncode.lattice.lattice import Arc, Lattice
from ncode.lattice.non_words import without_non_words


def kept(words, non_words=("common",), strip_variants=True):
    lattice = Lattice(tuple(Arc(place, place + 1, word, (-1.0,)) for place, word in enumerate(words.split())))
    [(text, score)] = language(without_non_words(lattice, non_words, strip_variants)).items()
    assert score == -len(lattice.arcs) or not text
    return text


MARKS = "!SIL [noise] [VOCALIZED-NOISE] <sil> <SIL> </s> SENT-START sp sil(2) ++UH++ <SPOKEN_NOISE> <UNK> #0"


@pytest.mark.parametrize("word", MARKS.split())
def test_recognisers_non_words_go_and_their_scores_stay(word):
    assert kept(f"{word} red(2) {word} car {word}") == "red car" and kept(word) == ""


def test_words_that_only_look_odd_stay():
    words = "SP Sil spa [ ] [1] ++ C++ <b> ! #1 (2) f(x) a(1999)"
    assert kept(words) == words


def test_the_list_can_be_extended_replaced_or_emptied():
    assert kept("sp uh {a} red", ("common", "uh", "{*}")) == "red"
    assert kept("sp uh red", ("uh",)) == "sp red"
    assert kept("sp red(2)", (), strip_variants=False) == "sp red(2)"
