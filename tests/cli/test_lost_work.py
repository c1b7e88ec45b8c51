"""Status 0 means that all was done and written, and nothing that was there is lost."""

import os
import resource
import shutil
import subprocess
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
from inspected import model_of
from models import contents, example_words, is_refusal, start

import ncode
from ncode.execution.progress import Progress
from ncode.execution.runner_setup import open_runner
from ncode.settings.sections import RunSettings
from ncode.storage.locking import locked
from ncode.storage.manifest import read_manifest
from ncode.storage.saving import save_model
from ncode.storage.stored import Stored


@pytest.fixture
def model(word_model, tmp_path):
    return shutil.copytree(word_model, tmp_path / "model")


def elsewhere(function, *arguments):
    with ThreadPoolExecutor(1) as pool:
        return pool.submit(function, *arguments).result()


def training(example, output):
    return ["train", *example_words(example, dev=False), "--system", "words", "-o", output]


def test_a_second_writer_is_refused_and_readers_go_on(cli, model, example):
    before, dev = contents(model), (example / "dev.en.conllu", example / "dev.fr")
    with locked(model):
        for words in (training(example, model), ("tune", model, *dev), ("rules", "import", model, dev[1])):
            assert is_refusal(elsewhere(cli, *words), 1, "another run is writing")
        assert elsewhere(cli, "translate", model, dev[0]).status == 0
    assert contents(model) == before and elsewhere(cli, *training(example, model)).status == 0


def test_two_runs_never_share_the_cache_of_a_new_model(cli, word_system, example, tmp_path):
    with open_runner(tmp_path / "new", RunSettings(), Progress()) as runner:
        stored = runner.store({})
        assert is_refusal(elsewhere(cli, *training(example, tmp_path / "new")), 1, "another run is writing")
        assert stored.path.exists()


def test_a_model_that_appears_and_learns_during_training_is_kept(cli, word_model, example, tmp_path, monkeypatch):
    def late(output, *rest):
        shutil.copytree(trained, output)
        ncode.learn(output, [("the car", "la bagnole")])
        save_model(output, *rest)

    trained = model_of("ncode").path
    monkeypatch.setattr("ncode.training.pipeline.save_model", late)
    result = cli(*training(example, tmp_path / "new"), "--threads", 1)
    assert result.status == 1 and "holds learnt pairs" in result.err
    assert ncode.load(tmp_path / "new").corrections == [("the car", "la bagnole")]


def test_models_that_are_saved_at_once_leave_a_whole_one(model, word_model, pytestconfig):
    def save(source):
        manifest = read_manifest(source)
        for _ in range(5):
            save_model(model, manifest, {part: Stored(source / manifest.file_of(part)) for part in manifest.parts})
            ncode.load(model)

    other = next(path.parent for path in sorted(pytestconfig.rootpath.glob("tests/formats/*/manifest.json")))
    with ThreadPoolExecutor(2) as pool:
        list(pool.map(save, [word_model, other]))
    assert read_manifest(model) in (read_manifest(word_model), read_manifest(other))


def test_training_is_finished_when_nobody_reads_its_notes(word_model, example, tmp_path):
    reader, writer = os.pipe()
    os.close(reader)
    process = start(*training(example, tmp_path / "new"), stdout=writer, stderr=writer)
    os.close(writer)
    process.communicate(timeout=100)
    assert process.returncode == 0 and contents(tmp_path / "new") == contents(word_model)


def test_a_named_pipe_that_is_not_read_to_its_end_is_a_failure(word_model, tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    process = start("translate", word_model, "-o", pipe)
    print("the car", file=process.stdin, flush=True)
    with pipe.open() as reader:
        reader.readline()
    _, err = process.communicate("the car\n", timeout=60)
    assert process.returncode == 1 and "broken pipe" in err


@pytest.mark.parametrize("unbuffered", ["", "1"])
def test_a_short_write_is_a_failure(word_model, tmp_path, unbuffered):
    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))

    with (tmp_path / "out").open("w") as out:
        environment = os.environ | {"PYTHONUNBUFFERED": unbuffered, "PYTHONDONTWRITEBYTECODE": "1"}
        process = start("translate", word_model, stdout=out, env=environment, preexec_fn=limit)
        _, err = process.communicate("the car\n" * 100, timeout=60)
    assert process.returncode == 1 and err.startswith("ncode: standard output: file too large")


def test_closed_standard_streams(word_model, tmp_path):
    def run(closed, *words):
        process = start(*words, stdin=subprocess.DEVNULL, preexec_fn=lambda: [os.close(each) for each in closed])
        return *process.communicate(timeout=60), process.returncode

    (source := tmp_path / "source").write_text("Zoe\n")
    assert run([0, 1, 2], "translate", word_model, source, "-o", tmp_path / "out") == ("", "", 0)
    assert (tmp_path / "out").read_text() == "Zoe\n"
    assert run([2], "translate", tmp_path / "missing") == ("", "", 1)
    for words in (["translate", word_model, source], ["--version"]):
        _, err, status = run([1], *words)
        assert status == 1 and err.startswith("ncode: standard output: it is closed")


@pytest.mark.parametrize("command", ["translate", "lattice", "explain", "rules export"])
def test_no_output_replaces_a_file_of_a_model(cli, model, word_model, tmp_path, command):
    before, part = contents(model), next(model.glob("*.arrays"))
    (tmp_path / "soft").symlink_to(part)
    (tmp_path / "hard").hardlink_to(part)
    for used, output in [(model, part), (model, "soft"), (model, "hard"), (word_model, model / "manifest.json")]:
        assert is_refusal(cli(*command.split(), used, "-o", tmp_path / output), 2, "is a file of a model")
    assert contents(model) == before


def test_an_output_replaces_no_other_file_of_the_call(cli, model, tmp_path):
    (config := tmp_path / "settings.toml").write_text("")
    assert is_refusal(cli("translate", model, "--config", config, "-o", config), 2, "both the input and the output")
    (terms := tmp_path / "terms.tsv").write_text("car\tauto\n")
    config.write_text(f'[glossary]\nfile = "{terms}"\n')
    for words in (["--glossary", terms], ["--set", f"glossary.file={terms}"], ["--config", config], [terms]):
        assert is_refusal(cli("translate", model, *words, "-o", terms), 2, "both the input and the output")
    assert is_refusal(cli("rules", "export", model, "-o", config, "--lm-output", config), 2, "the same file")
    assert is_refusal(cli("rules", "export", model, "-o", tmp_path / "rules.png"), 2, "would not be a PNG")


@pytest.mark.parametrize("command", ["train", "score"])
def test_two_named_pipes_that_are_written_in_step(cli, word_system, tmp_path, command):
    pipes = [tmp_path / name for name in ("a", "b")]

    def write():
        with pipes[1].open("w") as second, pipes[0].open("w") as first:
            for number in range(300):
                for pipe in (first, second):
                    print("a b c", f"{number}" * 150, file=pipe, flush=True)

    for pipe in pipes:
        os.mkfifo(pipe)
    threading.Thread(target=write, daemon=True).start()
    flags = ["--system", word_system, "--set", "tuning.rounds=0", "-o", tmp_path / "new"] * (command == "train")
    result = cli(command, *pipes, *flags)
    assert result.status == 0 and ("BLEU = 100" in result.out or "training pairs  300" in result.err)
