import pytest
from inspected import model_of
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


@pytest.mark.filterwarnings("ignore:the model was trained with tags")
@pytest.mark.parametrize("system", ["ncode", "hiero"])
def test_none_reaches_a_translation_unless_the_list_is_changed(cli, tmp_path, system):
    words = ["!SIL", "the", "[noise]", "red(2)", "car", "<sil>", "</s>"]
    (tmp_path / "in").write_text("".join(f"{i} {i + 1} {word} 1,2,3\n" for i, word in enumerate(words)) + "7\n")
    call = "translate", model_of(system).path, tmp_path / "in"
    assert cli(*call).out == "la voiture rouge\n"
    assert cli(*call, "--set", "input.non_words=common,red").out == "la voiture\n"
    assert "SIL" in cli(*call, "--set", "input.non_words=").out
