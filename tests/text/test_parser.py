import importlib.util
import re
import shutil

import pytest
from models import edit_manifest

import ncode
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
def test_no_word_is_replaced_by_stanzas_mark(stanza_folder):
    lines = ["We sing.", f"I like {'car' * 100} here.", f"<UNK> {'a' * 3000}"]
    parsed = Parser("en", str(stanza_folder)).parse(lines, tokenized=False)
    assert ["".join(sentence.words) for sentence in parsed] == [line.replace(" ", "") for line in lines]
    assert max(map(len, parsed[1].words)) > 100  # the limit of this tokeniser


@pytest.fixture(scope="module")
def model(stanza_folder, word_system, example, tmp_path_factory):
    settings = {"text.source_lang": "en", "text.stanza": "source", "text.stanza_folder": stanza_folder}
    output = tmp_path_factory.mktemp("parsed") / "model"
    return ncode.train(example / "dev.en", example / "dev.fr", output=output, system=word_system, settings=settings)


@pytest.fixture
def batches(monkeypatch):
    """How many sentences each call of Stanza had."""
    sizes, parse = [], Parser.parse

    def counted(self, items, tokenized):
        sizes.append(len(items))
        return parse(self, items, tokenized)

    monkeypatch.setattr(Parser, "parse", counted)
    return sizes


@pytest.mark.slow
def test_a_model_trained_through_stanza_parses_in_batches(model, stanza_folder, example, cli, tmp_path, batches):
    url = "http://example.org/" + "a" * 300
    lines = [*(example / "test.en").read_text().splitlines(), "", f"We sing. I like {url}"]
    alone = [model.translate(line).text for line in lines]
    assert batches == [1] * 20 + [2] and url in alone[-1]
    (tmp_path / "in").write_text("".join(f"{line}\n" for line in lines * 10))
    batches.clear()
    result = cli("translate", model.path, tmp_path / "in", "--set", f"text.stanza_folder={stanza_folder}")
    assert (result.status, result.err, result.out.splitlines()) == (0, "", alone * 10)
    assert max(batches) > 10 and len(batches) < 100


@pytest.mark.slow
def test_an_error_in_a_batch_comes_after_the_translations_before_it(model):
    results = model.translate_all(["We sing."] * 9 + [Sentence((None,))] + ["We sing."] * 30)
    assert len([next(results) for _ in range(9)]) == 9
    with pytest.raises(ncode.UsageError):
        next(results)


@pytest.mark.slow
def test_tokenize_gives_stanzas_words(model, stanza_folder, cli, tmp_path, batches):
    (tmp_path / "in").write_text("I don't like the red car.\n\n")
    result = cli("tokenize", model.path, tmp_path / "in", "--set", f"text.stanza_folder={stanza_folder}")
    assert result.out == " ".join(WORDS) + "\n\n" and batches == [2]


@pytest.mark.slow
def test_a_model_never_chooses_what_stanza_loads(model, stanza_folder, tmp_path, monkeypatch):
    import stanza

    calls = []
    monkeypatch.delenv("STANZA_RESOURCES_DIR", raising=False)
    monkeypatch.setattr(stanza, "Pipeline", lambda language, **options: calls.append(options) or 1 / 0)
    copy = shutil.copytree(model.path, tmp_path / "model")
    edit_manifest(copy, lambda content: content["settings"].update({"text.stanza_folder": str(stanza_folder)}))
    with pytest.warns(UserWarning, match="--set text.stanza_folder=DIR"):
        assert ncode.load(copy).translate("We sing.").text
    edit_manifest(copy, lambda content: content["settings"].update({"text.source_lang": f"{stanza_folder}/en"}))
    with pytest.warns(UserWarning, match="is not a language"):
        ncode.load(copy).translate("We sing.")
    assert len(calls) == 1 and "dir" not in calls[0]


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
