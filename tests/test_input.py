"""Text, alignments and parses as users have them, through the real commands and the default system."""

import bz2
import csv
import gzip
import io
import json
import lzma
import os
import subprocess
import sys
import unicodedata

import numpy as np
import pytest

import ncode

PAIRS = [
    ("The cat eats.", "Le chat mange."),
    ("The dog sleeps.", "Le chien dort."),
    ("A cat sleeps here.", "Un chat dort là."),
    ("A dog eats at the café.", "Un chien mange au café."),
]
SOURCE, TARGET = ("".join(f"{line}\n" for line in side) for side in zip(*PAIRS, strict=True))
SAVED = {
    "byte-order mark and CRLF": lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
    "UTF-16 in xz": lambda text: lzma.compress(text.encode("utf-16")),
    "CR in bzip2": lambda text: bz2.compress(text.replace("\n", "\r").encode()),
    "decomposed, unfinished, in gzip": lambda text: gzip.compress(unicodedata.normalize("NFD", text[:-1]).encode()),
    "odd spaces": lambda text: text.replace("e ", "e\t\xa0 \u3000").replace("t ", "t\x0b\x0c\x85\u2028\r\0").encode(),
}
ODD_WORDS = ["#", "(", "|||", "|", "[x]", "[]", "(((", "<s>", "</s>", "<unk>", "<eps>", "&amp;", '"', "\\", "a¹", "a_1"]


@pytest.fixture
def save(tmp_path):
    def write(name, content):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return tmp_path / name

    return write


@pytest.fixture
def train(cli, save, tmp_path):
    """Trains into `model`. With `fails`, expects a refusal of one line and no model. Gives what was said."""

    def call(source, target, *flags, fails=False):
        files = [save("source", source)] + ([] if target is None else [save("target", target)])
        result = cli("train", *files, "-o", tmp_path / "model", *flags)
        assert (result.status, (tmp_path / "model").exists()) == (int(fails), not fails), result.err
        assert not fails or result.err.count("\n") == 1
        return result.err

    return call


@pytest.fixture
def translate(cli, save, tmp_path):
    def call(text, *flags, model=tmp_path / "model"):
        result = cli("translate", model, save("input", text), *flags)
        assert result.status == 0, result.err
        return result.out

    return call


@pytest.fixture(scope="module")
def clean(tmp_path_factory):
    folder = tmp_path_factory.mktemp("clean")
    (folder / "source").write_bytes(SOURCE.encode())
    (folder / "target").write_bytes(TARGET.encode())
    return ncode.train(folder / "source", folder / "target", output=folder / "model").path


@pytest.fixture
def same_as_clean(translate, clean):
    """The scores show any difference between two models."""
    search = "--format", "jsonl", "--set", "memory.recall=false"
    return lambda text=SOURCE, *flags: translate(text, *search, *flags) == translate(SOURCE, *search, model=clean)


def conllu(*sentences):
    """From sentences of (word, tag, head)."""
    return "".join(
        "".join(f"{i}\t{word}\t_\t{tag}\t_\t_\t{head}\tdep\t_\t_\n" for i, (word, tag, head) in enumerate(words, 1))
        + "\n"
        for words in sentences
    )


def test_four_pairs_train_and_say_what_they_fall_back_on(train, translate):
    said = train(SOURCE, TARGET)
    assert "discounts" in said and "default weights" in said
    assert translate("The dog eats.\n\n \nA cat sleeps here.\n") == "Le chien mange.\n\n \nUn chat dort là.\n"


def test_one_pair_repeated(train, translate):
    assert "default weights" in train("The cat eats.\n" * 600, "Le chat mange.\n" * 600)
    assert translate("The cat eats.\n") == "Le chat mange.\n"


@pytest.mark.parametrize("way", SAVED)
def test_ways_to_save(way, train, same_as_clean):
    train(SAVED[way](SOURCE), SAVED[way](TARGET))
    assert same_as_clean(SOURCE if way == "odd spaces" else SAVED[way](SOURCE))  # in a source they are its layout


def test_a_legacy_code_page(train, same_as_clean):
    files = SOURCE.encode("cp1252"), TARGET.encode("cp1252")
    assert "--encoding" in train(*files, fails=True)
    train(*files, "--encoding", "cp1252")
    assert same_as_clean(files[0], "--encoding", "cp1252")


def test_training_from_a_pipe(cli, save, tmp_path, monkeypatch, same_as_clean):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(gzip.compress(SOURCE.encode()))))
    assert cli("train", "-", save("target", TARGET), "-o", tmp_path / "model").status == 0
    assert same_as_clean()


