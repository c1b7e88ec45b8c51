"""`ncode+neural` as users train and run it, with networks that are too small to be good."""

import json
import shutil
import subprocess
import sys

import numpy as np
import pytest

import ncode
from ncode.corpus.bitext import flatten
from ncode.corpus.vocabulary import BEGIN, END
from ncode.execution.progress import Progress
from ncode.neural.examples import Examples, make_batch
from ncode.neural.features import WEIGHTS
from ncode.neural.schedule import WORDS_A_MINUTE, Schedule
from ncode.neural.settings import NeuralSettings
from ncode.training.pipeline import train_model
from ncode.training.plan import TrainingFiles
from ncode.training.tuning_files import TuningFiles

pytest.importorskip("torch", reason="the extra `neural` is not installed")

SMALL = {"neural.width": 16, "neural.epochs": 3, "neural.device": "cpu", "tuning.rounds": 2, "run.threads": 1}
QUICK = SMALL | {"neural.epochs": 1, "tuning.rounds": 1}


class Losses(Progress):
    def __init__(self, killed_after=None):
        self.losses, self.killed_after = [], killed_after

    def note(self, message):
        if "held-out loss" in message:
            self.losses.append(float(message.split()[-1]))
            if len(self.losses) == self.killed_after:
                raise KeyboardInterrupt


def train(example, output, progress, **changes):
    dev = TuningFiles(example / "dev.en.conllu", [example / "dev.fr.conllu"])
    files = TrainingFiles(example / "train.en.conllu", example / "train.fr.conllu", example / "train.en-fr.align", dev)
    train_model(files, output, "ncode+neural", SMALL | changes, progress)
    return output


@pytest.fixture(scope="module")
def trained(example, tmp_path_factory):
    progress = Losses()
    return train(example, tmp_path_factory.mktemp("neural") / "model", progress), progress.losses


def test_the_held_out_loss_falls(trained):
    _, losses = trained
    assert len(losses) > 2 and losses == sorted(losses, reverse=True) and losses[-1] < losses[0] - 0.2


def test_a_killed_training_goes_on_to_the_same_model(example, trained, tmp_path, monkeypatch):
    from ncode.neural import learning

    with pytest.raises(KeyboardInterrupt):
        train(example, tmp_path / "model", Losses(killed_after=2))
    rounds, learn_round = [], learning.learn_round
    monkeypatch.setattr(learning, "learn_round", lambda *given: rounds.append(given[2]) or learn_round(*given))
    model = train(example, tmp_path / "model", Losses())
    assert rounds == list(range(2, len(trained[1])))
    first, second = (json.loads((path / "manifest.json").read_text()) for path in (trained[0], model))
    assert (first["parts"], first["weights"]) == (second["parts"], second["weights"])


def test_training_stops_early_and_keeps_the_best_round(example, tmp_path, monkeypatch):
    from ncode.neural import learning

    def learn_round(before, schedule, number, *rest):
        return {"loss": np.array([[5.0, 6.0, 3.0, 4.0, 3.1, 1.0][number]]), "average.round": np.array([number])}

    monkeypatch.setattr(learning, "learn_round", learn_round)
    monkeypatch.setattr("ncode.training.pipeline.tune_weights", lambda runner, factory, *rest: sys.exit(factory.parts))
    with pytest.raises(SystemExit) as stop:
        train(example, tmp_path / "model", progress := Losses(), **{"neural.epochs": 30})
    assert progress.losses == [5.0, 6.0, 3.0, 4.0, 3.1]
    assert stop.value.code["networks"].load()["round"] == [2]


def test_translating_imports_neither_pytorch_nor_numpy(trained):
    code = (
        "import sys, ncode; print(ncode.load(sys.argv[1]).translate('the dog is not red').text);"
        "assert not {'torch', 'numpy'} & sys.modules.keys()"
    )
    run = subprocess.run([sys.executable, "-c", code, trained[0]], capture_output=True, text=True, check=True)
    assert "chien" in run.stdout


def test_the_networks_are_features_like_the_others(cli, example, trained, tmp_path):
    model = shutil.copytree(trained[0], tmp_path / "model")
    assert cli("tune", model, example / "dev.en.conllu", example / "dev.fr.conllu").status == 0
    listed = cli("translate", model, example.parent / "speech.plf", "--nbest", 3).out
    assert cli("explain", model, example / "test.en", "-o", tmp_path / "page.html").status == 0
    for name in WEIGHTS:
        assert name in listed and name in (tmp_path / "page.html").read_text()
    assert "Source and tuples" in (tmp_path / "page.html").read_text()
    assert "as text" in cli("rules", "show", model, 1).out


