import functools
import json
import re
import shutil
import subprocess

import pytest
from inspected import EXAMPLES, model_of, parsed_file
from lattices import fst_language, language

import ncode
from ncode.decoder.tuple_engine import TupleEngine
from ncode.lattice.formats.openfst import to_fst
from ncode.lattice.formats.plf import write_plf


@pytest.fixture
def model():
    return model_of("pos+split").path


def listed(cli, model, *flags):
    result = cli("rules", "list", model, "--format", "jsonl", *flags)
    assert result.status == 0, result.err
    return [json.loads(line) for line in result.out.splitlines()]


def test_list_filters_and_sorts(cli, model):
    rows = listed(cli, model)
    assert [row["count"] for row in rows] == sorted((row["count"] for row in rows), reverse=True)
    assert listed(cli, model, "--limit", 2) == rows[:2]
    assert listed(cli, model, "--min-count", 20) == [row for row in rows if row["count"] >= 20]
    assert listed(cli, model, "--tag", "ADJ") == [row for row in rows if "ADJ" in row["rule"]]
    splits = listed(cli, model, "--kind", "split", "--word", "don't")
    assert '"don\'t" VERB → "don\'t"¹ VERB "don\'t"²' in [row["rule"] for row in splits]
    assert all("don't¹" in row["example"] for row in splits)
    assert listed(cli, model, "--word", "ADJ") == listed(cli, model, "--tag", "AD") == []
    assert "did you mean 'split'" in cli("rules", "list", model, "--kind", "splits").err
    assert rows[0]["rule"] in cli("rules", "list", model).out.splitlines()[1]


def test_show_and_draw(cli, model):
    [row] = [row for row in listed(cli, model) if row["rule"] == "ADJ NOUN → NOUN ADJ"]
    assert "ADJ NOUN -> 2 1" in cli("rules", "show", model, row["number"]).out
    drawing = cli("rules", "draw", model, row["number"], "--format", "dot").out
    assert 's0_0 -> s0_1 [label="ADJ : NOUN"]' in drawing and 's0_1 -> s0_0 [label="NOUN : ADJ"]' in drawing
    assert cli("rules", "show", model, 99999).status == cli("rules", "draw", model, 99999).status == 2


def test_editing_changes_the_translation_without_training(cli, model, tmp_path):
    copy, file, sentence = shutil.copytree(model, tmp_path / "model"), tmp_path / "rules.txt", parsed_file(tmp_path)
    exported = cli("rules", "export", copy).out

    def after(text, *flags):
        file.write_text(text)
        assert cli("rules", "import", copy, file, *flags).status == 0
        return set(language(next(iter_lattices(cli, copy, sentence, tmp_path))))

    assert after("# none\n") == {"I don't want the red car ."}
    assert after("ADJ NOUN -> 2 1\n") == {"I don't want the red car .", "I don't want the car red ."}
    assert len(after('"don\'t" VERB -> 1.1 2 1.2\n', "--add")) == 4
    assert cli("translate", copy, sentence).out == "Je ne veux pas la voiture rouge.\n"
    after(exported)
    assert cli("rules", "export", copy).out == exported


def iter_lattices(cli, model, source, folder):
    assert cli("lattice", model, source, "-o", folder / "out.plf").status == 0
    return ncode.read_inputs(folder / "out.plf")


@pytest.mark.parametrize(
    ("text", "message"),
    [("adj NOUN -> 2 1", "line 1: .* did you mean ADJ"), ("red NOUN -> 2 1", 'did you mean "red"'), ("", "is empty")],
)
def test_a_refused_file_leaves_the_model_alone(cli, model, tmp_path, text, message):
    (tmp_path / "rules.txt").write_text(text)
    before = (model / "manifest.json").read_bytes()
    result = cli("rules", "import", model, tmp_path / "rules.txt")
    assert result.status == 1 and re.search(message, result.err)
    assert (model / "manifest.json").read_bytes() == before


