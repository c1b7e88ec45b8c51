import json
import os
import pty
import subprocess
import threading

import pytest
from models import example_words, is_refusal, start

import ncode
from ncode.cli.main import run


@pytest.fixture(scope="module")
def model(example, tmp_path_factory):
    """The default system, trained with parses."""
    folder = tmp_path_factory.mktemp("translate") / "model"
    assert run(["train", *map(str, example_words(example, dev=False)), "-o", str(folder)]) == 0
    return folder


def test_threads_change_nothing_and_every_line_gets_a_line(cli, model, example, tmp_path):
    lines = ["", *(example / "dev.en").read_text("utf-8").splitlines() * 3, " ", ""]
    (tmp_path / "in").write_text("\n".join(lines) + "\n", "utf-8")
    one = cli("translate", model, tmp_path / "in").out
    assert [bool(line.strip()) for line in one.splitlines()] == [bool(line.strip()) for line in lines]
    assert cli("translate", model, "--threads", 3, tmp_path / "in", "-o", tmp_path / "out").out == ""
    assert (tmp_path / "out").read_text("utf-8") == one


def test_plain_text_to_a_model_of_parses_gets_one_warning(cli, model, example):
    plain, parsed = (cli("translate", model, example / name, "--threads", 2) for name in ("test.en", "test.en.conllu"))
    assert plain.err.count("\n") == 1 and "warning" in plain.err and "CoNLL-U" in plain.err and parsed.err == ""
    assert plain.out.count("\n") == parsed.out.count("\n") == 20


def test_the_library_gives_what_the_command_gives(cli, model, example):
    result = cli("translate", model, example / "test.en.conllu", "--nbest", 3, "--beam", 7, "--set", "mbr.size=9")
    loaded = ncode.load(model, settings={"search.beam": 7, "mbr.size": 9})
    translations = loaded.translate_all(ncode.read_inputs(example / "test.en.conllu"), threads=2, nbest=3)
    printed = [[each["text"] for each in json.loads(line)["alternatives"]] for line in result.out.splitlines()]
    assert printed == [[each.text for each in translation.alternatives] for translation in translations]


def test_a_weight_can_be_changed_for_one_call(word_model):
    usual, contrary = (ncode.load(word_model, settings={"weights.count": weight}) for weight in (1, "-1"))
    assert contrary.weights["count"] == -1 and usual.translate("the car").text != contrary.translate("the car").text


def test_a_very_long_line_is_translated_in_pieces(word_model):
    model = ncode.load(word_model)
    translation = model.translate("The red car sees Zoé. " * 2000)
    assert translation.text == model.translate("The red car sees Zoé. ").text * 2000
    assert translation.alignment[-1] == (11999, 11999)


@pytest.mark.parametrize(
    ("words", "status", "message"),
    [
        (["--set", "weights.target_ln=1"], 2, "did you mean 'target_lm'?"),
        (["--set", "weights.count=inf"], 2, "give a number within"),
        (["--set", "lm.order=3"], 2, "give it to `ncode train`"),
        (["--nbest", 2, "--format", "text"], 2, "--format jsonl"),
        (["--nbest", 10**9], 2, "from 0 to 100,000"),
        (["--threads", 10**6], 2, "from 1 to 1,024"),
        (["-o", "in"], 2, "both the input and the output"),
        (["-o", "nowhere/out"], 1, "nowhere/out: no such file"),
        (["in"], 2, "for several inputs"),
    ],
)
def test_a_wrong_call_is_refused(cli, word_model, tmp_path, monkeypatch, words, status, message):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "in").write_text("the car\n")
    assert is_refusal(cli("translate", word_model, "in", *words), status, message)
    assert (tmp_path / "in").read_text() == "the car\n"


def test_a_missing_input_or_model_leaves_the_output_alone(cli, word_model, tmp_path):
    (out := tmp_path / "out").write_text("earlier")
    assert is_refusal(cli("translate", word_model, tmp_path / "in", "-o", out), 1, "no such file")
    assert is_refusal(cli("translate", tmp_path / "model", word_model / "manifest.json", "-o", out), 1, "no such model")
    assert out.read_text() == "earlier"


