import json

import pytest
from inspected import CORPUS, EXAMPLES, model_of, parsed_file
from lattices import fst_language, language, read

import ncode
from ncode.lattice.formats.plf import write_plf
from ncode.lattice.pruning import best_path
from ncode.rules.spelling import input_lattice

SPEECH = EXAMPLES / "speech.plf"
pytestmark = pytest.mark.filterwarnings("ignore:the model was trained with tags")


def test_a_lattice_with_one_path_is_translated_as_its_text():
    model = model_of("ncode")
    for line in (CORPUS / "test.en").read_text().splitlines():
        lattice = input_lattice(ncode.Sentence(tuple(line.split())))
        assert model.translate(lattice).text == model.translate(line).text


def test_a_glossary_is_read_in_the_given_encoding(cli, tmp_path):
    (glossary := tmp_path / "terms.tsv").write_text("car\tvéhicule\n", "cp1252")
    (source := tmp_path / "in").write_text("I see the car.\n")
    flags = "--stage", "target", "--glossary", glossary, "--encoding", "cp1252"
    assert "véhicule" in cli("lattice", model_of("ncode").path, source, *flags).out


@pytest.mark.parametrize("format", ["plf", "fst", "fst-text"])
def test_a_written_lattice_is_translated_as_the_one_that_was_read(cli, tmp_path, format):
    pytest.importorskip("pynini")
    model = model_of("ncode").path
    assert cli("lattice", model, SPEECH, "--stage", "input", "--format", format, "-o", tmp_path / "out").status == 0
    expected = cli("translate", model, SPEECH).out
    assert (
        cli("translate", model, tmp_path / "out").out.lower() == expected.lower()
    )  # it is written in the model's case
    assert expected.splitlines()[0].endswith("la voiture rouge.")


def test_the_search_overrules_the_recogniser_and_says_which_path_it_took(cli):
    assert "read" in [arc.word for arc in best_path(next(ncode.read_inputs(SPEECH)))]
    first = json.loads(cli("translate", model_of("ncode").path, SPEECH, "--format", "jsonl").out.splitlines()[0])
    assert first["source"] == ["I", "don't", "want", "the", "red", "car", "."]


def test_what_was_translated_before_a_bad_lattice_stays_written(cli, tmp_path):
    (tmp_path / "in").write_text(SPEECH.read_text() + "((('a',0,2),),)\n")
    result = cli("translate", model_of("ncode").path, tmp_path / "in")
    assert result.status == 1 and "line 3" in result.err
    assert len(result.out.splitlines()) == 2


def test_the_expanded_lattice_of_a_papers_system_is_its_rules_paths(cli, tmp_path):
    pytest.importorskip("pynini")
    model, source = model_of("syn+split").path, parsed_file(tmp_path)
    expanded, rules = (
        read(tmp_path, cli("lattice", model, source, "--stage", s).out)[0] for s in ("expanded", "rules")
    )
    assert language(expanded) == language(rules)
    assert {"I don't want the red car .", "I don't¹ want don't² the car red ."} <= set(language(rules))
    assert "don't²" in cli("lattice", model, source, "--format", "dot").out


@pytest.mark.parametrize("system", ["ncode", "hiero"])
def test_the_target_lattice_holds_the_best_translations_with_their_scores(system):
    pytest.importorskip("pynini")
    model = ncode.load(
        model_of(system).path,
        settings={"search.beam": 5, "search.prune": False} if system == "ncode" else {"search.beam": 5},
    )
    found = fst_language(model.lattice_fst("I want the red car.", stage="target"))
    alternatives = model.translate("I want the red car.", nbest=3).alternatives
    assert sorted(found.values(), reverse=True)[:3] == pytest.approx([other.score for other in alternatives], abs=1e-3)
    assert found[" ".join(alternatives[0].words)] == max(found.values())


def test_empty_and_long_inputs_give_one_lattice_each(cli, tmp_path):
    (tmp_path / "in").write_text("\n" + "the red car . " * 40 + "\n")
    empty, long = read(tmp_path, cli("lattice", model_of("pos+split").path, tmp_path / "in").out)
    assert write_plf(empty) == "()" and len(best_path(long)) == 160


@pytest.mark.parametrize(("name", "beginning"), [("x.png", b"\x89PNG"), ("x.PDF", b"%PDF"), ("x.txt", b"(((")])
def test_a_file_holds_what_its_name_says(cli, tmp_path, name, beginning):
    assert cli("lattice", model_of("ncode").path, SPEECH, "--stage", "input", "-o", tmp_path / name).status == 0
    assert (tmp_path / name).read_bytes().startswith(beginning)


@pytest.mark.parametrize("name", ["x.jpg", "x.slf"])
def test_a_name_that_promises_another_format_is_refused(cli, tmp_path, name):
    result = cli("lattice", model_of("ncode").path, SPEECH, "-o", tmp_path / name)
    assert result.status == 2 and ".svg" in result.err and not (tmp_path / name).exists()


def test_keys_are_kept(cli, tmp_path):
    (tmp_path / "in").write_text("u1 \n0 3.5,12,1_1\n\nu2 \n0 1 the 1,2,3\n1 2 car 1,2,\n2\n\n0 1 car\n1\n")
    words = ("translate", model_of("ncode").path, tmp_path / "in")
    assert cli(*words).out == "\nla voiture\nvoiture\n"
    assert cli(*words, "--format", "keyed").out == "u1 \nu2 la voiture\n3 voiture\n"
    lines = cli(*words, "--format", "jsonl").out.splitlines()
    assert [json.loads(line).get("key") for line in lines] == ["u1", "u2", None]


@pytest.mark.parametrize("format", ["plf", "fst", "fst-text"])
def test_a_word_with_a_space_survives_a_file(cli, tmp_path, format):
    pytest.importorskip("pynini")
    (tmp_path / "in").write_text("1\tnew york\t_\tPROPN\t_\t_\t0\troot\t_\t_\n")
    model = model_of("ncode").path
    cli("lattice", model, tmp_path / "in", "--stage", "input", "--format", format, "-o", tmp_path / "out")
    [lattice], [sentence] = ncode.read_inputs(tmp_path / "out"), ncode.read_inputs(tmp_path / "in")
    assert tuple(arc.word for arc in lattice.arcs) == ncode.load(model).translate(sentence).source