def test_the_generic_archive_reorders_a_string_of_tags(cli, model, tmp_path):
    pynini = pytest.importorskip("pynini")
    assert cli("rules", "export", model, "-o", tmp_path / "rules.far").status == 0
    entries = dict(pynini.Far(str(tmp_path / "rules.far")))
    assert list(entries) == list(ncode.load(model).rule_fsts()) and len(entries) == len(listed(cli, model))
    symbols = next(iter(entries.values())).input_symbols()
    tags = to_fst(ncode.Lattice((ncode.Arc(0, 1, "ADJ"), ncode.Arc(1, 2, "NOUN"))), symbols)
    assert set(fst_language(functools.reduce(pynini.compose, entries.values(), tags))) == {"ADJ NOUN", "NOUN ADJ"}


@pytest.mark.skipif(not shutil.which("fstcompose"), reason="OpenFst's tools are not installed")
@pytest.mark.parametrize(("system", "index"), [("syn+split", 0), ("ncode", 6), ("ncode", None)])
def test_the_tools_of_openfst_compose_the_archive_into_the_rules_paths(cli, tmp_path, system, index):
    pynini = pytest.importorskip("pynini")
    model, source = model_of(system).path, parsed_file(tmp_path, index or 0)
    if index is None:
        source.write_text(write_plf(next(ncode.read_inputs(EXAMPLES / "speech.plf"))))
    assert cli("rules", "export", model, "--input", source, "-o", tmp_path / "steps.far").status == 0
    assert cli("lattice", model, source, "--stage", "rules", "-o", tmp_path / "ours.fst").status == 0
    subprocess.run(["farextract", "--filename_prefix=step", "steps.far"], cwd=tmp_path, check=True)
    first, *steps = sorted(tmp_path.glob("step0*"))
    composed = first.read_bytes()
    for step in steps:
        composed = subprocess.run(["fstcompose", "-", step], input=composed, capture_output=True, check=True).stdout
    theirs = fst_language(pynini.Fst.read_from_string(composed))
    assert len(steps) >= 2
    assert theirs == pytest.approx(fst_language(pynini.Fst.read(str(tmp_path / "ours.fst"))), abs=1e-3)


def test_a_grammar_is_listed_and_exported(cli, tmp_path):
    model = model_of("hiero").path
    rows = listed(cli, model, "--kind", "hierarchical", "--word", "don't", "--limit", 3)
    assert len(rows) == 3 and all("don't" in row["rule"] and "[X" in row["rule"] for row in rows)
    assert rows[0]["rule"] in cli("rules", "show", model, rows[0]["number"]).out
    grammar = cli("rules", "export", model, "--input", parsed_file(tmp_path), "--lm-output", tmp_path / "lm").out
    assert "||| red car ||| voiture rouge |||" in grammar and "coffee" not in grammar
    assert "voiture" in (tmp_path / "lm").read_text() and "café" not in (tmp_path / "lm").read_text()
    assert cli("rules", "draw", model, 1).status == cli("rules", "export", model, "--format", "far").status == 2


@pytest.mark.parametrize(("probability", "applies"), [(0.001, False), (0.5, True)])
def test_a_new_rule_applies_or_is_warned_of(cli, tmp_path, probability, applies):
    copy = shutil.copytree(model_of("syn+split").path, tmp_path / "model")
    (tmp_path / "rules.txt").write_text(f"DET ADJ -> 2 1 probability={probability}")
    assert ("will not apply" in cli("rules", "import", copy, tmp_path / "rules.txt").err) != applies
    orders = language(next(iter_lattices(cli, copy, parsed_file(tmp_path), tmp_path)))
    assert any("red the" in order for order in orders) == applies


def test_an_export_imports_as_the_same_model_even_where_a_split_word_has_lost_its_parts(
    cli, model, tmp_path, monkeypatch
):
    monkeypatch.setattr(TupleEngine, "can_split", lambda *_: False)
    copy = shutil.copytree(model, tmp_path / "model")
    assert listed(cli, copy, "--kind", "split")
    assert cli("rules", "export", copy, "-o", tmp_path / "rules.txt").status == 0
    assert cli("rules", "import", copy, tmp_path / "rules.txt").status == 0
    assert {file.name for file in copy.glob("*.arrays")} == {file.name for file in model.glob("*.arrays")}