def test_compare_trains_and_tests_it(cli, example, tmp_path):
    corpus = (
        example / "train.en",
        example / "train.fr",
        "--test",
        example / "dev.en",
        "--test-ref",
        example / "dev.fr",
    )
    changes = ["--set", "neural.width=16", "--set", "neural.epochs=1", "--set", "tuning.rounds=0"]
    run = cli("compare", *corpus, "--systems", "ncode,ncode+neural", *changes, "-o", tmp_path / "out")
    assert run.status == 0 and "ncode+neural" in run.out


@pytest.fixture
def schedules(monkeypatch):
    """Those of the first rounds of all trainings."""
    from ncode.neural import learning

    seen, learn_round = [], learning.learn_round

    def spy(before, schedule, number, *rest):
        seen.extend([schedule] * (number == 0))
        return learn_round(before, schedule, number, *rest)

    monkeypatch.setattr(learning, "learn_round", spy)
    return seen


def test_lattices_can_be_the_tuning_set_that_judges_the_networks(example, tmp_path, schedules):
    lines = (example / "dev.en").read_text().splitlines()
    columns = ("".join(f"(({word!r}, -0.1, 1), ('a', -2.0, 1))," for word in line.split()) for line in lines)
    (tmp_path / "dev.plf").write_text("".join(f"({each})\n" for each in columns))
    files = {"output": tmp_path / "model", "dev": tmp_path / "dev.plf", "dev_ref": [example / "dev.fr"]}
    ncode.train(example / "train.en", example / "train.fr", **files, system="ncode+neural", settings=QUICK)
    (schedule,) = schedules
    assert (len(schedule.trained), len(schedule.held_out)) == (600, len(lines))


def test_the_networks_are_trained_once_when_pairs_are_set_aside(example, tmp_path, schedules):
    settings = QUICK | {"training.set_aside": 40}
    sides = example / "train.en", example / "train.fr"
    model = ncode.train(*sides, output=tmp_path / "model", system="ncode+neural", settings=settings)
    (schedule,) = schedules
    assert len(schedule.held_out) == 40 and len(schedule.trained) <= 560
    assert json.loads((model.path / "manifest.json").read_text())["facts"]["training pairs"] == 600
    assert "chien" in model.translate("the dog is not red").text


def test_another_seed_gives_other_networks(example, tmp_path):
    models = [train(example, tmp_path / str(seed), Losses(), **QUICK, **{"training.seed": seed}) for seed in (1, 2)]
    assert len({path.name for model in models for path in model.glob("networks.*")}) == 2


def test_without_pytorch_training_stops_at_once(cli, example, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "torch", None)
    run = cli("train", example / "train.en", example / "train.fr", "--system", "ncode+neural", "-o", tmp_path / "model")
    assert run.status and "pip install 'ncode-smt[neural]'" in run.err and run.err.count("\n") == 1
    assert not list(tmp_path.iterdir())


def test_a_corpus_of_one_pair_trains(tmp_path):
    for name, line in {"source": "yes", "target": "oui", "links": "0-0"}.items():
        (tmp_path / name).write_text(line + "\n")
    files = {"output": tmp_path / "model", "alignment": tmp_path / "links"}
    model = ncode.train(tmp_path / "source", tmp_path / "target", **files, system="ncode+neural", settings=SMALL)
    assert model.translate("yes").text == "oui"


def test_a_batch_reads_the_target_both_ways():
    # The first pair is 10 11 12 → 20 21 22, cut into 12:20, 10:nothing and 11:21 22.
    examples = Examples(
        *flatten([[10, 11, 12], [13, 14, 15]]),
        *flatten([[20], [], [21, 22], [23]]),
        *flatten([[2], [0], [1], [0, 1, 2]]),
        *flatten([[0, 1, 2], [3]]),
    )
    batch = make_batch(examples, np.array([0, 1]))
    assert batch.read[:, :, 0].tolist() == [[BEGIN, 20, 21, 22], [BEGIN, 22, 21, 20]]
    assert batch.predicted[1].T.tolist() == [[22, 21, 20, END], [23, END, -1, -1]]
    assert batch.aligned[:, :, 0].argmax(-1).tolist() == [[2, 1, 1, 3], [1, 1, 2, 3]]
    assert (batch.borders[:, :3] // 2).tolist() == [[0, 1, 1], [2, 2, 0]]


def test_minutes_bound_the_words_that_are_read():
    pairs = [[3] * length for length in np.random.default_rng(1).integers(1, 30, 20_000)]
    examples = Examples(*flatten(pairs), *flatten(pairs), *flatten(pairs), *flatten([0] for _ in pairs))
    schedule = Schedule.of(examples, None, NeuralSettings(minutes=0.5), seed=1)
    read = np.concatenate([batch for number in range(schedule.rounds) for _, batch in schedule.batches(number)])
    assert examples.lengths[0][read].sum() == pytest.approx(0.5 * WORDS_A_MINUTE, rel=0.1)
    assert len(set(read)) == len(read) and not set(read) & set(schedule.held_out)
