"""Words as input, on an invented language whose spelling follows rules."""

import json
import random
import re
import shutil

import pytest

import ncode
from ncode.lattice.lattice import Arc, Lattice


def words(count, seed):
    chance = random.Random(seed)
    syllables = [a + b for a in ("c", "x", "ph", "t", "l", "p") for b in ("a", "e", "i", "o", "ó")]
    return list(dict.fromkeys("".join(chance.choices(syllables, k=chance.randint(2, 4))) for _ in range(count)))


def respelt(word):
    for old, new in (("c(?=[ei])", "s"), ("c", "k"), ("ph", "f"), ("x", "ks"), ("e$", "")):
        word = re.sub(old, new, word)
    return word


def phones(word):
    return " ".join(respelt(word).upper()).replace("Ó", "OW1")


TRAINING = words(1400, 1)
NEW = [word for word in words(80, 2) if word not in TRAINING]


def lexicon(path, entries):
    """As CMUdict. A word that ends in `o` may end in `U` too."""
    lines = [";;; invented"]
    for word in entries:
        lines += [f"{word}  {phones(word)}", *[f"{word}(2)  {phones(word)[:-1]}U # variant"] * word.endswith("o")]
    path.write_text("\n".join(lines) + "\n")
    return path


@pytest.fixture(scope="module")
def g2p(made_once):
    def make(folder):
        ncode.train(lexicon(folder / "train.dict", TRAINING), output=folder / "model", characters="source")

    return made_once("g2p", make) / "model"


def test_the_rules_are_learnt_and_variants_are_references(cli, g2p, tmp_path):
    assert "ACCURACY 100.00" in json.loads((g2p / "manifest.json").read_text())["facts"]["tuning"]
    (tmp_path / "words").write_text("\n".join(NEW))
    assert not cli("translate", g2p, tmp_path / "words", "--format", "lexicon", "-o", tmp_path / "out").status
    scored = cli("score", tmp_path / "out", lexicon(tmp_path / "test.dict", NEW), "--metrics", "accuracy")
    assert scored.out.startswith(f"accuracy = 100.00 ({len(NEW)}/{len(NEW)})")


def test_variants_share_the_probability(cli, g2p, tmp_path):
    (tmp_path / "words").write_text("cexo\n\nphaca\n")
    out = cli("translate", g2p, tmp_path / "words", "--format", "lexicon", "--nbest", 2).out
    rows = {(word, text): float(share) for word, share, text in (line.split("\t") for line in out.splitlines())}
    assert rows["cexo", "S E K S O"] + rows["cexo", "S E K S U"] == pytest.approx(1, abs=1e-3)
    assert 0.1 < rows["cexo", "S E K S U"] < 0.9 < rows["phaca", "F A K A"]
    line = json.loads(cli("translate", g2p, tmp_path / "words", "--nbest", 2).out.splitlines()[0])
    shares = [each["probability"] for each in line["alternatives"]]
    assert shares == pytest.approx(ncode.load(g2p).translate("cexo", nbest=2).probabilities)


def test_case_and_new_accents_do_not_matter(g2p):
    model = ncode.load(g2p)
    assert {model.translate(word).text for word in ("celóta", "CELÓTA", "celo\u0301ta", "cèló ta")} == {"S E L OW1 T A"}
    assert model.translate("").text == ""


def test_tuning_on_a_lexicon(cli, tmp_path):
    dev = lexicon(tmp_path / "dev.dict", NEW)
    train = lexicon(tmp_path / "train.dict", TRAINING[:300])
    for words in (("train", train, "--dev", dev, "--characters", "source", "-o"), ("tune",)):
        result = cli(*words, tmp_path / "model", *[dev] * (words == ("tune",)))
        assert f"ACCURACY 100.00 on {len(NEW)} " in result.err


def test_both_sides_are_strings_that_nothing_else_touches(tmp_path):
    """Digits, brackets, placeholders and capitals are characters like any other."""
    marks = {"%s": "%d", "(1": "[2", " A": " b", "각": "간"}
    entries = [(word, *random.Random(word).choice(list(marks.items()))) for word in TRAINING[:500]]
    rows = "".join(f"{word}{old}{word}\t{respelt(word + '-')[:-1]}{new}{respelt(word)}\n" for word, old, new in entries)
    (tmp_path / "table.tsv").write_text(rows)
    model = ncode.train(tmp_path / "table.tsv", output=tmp_path / "model", characters="both")
    for old, new in marks.items():
        assert model.translate(f"phócixa{old}caci").text == f"fósiksa{new}kasi"
    assert model.translate("ca字ci").text == "ka字si"
    arcs = tuple(Arc(i, i + 1, letter, (0.0,)) for i, letter in enumerate("phaca"))
    assert model.translate(Lattice(arcs)).text == "faka"


def test_a_lexicon_turned_round_spells(cli, tmp_path):
    train = lexicon(tmp_path / "train.dict", TRAINING[:300])
    assert not cli("train", train, "--columns", "2,1", "--characters", "target", "-o", tmp_path / "model").status
    assert ncode.load(tmp_path / "model").translate("F OW1 K S A").text == "phóxa"


def test_a_given_alignment_and_more_text_count_characters(tmp_path):
    for name, text in {"source": "ab c\nba\n", "target": "AB C\nBA\n", "links": "0-0 1-1 2-2 3-3\n0-0 1-1\n"}.items():
        (tmp_path / name).write_text(text)
    files = {"alignment": tmp_path / "links", "mono": tmp_path / "target", "output": tmp_path / "model"}
    model = ncode.train(tmp_path / "source", tmp_path / "target", characters="both", settings={"lm.order": 3}, **files)
    assert (model.translate("c ab").text, model.settings["lm.order"], model.settings["tuples.order"]) == ("C AB", 3, 8)


def test_an_exception_is_learnt_and_leaves_other_words_alone(cli, g2p, tmp_path):
    model = shutil.copytree(g2p, tmp_path / "model")
    (tmp_path / "exceptions.tsv").write_text("a\tEY\nphaca\tP A K\n")
    assert not cli("learn", model, tmp_path / "exceptions.tsv").status
    learnt = ncode.load(model)
    assert [learnt.translate(word).text for word in ("a", "phaca", *NEW)] == [
        "EY",
        "P A K",
        *(ncode.load(g2p).translate(word).text for word in NEW),
    ]
    assert learnt.translate("phaca", nbest=3).probabilities[0] > 0.4
    with pytest.raises(ncode.UsageError, match="ncode learn"):
        learnt.translate("a", glossary={"a": "EY"})
