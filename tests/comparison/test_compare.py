import json
from pathlib import Path

import pytest
import sacrebleu

from ncode.cli.main import run
from ncode.execution.cache import Cache

CORPUS = Path(__file__).parents[2] / "examples" / "corpus"
TEST = ["--test", str(CORPUS / "test.en.conllu"), "--test-ref", str(CORPUS / "test.fr")]
TRAINING = [
    *(str(CORPUS / name) for name in ("train.en.conllu", "train.fr.conllu")),
    *("--alignment", str(CORPUS / "train.en-fr.align")),
    *("--dev", str(CORPUS / "dev.en.conllu"), "--dev-ref", str(CORPUS / "dev.fr")),
    *("--set", "tuning.rounds=2", "--set", "tuning.nbest=10"),
]


def lines(path):
    return path.read_text("utf-8").splitlines()


def systems(folder):
    return {each["system"]: each for each in json.loads((folder / "results.json").read_text("utf-8"))["systems"]}


@pytest.fixture(scope="module")
def compared(tmp_path_factory):
    folder = tmp_path_factory.mktemp("compared")
    names = f"monotone,monotone,human={CORPUS / 'test.fr'}"
    call = ["compare", *TRAINING, *TEST, "--systems", names, "-o", str(folder)]
    assert run(call) == 0
    return folder, call


def test_scores_are_sacrebleus_of_what_translate_gives(compared, capsys):
    folder, _ = compared
    assert run(["translate", str(folder / "models" / "monotone"), TEST[1]]) == 0
    output, references = capsys.readouterr().out.splitlines(), [lines(CORPUS / "test.fr")]
    assert lines(folder / "translations" / "monotone.txt") == output
    result = systems(folder)["monotone"]
    assert result["bleu"] == sacrebleu.corpus_bleu(output, references).score
    assert result["chrf"] == sacrebleu.corpus_chrf(output, references).score
    assert result["ter"] == sacrebleu.corpus_ter(output, references).score
    assert result["model_bytes"] == sum(path.stat().st_size for path in (folder / "models" / "monotone").iterdir())


def test_a_system_is_not_significantly_different_from_itself(compared):
    found = systems(compared[0])
    assert found["monotone (2)"]["p_value"] == 1
    assert found["human"]["p_value"] < 0.05
    assert found["human"]["sentences_per_cpu_second"] is None


def test_a_second_run_repeats_no_stage(compared, monkeypatch, capsys):
    folder, call = compared
    before = systems(folder)
    monkeypatch.setattr(Cache, "remember", lambda *_: pytest.fail("a stage ran again"))
    assert run(call) == 0
    assert "monotone (2)" in capsys.readouterr().out
    for name in ("bleu", "sentences_per_cpu_second"):
        assert systems(folder)["monotone"][name] == before["monotone"][name]


def test_a_trained_model_needs_no_corpus(compared, tmp_path):
    model = compared[0] / "models" / "monotone"
    assert run(["compare", *TEST, "--systems", f"old={model}", "-o", str(tmp_path / "out")]) == 0
    assert systems(tmp_path / "out")["old"]["bleu"] == systems(compared[0])["monotone"]["bleu"]


def test_a_variant_is_tuned_with_each_seed(compared, tmp_path):
    (tmp_path / "short.toml").write_text("lm.order = 2\n")
    cache = ["--set", f"run.cache={compared[0] / 'stages'}"]
    variant = ["--systems", f"short=monotone:{tmp_path / 'short.toml'}", "--seeds", "2", "--seed", "1"]
    assert run(["compare", *TRAINING, *TEST, *variant, *cache, "-o", str(tmp_path / "out")]) == 0
    assert [each["seed"] for each in systems(tmp_path / "out")["short"]["runs"]] == [1, 2]
    first, second = (
        json.loads((tmp_path / f"out/models/{name}/manifest.json").read_text()) for name in ("short", "short@2")
    )
    assert first["settings"]["lm.order"] == 2
    assert first["parts"] | {"confidence": ""} == second["parts"] | {"confidence": ""}


@pytest.mark.parametrize(
    ("words", "status", "message"),
    [
        ([*TRAINING, *TEST, "--systems", "monotone,monotne"], 2, "did you mean 'monotone'?"),
        ([*TRAINING, *TEST, "--systems", "monotone,moses.out"], 1, "no such model or file"),
        ([*TRAINING, *TEST, "--systems", f"monotone,{CORPUS}"], 1, "not a model"),
        ([*TRAINING, *TEST, "--systems", f"monotone,{CORPUS / 'dev.fr'}"], 1, "sentences, but"),
        ([*TRAINING, *TEST, "--systems", "monotone", "--set", "search.baem=1"], 2, "did you mean 'search.beam'?"),
        ([*TRAINING, *TEST[2:], "--systems", "monotone"], 2, "--test"),
        ([*TEST, "--systems", "monotone"], 2, "give the corpus"),
        ([*TEST, "--systems", ","], 2, "nothing to compare"),
    ],
)
def test_a_wrong_call_is_refused_before_any_work(words, status, message, tmp_path, capsys):
    assert run(["compare", *words, "-o", str(tmp_path / "out")]) == status
    assert message in capsys.readouterr().err
    assert not (tmp_path / "out").exists()


def test_someone_elses_folder_is_left_alone(tmp_path, capsys):
    (tmp_path / "results.csv").write_text("mine")
    assert run(["compare", *TEST[2:], "--systems", TEST[3], "-o", str(tmp_path)]) == 1
    assert "not a comparison" in capsys.readouterr().err
    assert (tmp_path / "results.csv").read_text() == "mine"