@pytest.mark.parametrize("threads", [1, 2])
def test_a_line_past_the_limit_is_refused_after_the_earlier_lines(cli, word_model, tmp_path, threads):
    (tmp_path / "in").write_text("the car\n" * 100 + "a " * 2_000_000)
    result = cli("translate", word_model, tmp_path / "in", "--threads", threads)
    assert result.status == 1 and result.out.count("\n") == 100 and "line 101" in result.err and "limit" in result.err


@pytest.mark.parametrize("threads", [1, 2])
def test_each_line_is_answered_at_once_and_a_closed_pipe_ends_quietly(word_model, threads):
    with start("translate", word_model, "--threads", threads, env=os.environ | {"LC_ALL": "C"}) as process:
        (watchdog := threading.Timer(60, process.kill)).start()
        for line in ("Zoé", "", "中文"):
            print(line, file=process.stdin, flush=True)
            assert process.stdout.readline() == f"{line}\n"
        process.stdout.close()
        print("the car", file=process.stdin, flush=True)  # and the input stays open
        status = process.wait()
        watchdog.cancel()
        assert (status, process.stderr.read()) == (0, "")


def test_translating_imports_nothing_heavy(model):
    before = "import atexit, sys; atexit.register(lambda: print(*sys.modules))"
    modules = set(start("translate", model, before=before).communicate("The car.\n", timeout=60)[0].split())
    assert "ncode._native" in modules
    assert not modules & {"numpy", "scipy", "rich", "sacrebleu", "pynini", "importlib.metadata", "distributed"}


def test_bars_are_drawn_on_a_terminal_only(cli, word_system, example, tmp_path):
    words = ["train", *example_words(example), "--system", word_system, "-o", tmp_path / "model"]
    ours, theirs = pty.openpty()
    with start(*words, stderr=theirs, stdin=subprocess.DEVNULL, env=os.environ | {"TERM": "xterm"}) as process:
        os.close(theirs)
        drawn = subprocess.run(["cat"], stdin=ours, capture_output=True, timeout=120).stdout.decode()
    os.close(ours)
    assert process.returncode == 0 and "━" in drawn and "Tuning round 1" in drawn
    assert "\x1b" not in cli(*words).err


@pytest.mark.parametrize(
    ("source", "message"),
    [
        (ncode.Sentence("the car"), "tuple of words"),
        (ncode.Sentence(("a", "b"), tags=("X",)), "2 words has 1 tags"),
        (ncode.Sentence(("a", "b"), heads=(2, 0)), "outside"),
        (ncode.Sentence(("a", "b", "c", "d"), heads=(-1, 2, 3, 1)), "cycle"),
        (ncode.Lattice((ncode.Arc(0, 1, "a"), ncode.Arc(1, 0, "b"))), "cycle"),
        (ncode.Lattice((ncode.Arc(0, 1, "a", (float("nan"),)),)), "nan"),
    ],
)
def test_a_malformed_source_from_a_program_is_a_wrong_call(word_model, source, message):
    with pytest.raises(ncode.UsageError, match=message):
        ncode.load(word_model).translate(source)


@pytest.mark.filterwarnings("ignore:the model was trained with")
def test_a_deep_tree_and_an_unsorted_lattice_are_translated(model):
    loaded, words = ncode.load(model), ("the", "red", "car") * 70
    assert loaded.translate(ncode.Sentence(words, heads=tuple(range(-1, 209)))).source == words
    arcs = [ncode.Arc(position, position + 1, word) for position, word in enumerate(words)]
    assert loaded.translate(ncode.Lattice(tuple(reversed(arcs)))).source == words
    assert loaded.translate(ncode.Lattice(tuple(arcs[2::-1]))).text == loaded.translate("the red car").text