def test_a_program_that_waits_for_each_line_in_an_ascii_locale(clean):
    environment = os.environ | {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    command = [sys.executable, "-m", "ncode", "translate", clean]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, env=environment, bufsize=0) as child:
        for line, answer in [("", ""), ("# cat", "# chat"), PAIRS[3]]:
            child.stdin.write(f"{line}\n".encode())
            assert child.stdout.readline().decode().strip() == answer
    assert child.returncode == 0


def one_file(form):
    if form == "TMX":
        units = (
            f'<tu><tuv xml:lang="fr"><seg>{t}</seg></tuv><tuv xml:lang="en"><seg>{s}</seg></tuv></tu>' for s, t in PAIRS
        )
        return f'<tmx><header srclang="en"/><body>{"".join(units)}</body></tmx>'
    if form == "CSV":
        csv.writer(text := io.StringIO(), quoting=csv.QUOTE_ALL).writerows([("English", "French"), *PAIRS])
        return text.getvalue()
    return "".join(form.join(pair) + "\n" for pair in PAIRS)


@pytest.mark.parametrize("form", ["\t", "|||", "CSV", "TMX"])
def test_both_sides_in_one_file(form, train, same_as_clean):
    train(one_file(form), None)
    assert same_as_clean()


def test_unclear_columns_are_listed(train, same_as_clean):
    table = "fr\tde\ten\n" + "".join(f"{target}\tText\t{source}\n" for source, target in PAIRS)
    assert "1 ('fr'), 2 ('de'), 3 ('en')" in train(table, None, fails=True)
    train(table, None, "--columns", "en,1")
    assert same_as_clean()


def test_words_that_are_syntax_elsewhere(train, translate, cli, save, tmp_path):
    """Each is learnt as the translation of its neighbour in the list."""
    sources = [f"{word} cat" for word in ODD_WORDS]
    targets = [f"{word} chat" for word in ODD_WORDS[1:] + ODD_WORDS[:1]]
    train(
        "\n".join(sources), "\n".join(targets), "--tokenized", "--alignment", save("links", "0-0 1-1\n" * len(sources))
    )
    assert translate("\n".join(sources)).splitlines() == targets
    listed = translate("\n".join(sources), "--nbest", 2).splitlines()
    assert [json.loads(line)["alternatives"][0]["text"] for line in listed] == targets
    fields = [line.split(" ||| ") for line in translate("\n".join(sources), "--format", "moses").splitlines()]
    assert len(set(map(len, fields))) == 1


def test_unknown_words_are_copied_as_they_were_written(translate, clean):
    unknown = "McQueen 3,141.5 https://Example.org/A?b=1 👩‍💻 <s> &amp; a¹"
    assert [translate(f"The {word} eats.", model=clean) for word in unknown.split()] == [
        f"Le {word} mange.\n" for word in unknown.split()
    ]


def test_unspaced_text_is_cut_into_characters(train, translate):
    assert "characters" in train("猫吃。\n狗睡。\n猫睡。\n", "Cats eat.\nDogs sleep.\nCats sleep.\n")
    assert translate("狗吃。\n") == "Dogs eat.\n"


def test_a_line_of_ten_thousand_words(translate, clean):
    assert translate("The dog sleeps. " * 2500, model=clean) == "Le chien dort. " * 2500 + "\n"


def test_a_line_past_the_limit_is_refused_after_what_came_before(cli, save, clean):
    result = cli("translate", clean, save("input", "The cat eats.\n" + "a " * 1_100_000))
    assert (result.status, result.out) == (1, "Le chat mange.\n")
    assert "line 2: the line is longer than the limit" in result.err


def test_skipped_pairs_take_their_links_with_them_and_are_counted(train, translate, save):
    sources, targets = ["", "a " * 101, "b", "c d", "e"], ["x", "x " * 101, "y " * 10, "D C", ""]
    links = save("links", "\n100-100\n0-9\n1p0 0?1 0-1\n0-0\n")
    said = train("\n".join([*sources, ""]), "\n".join([*targets, ""]), "--tokenized", "--alignment", links)
    assert all(count in said for count in ("2 empty", "1 too long", "1 lopsided"))
    assert translate("c\nd\nb\n", "--set", "memory.recall=false") == "C\nD\nb\n"


