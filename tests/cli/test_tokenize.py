import pytest
from inspected import CORPUS, EXAMPLES
from models import is_refusal, trained_on

import ncode
from ncode.formats.conllu import read_sentences

UNTUNED = {"tuning.rounds": 0}
ODD_LINES = ["The <b>red</b> car costs 1 200 €.", "", "- Paul sings. He has %s (two) “cars”!", "# text = _", "<br>"]


@pytest.fixture(scope="module")
def model(tmp_path_factory):
    output = tmp_path_factory.mktemp("tokenize") / "model"
    return ncode.train(CORPUS / "train.en", CORPUS / "train.fr", output=output, system="monotone", settings=UNTUNED)


def test_each_side_is_written_in_the_words_that_the_model_translates_from_and_into(cli, model, tmp_path):
    lines = (CORPUS / "test.en").read_text().splitlines()
    translations = [model.translate(line) for line in lines]
    assert cli("tokenize", model.path, CORPUS / "test.en").out.splitlines() == [
        " ".join(t.source) for t in translations
    ]
    (tmp_path / "in").write_text("La voiture de Paul n'est pas rouge.\n\nIl a 1 200 chats.\n")
    result = cli("tokenize", model.path, tmp_path / "in", "--side", "target")
    assert result.out == "la voiture de Paul n' est pas rouge .\n\nil a ⟨number⟩ chats .\n"


@pytest.mark.parametrize("side", ["source", "target"])
def test_conllu_has_the_same_tokens_as_they_were_written(cli, model, tmp_path, side):
    (tmp_path / "in").write_text("".join(f"{line}\n" for line in ODD_LINES))
    words = cli("tokenize", model.path, tmp_path / "in", "--side", side).out
    assert cli("tokenize", model.path, tmp_path / "in", "--side", side, "-o", tmp_path / "out.conllu").status == 0
    sentences = list(read_sentences(tmp_path / "out.conllu"))
    assert [len(sentence.words) for sentence in sentences] == [len(line.split()) for line in words.splitlines()]
    assert sentences[0].words == ("The", "red", "car", "costs", "1 200", "€", ".")


def test_given_parses_are_kept(cli, model, tmp_path):
    cli("tokenize", model.path, CORPUS / "test.en.conllu", "-o", tmp_path / "out.conllu")
    assert list(read_sentences(tmp_path / "out.conllu")) == list(read_sentences(CORPUS / "test.en.conllu"))


def test_the_output_serves_an_alignment_and_a_language_model(cli, model, tmp_path):
    """The example's alignment was made for the words of its CoNLL-U, which are those that the model learnt."""
    for side, language in (("source", "en"), ("target", "fr")):
        cli("tokenize", model.path, CORPUS / f"train.{language}", "--side", side, "-o", tmp_path / f"{side}.conllu")
    words = set(cli("tokenize", model.path, CORPUS / "train.fr", "--side", "target").out.split())
    rows = "".join(f"-2\t{word}\n" for word in ["<s>", "</s>", *words])
    (tmp_path / "lm").write_text(f"\\data\\\nngram 1={len(words) + 2}\n\n\\1-grams:\n{rows}\n\\end\\\n")
    files = {"alignment": CORPUS / "train.en-fr.align", "lm": tmp_path / "lm", "output": tmp_path / "model"}
    second = ncode.train(tmp_path / "source.conllu", tmp_path / "target.conllu", **files, settings=UNTUNED)
    assert second.translate("I don't want the red car.").text == "Je ne veux pas la voiture rouge."
    assert set(filter(None, second._translator.folder.words("target"))) == words


def test_words_that_language_model_files_reserve_are_escaped(cli, tmp_path):
    model = trained_on(tmp_path, [("a b", "c d", "0-0 1-1")], "monotone")
    (tmp_path / "in").write_text("A,  <s> <unk>\n")
    assert cli("tokenize", model.path, tmp_path / "in").out == "A, \\<s> \\<unk>\n"


def test_a_lattice_is_refused(cli, model):
    result = cli("tokenize", model.path, EXAMPLES / "speech.plf")
    assert is_refusal(result, 1, "ncode lattice --stage input")
