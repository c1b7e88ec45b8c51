"""Files that could be read in some way, but not in the way that was meant."""

import numpy as np
import pytest
from models import is_refusal

from ncode.corpus.shifts import find_shift


@pytest.fixture
def saved(tmp_path):
    def save(name, *lines):
        (tmp_path / name).write_text("".join(f"{line}\n" for line in lines), "utf-8")
        return tmp_path / name

    return save


@pytest.fixture
def train(cli, word_system, tmp_path):
    return lambda *words: cli(
        "train", *words, "--system", word_system, "--set", "tuning.rounds=0", "-o", tmp_path / "m"
    )


def lengths(seed, related=True):
    generator = np.random.default_rng(seed)
    sources = generator.integers(4, 25, 1000)
    return sources, sources + generator.integers(-3, 4, 1000) if related else generator.permutation(sources)


@pytest.mark.parametrize("lines", [-3, -1, 1, 2])
def test_a_shift_is_found_near_its_start(lines):
    sources, targets = lengths(1)
    targets[300:] = np.roll(targets[300:], lines)
    kept = np.flatnonzero(np.arange(1000) % 17)
    shift = find_shift(kept, sources[kept], targets[kept])
    assert shift.lines == lines and abs(shift.start - 300) <= 10


@pytest.mark.parametrize("related", [True, False])
def test_sides_in_step_have_no_shift(related):
    assert not any(find_shift(np.arange(1000), *lengths(seed, related)) for seed in range(20))
    assert find_shift(np.arange(1), np.ones(1, int), np.ones(1, int)) is None


def test_training_warns_of_a_shift_and_of_missing_links(train, saved):
    sources, targets = (["w " * length for length in side] for side in lengths(1))
    files = saved("source", *sources), saved("target", *targets[:299], *targets[300:], "w")
    result = train(*files, "--alignment", saved("links", *[""] * 1000))
    assert result.status == 0 and "there is no link for any pair" in result.err
    assert "1 line before its source" in result.err
    assert abs(int(result.err.partition("from about line ")[2][:3]) - 300) <= 10


def test_the_summary_names_the_columns_and_the_direction(train, saved):
    result = train(saved("pairs", "Marathi,English", "गाडी,car"), "--source-lang", "en", "--target-lang", "mr")
    assert "column 2 (English) → column 1 (Marathi)" in result.err


@pytest.mark.parametrize(
    "lattice",
    [
        ["((('the',0,1),),(('car',0,1),),)"],
        ["0 1 the the 0.5", "1 2 car car 0.5", "2"],
        ["utterance ", "0 1 5 1.5,2.5,1_1", "1 0,0,", ""],
        ["Frames 90", "Nodes 2 (NODEID WORD STARTFRAME FIRST-ENDFRAME LAST-ENDFRAME)", "0 car 1 2 3"],
        ["name a", "numaligns 1", "posterior 1", "align 0 car 0.6 cat 0.4"],
        ["VERSION=1.0", "N=2 L=1", "I=0", "I=1", "J=0 S=0 E=1 W=car a=-1"],
    ],
)
def test_lattices_are_refused_as_training_text(lattice, train, saved):
    assert is_refusal(train(saved("source", *lattice), saved("target", *["x"] * len(lattice))), 1, "file of lattices")


def test_text_that_begins_like_a_lattice_is_trained_on(train, saved):
    assert train(saved("source", "VERSION=2", "the car"), saved("target", "VERSION=2", "la voiture")).status == 0


@pytest.mark.parametrize("start", ['<refset setid="a">', '<?xml version="1.0"?>\n<mteval>', '<DOC docid="a">', ""])
def test_sgml_is_not_scored(start, cli, saved):
    file = saved("test.sgm", start, '<seg id="1">the red car</seg>')
    assert is_refusal(cli("score", file, file), 1, "SGML")


@pytest.mark.parametrize(
    ("reference", "tokenizer"),
    [
        ("她在 1998 年买了 3 本书和 2 支笔。", "zh"),
        ("请用 Firefox 或 Chrome 打开 PDF 文件。", "zh"),
        ("她 在 去年 买 了 三 本 书 。", "zh"),
        ("この PC は 2 年前に 5 万円で買った。", "char"),
    ],
)
def test_spaces_in_a_reference_do_not_count_in_a_script_without_them(reference, tokenizer, cli, saved):
    out = cli("score", saved("ours", reference.replace(" ", "")), saved("theirs", reference)).out
    assert "BLEU = 100.00" in out and f"tok:{tokenizer}" in out
