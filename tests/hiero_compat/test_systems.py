"""The systems as users meet them."""

import json
import subprocess
import sys
from pathlib import Path
from random import Random

import pytest
from grammars import random_pair, random_tree, train, write_lines
from sacrebleu import corpus_bleu

import ncode
from hiero_compat.systems import PRESETS

PAIRS = [(["a", "b"], ["B", "A"], [(0, 1), (1, 0)]), ([], ["C"], []), (["b"], ["B"], [(0, 0)])]
TREES = ["(S (N B) (V A))", "(N C)", "(M B)"]


@pytest.fixture(scope="module")
def trained(example, tmp_path_factory):
    folder = tmp_path_factory.mktemp("systems")
    limits = {"extraction.max_phrase_length": 4, "search.beam": 10, "tuning.rounds": 2, "tuning.nbest": 10}

    def build(system):
        if (folder / system).exists():
            return ncode.load(folder / system)
        return ncode.train(
            *(example / f"train.{side}.conllu" for side in ("en", "fr")),
            **{"alignment": example / "train.en-fr.align", "dev": example / "dev.en.conllu"},
            **{"dev_ref": example / "dev.fr", "output": folder / system, "system": system},
            settings={**limits, "run.cache": folder / "cache", "run.threads": 1},
        )

    return build


@pytest.mark.parametrize("system", PRESETS)
def test_every_system_trains_tunes_and_translates(system, trained, example):
    output = [each.text for each in trained(system).translate_all(ncode.read_inputs(example / "test.en.conllu"))]
    assert corpus_bleu(output, [(example / "test.fr").read_text("utf-8").splitlines()]).score > 60


def test_info_reports_on_the_classifiers(trained, cli):
    lines = cli("info", trained("hiero+ssc").path).out.splitlines()
    parsed, overall = (next(line for line in lines if name in line) for name in ("pairs parsed", "all labels"))
    assert float(parsed.split()[2].rstrip("%")) > 70
    majority, logistic, maxent = (
        float(overall.split(name)[1].split("%")[0]) for name in ("majority", "logistic", "MaxEnt")
    )
    assert majority < min(logistic, maxent)
    assert any("L\\S/R" in line for line in lines)


def test_rules_are_listed(trained, cli):
    listed = cli("rules", "list", trained("hiero").path, "--kind", "hierarchical", "--word", "red", "--format", "jsonl")
    rules = [json.loads(line)["rule"] for line in listed.out.splitlines()]
    assert "[X] ||| red [X,1] ||| [X,1] rouge" in rules


def test_translating_imports_no_numpy(trained):
    code = "import sys, ncode; ncode.load(sys.argv[1]).translate('I see.'); sys.exit('numpy' in sys.modules)"
    command = [sys.executable, "-c", code, trained("hiero+ssc").path]
    assert subprocess.run(command, cwd=Path(ncode.__file__).parents[1], capture_output=True).returncode == 0


@pytest.mark.parametrize(("system", "side"), [("samt", "target"), ("samt-src+all", "source"), ("hiero+xp", "source")])
def test_a_missing_parse_is_refused_before_any_work(system, side, cli, example, tmp_path):
    result = cli("train", example / "train.en", example / "train.fr", "--system", system, "-o", tmp_path / "model")
    assert result.status == 2
    assert f"needs a parse of the {side}" in result.err
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("middle", ["(N C)", "", "()"])
def test_trees_of_skipped_pairs_are_skipped(middle, tmp_path):
    model = train(tmp_path, [*PAIRS, PAIRS[2]], "samt", {"target": [TREES[0], middle, TREES[2], "(())"]})
    assert set(model._translator.engine.model.grammar.labels) == {"X", "S", "N", "V", "M", "FAIL"}


@pytest.mark.parametrize(
    ("trees", "message"),
    [
        (TREES[:2], "2 trees for 3 sentence pairs"),
        ([*TREES, "(N C)"], "4 trees for 3 sentence pairs"),
        ([*TREES[:2], TREES[0]], "line 3: the tree has 2 words but target sentence 3 has 1"),
    ],
)
def test_trees_that_do_not_fit_are_refused(trees, message, tmp_path):
    with pytest.raises(ncode.InputError, match=message):
        train(tmp_path, PAIRS, "samt", {"target": trees})


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"labels.side": "taget"}, "did you mean 'target'"),
        ({"extraction.max_source_symbols": 17}, "from 1 to 16"),
        ({"search.beam": 0}, "1 or more"),
        ({"labels.side": "target", "trees.target": "stanza"}, "--target-lang"),
    ],
)
def test_wrong_settings_are_refused(settings, message, tmp_path):
    with pytest.raises(ncode.UsageError, match=message):
        train(tmp_path, PAIRS, settings=settings)


def test_tuning_constraints_on_bracketed_trees_needs_those_of_its_sentences(tmp_path):
    source = write_lines(tmp_path / "trees", ["(S (N a) (V b))", "()", "(N b)"])
    with pytest.raises(ncode.UsageError, match=r"trees\.input"):
        train(tmp_path, PAIRS, "hiero+xp", settings={"trees.source": source, "tuning.rounds": 1})


def test_the_model_does_not_depend_on_the_threads(tmp_path):
    random = Random(1)
    pairs = [random_pair(random) for _ in range(40)]
    trees = {side: [random_tree(random, pair[k]) for pair in pairs] for k, side in enumerate(("source", "target"))}

    def files(threads):
        settings = {"run.threads": threads, "training.shard_pairs": 10, "constraints.classifier": "both"}
        model = train(tmp_path, pairs, "samt-both+all", trees, settings)
        return {file.name: file.read_bytes() for file in model.path.iterdir()}

    assert files(1) == files(3)


@pytest.mark.slow
def test_trees_from_stanza_serve_training_and_translation(stanza_folder, tmp_path):
    pairs = [(["I", "see", "(", "it"], ["je", "le", "vois"], [(0, 0), (1, 2), (3, 1)])] * 3
    stanza = {"trees.source": "stanza", "text.source_lang": "en", "text.stanza_folder": stanza_folder}
    model = train(tmp_path, pairs, "samt-src+all", settings={**stanza, "constraints.classifier": "both"})
    assert any("PRON" in label for label in model._translator.engine.model.grammar.labels)
    translation = model.translate("I see ( it")
    assert translation.text == "je le vois"
    assert translation.features["ssc"] > 0
