"""A translation closes the expressions that it opens."""

import pytest
from models import trained_on

import ncode

NOUNS = [a + b for a in "bcdfg" for b in "aeiou"]


def pairs():
    """The aligner has linked no far part, and fillers are longer than any n-gram."""
    for number, noun in enumerate(NOUNS):
        words = [noun, *(NOUNS[(number + step) % len(NOUNS)] for step in (3, 7, 11, 12))]
        ours, theirs = " ".join(words), " ".join(words).upper()
        links = " ".join(f"{i}-{i}" for i in range(6))
        yield f"adds {ours}", f"fügt {theirs} hinzu", links
        for verb in ("sees", "likes", "takes", "has", "is", "was", "does", "gets", "puts", "makes"):
            yield f"{verb} {ours}", f"{verb.upper()} {theirs}", links


@pytest.fixture(scope="module")
def model(tmp_path_factory):
    return trained_on(tmp_path_factory.mktemp("expressions"), list(pairs()), "ncode")


def test_a_unit_works_with_a_filler_that_it_never_met(model):
    translation = model.translate("adds gu zorg ba ba ce do")
    assert translation.text == "fügt GU zorg BA BA CE DO hinzu"
    assert [unit.target for unit in translation.units if unit.source == ("adds",)] == [("fügt",), ("hinzu",)]


def test_only_what_stays_open_is_penalised(model):
    entries = ncode.load(model.path, settings={"search.beam": 200}).translate("adds gu ba ce", nbest=200).alternatives
    for entry in entries:
        stays_open = "fügt" in entry.words[:-1] and "hinzu" not in entry.words[entry.words.index("fügt") :]
        assert (entry.features["unclosed"] < -1e-4) == stays_open
    assert model.translate("sees gu ba ce").features["unclosed"] == 0


def test_a_setting_keeps_the_alignment_as_given(tmp_path):
    given = trained_on(tmp_path, list(pairs()), "ncode", {"alignment.repair": False})
    assert "split" not in {unit.details["kind"] for unit in given.translate("adds gu zorg ba ba ce do").units}