def test_files_of_different_lengths(train, save):
    assert "has 3 sentences, but" in train(SOURCE, TARGET.partition("\n")[2], fails=True)
    assert "has 4 sentences, but" in train(conllu([("a", "X", 0)]), TARGET, fails=True)
    assert "has 5 sentences, but" in train(SOURCE, TARGET, "--alignment", save("links", "0-0\n" * 5), fails=True)
    dev = ["--dev", save("dev", "a\nb\n"), "--dev-ref", save("reference", "a\nb\nc\n")]
    assert {"2", "3"} <= set(train(SOURCE, TARGET, *dev, fails=True).replace(";", " ").split())


@pytest.mark.parametrize(("links", "hint"), [("2-0\n", "reversed"), ("1-3\n", "counted from 1"), ("9-9\n", "outside")])
def test_a_point_outside_the_sentence(links, hint, train, save):
    assert hint in train("a\n", "x y z\n", "--alignment", save("links", links), fails=True)


def test_unusual_parses_train_and_translate(train, translate, save, cli, tmp_path):
    crossing = [("a", "X", 3), ("New York", "_", 4), ("b", "Y", 0), ("c", "X", 0)]
    parses = "# newdoc\n1-2\tab\t_\t_\t_\t_\t_\t_\t_\t_\n" + conllu(crossing, [("a", "_", "_"), ("b", "_", "_")])
    parses = parses.replace("\n3\t", "\n2.1\tgap\t_\t_\t_\t_\t_\t_\t_\t_\n3\t")
    train(parses, "B A NY C\nB A\n", "--tokenized", "--alignment", save("links", "0-1 1-2 2-0 3-3\n0-1 1-0\n"))
    assert translate(parses) == "B A NY C\nB A\n"

    plain = cli("translate", tmp_path / "model", save("input", "c\nb\n"))
    assert (plain.out, plain.err.count("\n")) == ("C\nB\n", 1)
    assert "parses" in plain.err


def test_a_cycle_of_heads(train, cli, save, clean):
    cycle = conllu([("a", "X", 2), ("b", "X", 1)])
    assert "cycle" in train(cycle, "x y\n", fails=True)
    result = cli("translate", clean, save("input", conllu([("cat", "X", 0)]) + cycle))
    assert (result.status, result.out) == (1, "chat\n")
    assert "line 3" in result.err and "cycle" in result.err


def test_a_lattice_of_one_path_is_cased_and_spaced_like_its_text(train, translate):
    train(
        "The bill sleeps.\nHere Bill sleeps.\nHere the bill sleeps.\n" * 6,
        "Le bec dort.\nIci Guy dort.\nIci le bec dort.\n" * 6,
    )
    lines = ["The McQueen sleeps.", "NASA (Apollo)! sleeps.", "Here Bill sleeps.", "Bill sleeps.", "Here iPad IPAD"]
    lattices = [tuple(((word, 0, 1),) for word in line.split()) for line in lines]
    expected = translate("\n".join(lines))
    assert translate("\n".join(map(repr, lattices))) == expected
    assert expected.startswith("Le McQueen dort.\n") and "Guy" in expected


def test_a_copy_from_beside_the_best_path_keeps_its_case(translate, clean):
    lattice = "((('the',0,1),),(('cat',0,1),('McQueen',-1,1),),(('eats',0,1),),)"
    assert translate(lattice, "--set", "weights.input_1=-1000", model=clean) == "Le McQueen mange\n"


def test_a_model_whose_training_left_out_tuning_can_be_tuned(train, cli, save, tmp_path):
    train(SOURCE, TARGET, "--set", "tuning.rounds=0")
    call = "tune", tmp_path / "model", save("dev", SOURCE), save("reference", TARGET)
    assert "Tuning round" not in cli(*call, "--set", "tuning.rounds=0").err
    assert "Tuning round 1" in cli(*call).err


def test_numbers_as_programs_have_them(save, tmp_path, same_as_clean):
    table = save("table", "".join(f"{target}\tText\t{source}\n" for source, target in PAIRS))
    path = ncode.train(table, output=tmp_path / "model", columns=(3, 1)).path
    assert same_as_clean()
    model = ncode.load(path, settings={"search.beam": np.int64(3), "weights.words": np.float32(0.5)})
    assert (model.settings["search.beam"], model.weights["words"]) == (3, 0.5)
    with pytest.raises(TypeError, match="integer"):
        model.translate("The cat eats.", nbest=1.5)


def test_silence_that_is_far_the_likeliest_gives_an_empty_line(translate, clean):
    lattices = "((('*EPS*',0,1),('cat',-7,1),),)\n((('*EPS*',-7,1),('cat',0,1),),)\n"
    assert translate(lattices, model=clean).lower() == "\nchat\n"
