import importlib.util
import re
import shutil

import pytest

from ncode.errors import NcodeError
from ncode.text.parser import Parser, check_parser
from ncode.text.sentence import Sentence

WORDS = ("I", "don't", "like", "the", "red", "car", ".")


def is_forest(heads):
    tops = list(range(len(heads)))
    for _ in heads:
        tops = [top if top == -1 else heads[top] for top in tops]
    return set(tops) == {-1}


@pytest.mark.slow
def test_raw_text_is_cut_tagged_and_parsed(stanza_folder):
    lines = ["I don't like the red car.", " ", "We work here. She sings.", "They sing " * 105]
    one, empty, two, long = Parser("en", str(stanza_folder)).parse(lines, tokenized=False)
    assert (one.words, one.text, empty) == (WORDS, lines[0], Sentence(()))
    assert (one.tags[0], one.tags[-1]) == ("PRON", "PUNCT")
    assert (len(two.words), len(long.words)) == (7, 210)
    assert all(is_forest(s.heads) and len(s.relations) == len(s.words) for s in (one, two, long))


@pytest.mark.slow
def test_given_words_and_parses_are_kept(stanza_folder):
    parsed = Sentence(("a",), ("X",), (-1,), ("own",))
    line, words, kept = Parser("en", str(stanza_folder)).parse(
        ["red car. _", Sentence(("New York", "(")), parsed], True
    )
    assert (line.words, words.words, kept) == (("red", "car.", "_"), ("New York", "("), parsed)
    assert is_forest(line.heads) and is_forest(words.heads)


@pytest.mark.slow
def test_trees_are_over_the_given_words(stanza_folder):
    (tree,) = Parser("en", str(stanza_folder), constituency=True).trees([Sentence(("I", "(", "New York"))])
    assert re.findall(r" ([^ ()]+)\)", tree) == ["I", "-LRB-", "New_York"]


@pytest.mark.slow
def test_a_model_trained_through_stanza_parses_what_it_translates(stanza_folder, word_system, example, cli, tmp_path):
    stanza = ["--source-lang", "en", "--set", "text.stanza=source", "--set", f"text.stanza_folder={stanza_folder}"]
    trained = cli(
        "train", example / "dev.en", example / "dev.fr", "-o", tmp_path / "m", "--system", word_system, *stanza
    )
    assert trained.status == 0, trained.err
    translated = cli("translate", tmp_path / "m", example / "test.en")
    assert (translated.status, translated.err, translated.out.count("\n")) == (0, "", 20)


@pytest.mark.slow
def test_missing_and_damaged_models_are_refused_with_the_command_that_fetches_them(stanza_folder, tmp_path):
    with pytest.raises(NcodeError, match=r"none are in .*stanza\.download\('fr', "):
        check_parser("fr", str(stanza_folder))
    shutil.copytree(stanza_folder, tmp_path / "copy")
    (tmp_path / "copy" / "en" / "pos" / "tiny.pt").write_bytes(b"")
    with pytest.raises(NcodeError, match=r"cannot load .*stanza\.download\('en', "):
        Parser("en", str(tmp_path / "copy"))


def test_without_stanza_the_install_command_is_given(monkeypatch):
    monkeypatch.setattr(importlib.util, "find_spec", lambda name: None)
    with pytest.raises(NcodeError, match=r"pip install 'ncode-smt\[parse\]'"):
        Parser("en")
