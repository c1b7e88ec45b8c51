"""Terms come out as they are listed."""

import json
from random import Random

import pytest
from models import is_refusal

import ncode

LINE = "I want the red car."
TBX_2 = """<?xml version="1.0"?>
<!DOCTYPE martif SYSTEM "TBXcoreStructV02.dtd">
<martif type="TBX" xml:lang="en"><text><body>
<termEntry><langSet xml:lang="en"><tig><term>car</term></tig></langSet>
<langSet xml:lang="fr"><ntig><termGrp><term>bagnole</term></termGrp></ntig>
<tig><term>tacot</term><termNote type="administrativeStatus">deprecatedTerm-admn-sts</termNote></tig></langSet>
</termEntry><termEntry><langSet xml:lang="en"><tig><term>red</term></tig></langSet></termEntry>
</body></text></martif>"""
TBX_3 = """<tbx type="TBX-Basic" style="dca" xml:lang="en" xmlns="urn:iso:std:iso:30042:ed-2"><text><body>
<conceptEntry id="1"><langSec xml:lang="fr"><termSec><term>bagnole</term></termSec></langSec>
<langSec xml:lang="en"><termSec><term>car</term></termSec></langSec></conceptEntry></body></text></tbx>"""


def texts(model, line, glossary):
    return [entry.text for entry in model.translate(line, nbest=20, glossary=glossary).alternatives]


def test_every_entry_has_each_term_once_under_any_weights(any_model, example):
    random, lines = Random(1), (example / "train.en").read_text().splitlines()
    for _ in range(6):
        weights = {f"weights.{name}": random.uniform(-1, 1) for name in any_model.weights}
        model = ncode.load(any_model.path, settings=weights)
        for line in random.sample(lines, 10):
            words = [word.strip(".?!,") for word in line.split()]
            start = random.randrange(len(words))
            term = " ".join(line.split()[start : start + random.randint(1, 3)]).strip(".?!,")
            if line.lower().count(term.lower()) == 1 and term != "I":
                assert {text.lower().count("zorg de blip") for text in texts(model, line, {term: "zorg de blip"})} == {
                    1
                }


def test_the_longest_match_wins(any_model):
    glossary = {"car": "bagnole", "red car": "bolide", "the red": "zut"}
    assert all(
        "bolide" in text.lower() and "bagnole" not in text for text in texts(any_model, "I want a red car.", glossary)
    )


def test_several_targets_compete(any_model):
    found = texts(any_model, LINE, {"car": ["tacot", "maison"]})
    assert "maison" in found[0] and any("tacot" in text for text in found) and not any("voiture" in t for t in found)


def test_the_words_around_a_known_term_fit_it(raw_model):
    assert raw_model.translate("I want a green car.", glossary={"car": "vélo"}).text == "Je veux un vélo vert."


@pytest.mark.parametrize(
    ("line", "glossary", "wanted"),
    [
        ("Car is red.", {"car": "tacot"}, "Tacot"),
        ("I want the CAR.", {"car": "vieux tacot"}, "VIEUX TACOT"),
        (LINE, {"Car": "Maison"}, " maison"),
        (LINE, {"Car": "Peugeot"}, " Peugeot"),
        (LINE, {"car": "C++ & <Co.> (2)"}, " C++ & <Co.> (2)"),
        (LINE, {"red car": None}, " red car"),
        (LINE, {"CAR": "République"}, "voiture"),
        (LINE, {"ed": "x", "ca": "x"}, "voiture rouge"),
        ("I want <b>the car</b> and --car.", {"car": "tacot"}, "tacot</b>"),
        ("I want the " + "big " * 30 + "car.", {"big " * 30 + "car": "camion"}, " camion."),
    ],
)
def test_spelling(line, glossary, wanted, any_model):
    assert wanted in any_model.translate(line, glossary=glossary).text


def test_a_term_in_a_lattice(any_model):
    arcs = [ncode.Arc(0, 1, "the", (0.0,)), ncode.Arc(1, 2, "car", (0.0,)), ncode.Arc(1, 2, "house", (-20.0,))]
    assert "tacot" in any_model.translate(ncode.Lattice(tuple(arcs)), glossary={"car": "tacot"}).text


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("g.tsv", "car\tbagnole\nncode\n"),
        ("g.tsv", "car\tbagnole\ta remark\nbus\tbus\tanother\n"),
        ("g.csv", '\ufeffsource,target\r\n"yes, sir",oui\r\ncar,bagnole\r\n'),
        ("g.csv", "Our terms,\n\ntarget,source\nbagnole,car\n"),
        ("g.csv", "car,bagnole\nbus\tstop,arrêt\nvan,fourgon\n"),
        ("g.csv", "id;English;French\n1;car;bagnole\n"),
        ("g.tbx", TBX_2),
        ("g.xml", TBX_3),
    ],
)
def test_files(name, content, raw_model, tmp_path):
    (tmp_path / name).write_text(content)
    found = texts(raw_model, LINE, tmp_path / name)
    assert all("bagnole" in text.lower() for text in found) and "rouge" in found[0]


def test_a_changed_file_is_read_again(raw_model, tmp_path):
    for target in ("tacot", "bagnole"):
        (tmp_path / "g").write_text(f"car\t{target}\n")
        assert target in raw_model.translate(LINE, glossary=tmp_path / "g").text


@pytest.mark.parametrize(
    ("content", "phrases"),
    [
        ("car\tbagnole\n\trouge\n", ["line 2", "has no term"]),
        ("car\tbagnole\nred\trouge\ncar\n", ["line 3", "to be copied", "line 1"]),
        ("car,bagnole\nred,rouge\nbus,bus,car\n", ["line 3", "3 columns"]),
        (TBX_2.replace("</tig>", "", 1), ["line 4", "broken XML"]),
    ],
)
def test_bad_rows(content, phrases, raw_model, cli, example, tmp_path):
    (tmp_path / "g").write_text(content)
    assert is_refusal(cli("translate", raw_model.path, example / "test.en", "--glossary", tmp_path / "g"), 1, *phrases)


def test_a_glossary_of_training_stays_and_a_later_one_wins(cli, tmp_path):
    for name, content in {
        "pairs": "a b\tA B\nb c\tB C\n",
        "links": "0-0 1-1\n" * 2,
        "first": "a\tX\nc\tZ\n",
        "later": "a\tY\n",
        "in": "a b\nc\n",
    }.items():
        (tmp_path / name).write_text(content)
    given = "--tokenized", "--alignment", tmp_path / "links"
    cli("train", tmp_path / "pairs", *given, "--glossary", tmp_path / "first", "-o", tmp_path / "m")
    (tmp_path / "first").unlink()
    assert cli("translate", tmp_path / "m", tmp_path / "in").out == "X B\nZ\n"
    lines = cli("translate", tmp_path / "m", tmp_path / "in", "--glossary", tmp_path / "later", "--format", "jsonl").out
    first, second = map(json.loads, lines.splitlines())
    assert (first["text"], second["text"]) == ("Y B", "Z")
    assert (first["units"][0]["kind"], first["units"][0]["origin"]) == ("glossary", "a → Y")


def test_a_flag_chooses_among_the_languages_of_a_glossary(raw_model, cli, tmp_path):
    (tmp_path / "g").write_text("en,de,fr\ncar,Karre,bagnole\n")
    (tmp_path / "in").write_text(LINE)
    flags = "--glossary", tmp_path / "g", "--source-lang", "en", "--target-lang", "fr"
    assert "bagnole" in cli("translate", raw_model.path, tmp_path / "in", *flags).out
