"""`ncode learn`."""

import shutil
from pathlib import Path

import pytest
from models import contents, is_refusal, start

import ncode

KITE = ("I want a yellow kite.", "Je veux un cerf-volant jaune.")


@pytest.mark.parametrize("name", ["ncode", "hiero", "tuples-1", "grammars-1", "neural-2"])
def test_a_pair_comes_back_and_its_words_are_used_elsewhere(name, plain, tmp_path):
    origin = Path(__file__).parents[1] / "formats" / name if "-" in name else plain(name)
    model = ncode.learn(shutil.copytree(origin, tmp_path / "m"), [("I want the gnu.", "Je veux le gnou.")])
    assert (model.translate("I want the gnu.").text, model.translate("I want the gnu.").origin) == (
        "Je veux le gnou.",
        "correction",
    )
    other = model.translate(ncode.Sentence(("You", "see", "a", "gnu", "."), ("PRON", "VERB", "DET", "NOUN", "PUNCT")))
    assert "gnou" in other.text and "correction" in [unit.details["kind"] for unit in other.units]
    assert other.score == pytest.approx(sum(model.weights[k] * v for k, v in other.features.items()), abs=1e-3)


def test_a_later_correction_beats_an_earlier_one(own_model):
    for verb, translation, word in (("want", "veux", "bagnole"), ("want", "veux", "caisse"), ("see", "vois", "auto")):
        pair = f"I {verb} my car.", f"Je {translation} ma {word}."
        model = ncode.learn(own_model, [pair])
        assert model.translate(pair[0]).text == pair[1] and word in model.translate("The car is green.").text
    assert len(model.corrections) == 2


def test_a_phrase_takes_its_placeholders_along(own_model):
    model = ncode.learn(own_model, [("Cannot mount %s", "%s est impossible à monter")])
    texts = [entry.text for entry in model.translate("Cannot mount {disk} today", nbest=10).alternatives]
    assert all(text.count("{disk}") == 1 and "%s" not in text for text in texts)
    assert texts[0].startswith("{disk} est impossible à monter")


def test_a_name_that_began_a_correction_keeps_its_capital(own_model):
    model = ncode.learn(own_model, [("Zyx sleeps.", "Zyx roupille."), ("Zyx grins.", "Zyx ricane.")])
    assert all("Zyx" in entry.text for entry in model.translate("I see Zyx.", nbest=10).alternatives)


def test_list_export_and_remove(own_model, plain, cli, tmp_path):
    pairs = [KITE, ("a < b & c", '=SUM("x")'), ("Hello", "Salut")]
    (tmp_path / "pairs").write_text("".join(f"{source}\t{target}\n" for source, target in pairs))
    assert "Learnt 3 pairs" in cli("learn", own_model, tmp_path / "pairs").err
    assert cli("learn", own_model, "--list").out.splitlines()[1] == '2\ta < b & c\t=SUM("x")'
    cli("learn", own_model, "--export", tmp_path / "pairs.tmx")
    assert is_refusal(cli("learn", own_model, "--remove", 4), 2, "no learnt pair 4")
    cli("learn", own_model, "--remove", 1, 3)
    assert ncode.load(own_model).corrections == [pairs[1]]
    assert "cerf" not in ncode.load(own_model).translate(KITE[0]).text
    cli("learn", own_model, "--remove", "all")
    assert contents(own_model) == contents(plain())
    cli("learn", own_model, tmp_path / "pairs.tmx")
    assert ncode.learn(own_model, remove=["Hello"]).corrections == pairs[:2]


def test_an_export_gives_the_same_pairs(own_model, plain, cli, tmp_path):
    texts = ["a\xa0b", "two  spaces", "a\ttab", "two\n  lines", "\x1b[1mbold\a", "<ph>&amp;", "wide\u3000space"]
    pairs = ncode.learn(own_model, [(text, f"{text} !") for text in texts]).corrections
    cli("learn", own_model, "--export", tmp_path / "pairs.tmx")
    cli("learn", other := shutil.copytree(plain(), tmp_path / "other"), tmp_path / "pairs.tmx")
    assert ncode.load(other).corrections == pairs == [(text, f"{text} !") for text in texts]


def test_pairs_that_differ_in_their_context_are_all_kept(own_model, cli, tmp_path):
    entries = [("verb", "Enregistrer"), ("noun", "Fiche")]
    (tmp_path / "a.po").write_text("".join(f'msgctxt "{c}"\nmsgid "Record"\nmsgstr "{t}"\n\n' for c, t in entries))
    cli("learn", own_model, tmp_path / "a.po")
    (tmp_path / "a.pot").write_text("".join(f'msgctxt "{c}"\nmsgid "Record"\nmsgstr ""\n\n' for c, _ in entries))
    filled = cli("translate", own_model, tmp_path / "a.pot").out
    assert all(f'msgctxt "{c}"\nmsgid "Record"\nmsgstr "{t}"' in filled for c, t in entries)
    cli("learn", own_model, "--export", tmp_path / "pairs.tmx")
    cli("learn", own_model, "--remove", 2)
    assert cli("learn", own_model, "--list").out == "1\tRecord\tEnregistrer\tverb\n"
    cli("learn", own_model, tmp_path / "pairs.tmx")
    assert cli("learn", own_model, "--list").out == "1\tRecord\tEnregistrer\tverb\n2\tRecord\tFiche\tnoun\n"


def test_one_more_pair_leaves_the_links_of_many_alone(own_model):
    many = [("I want my car.", "Je veux ma bagnole."), *((f"word{n}", f"mot{n}") for n in range(60)), KITE]
    before = ncode.learn(own_model, many)._translator.corrections.pairs
    ncode.learn(own_model, [("I want my car.", "Je veux ma caisse.")])
    model = ncode.learn(own_model, [("I want the gnu.", "Je veux le gnou.")])
    assert model._translator.corrections.pairs[:-2] == before[1:]
    for word, translation in {"car": "caisse", "gnu": "gnou", "kite": "cerf-volant"}.items():
        assert translation in model.translate(f"You see a {word}.").text


def test_bad_calls_change_nothing(own_model, plain, cli, example, tmp_path):
    (tmp_path / "empty").write_text("\n")
    assert is_refusal(cli("learn", own_model), 2, "--list")
    assert is_refusal(cli("learn", own_model, tmp_path / "empty", tmp_path / "empty"), 1, "no pair")
    assert is_refusal(cli("learn", own_model, example / "dev.en", example / "test.fr"), 1, "20 sentences")
    assert is_refusal(cli("learn", own_model, "--export", tmp_path / "x.csv"), 2, ".tmx")
    for pairs in (KITE, [("a", " ")], [("a", "b", "c")]):
        with pytest.raises(ncode.UsageError, match="is no pair"):
            ncode.learn(own_model, pairs)
    assert contents(own_model) == contents(plain())


def test_tuning_keeps_them_and_is_not_flattered_and_training_does_not_lose_them(
    own_model, plain, cli, example, tmp_path
):
    dev = example / "dev.en", example / "dev.fr"
    cli("learn", own_model, *dev)
    tuned, without = (ncode.tune(model, *dev) for model in (own_model, shutil.copytree(plain(), tmp_path / "other")))
    assert len(tuned.corrections) == 60 and without.weights.items() < tuned.weights.items()
    assert is_refusal(cli("train", *dev, "-o", own_model), 1, "learnt pairs", "--export")


def test_several_at_once_lose_nothing_and_disturb_no_reader(own_model, tmp_path):
    reader = ncode.load(own_model)
    before = reader.translate(KITE[0]).text
    for number in range(3):
        (tmp_path / f"{number}").write_text(f"word{number}\tmot{number}\n")
    running = [start("learn", own_model, tmp_path / f"{number}") for number in range(3)]
    while any(process.poll() is None for process in running):
        assert ncode.load(own_model).translate(KITE[0]).text
    assert [process.communicate() and process.returncode for process in running] == [0, 0, 0]
    assert len(ncode.load(own_model).corrections) == 3 and reader.translate(KITE[0]).text == before


@pytest.mark.parametrize("step", range(1, 7, 2))
@pytest.mark.parametrize("fault", ["os._exit(9)", "raise OSError(28, 'No space left on device')"])
def test_a_kill_or_a_full_disk_loses_nothing(fault, step, own_model, tmp_path):
    ncode.learn(own_model, [KITE])
    (tmp_path / "pair").write_text("Hello\tSalut\n")
    failing = f"""import os
real, calls = os.replace, iter(range(1, 99))
def replace(*paths):
    if next(calls) == {step}: {fault}
    real(*paths)
os.replace = replace"""
    process = start("learn", own_model, tmp_path / "pair", before=failing)
    assert "Traceback" not in process.communicate()[1] and process.returncode
    assert ncode.load(own_model).corrections == [KITE]
    assert len(ncode.learn(own_model, [("Hello", "Salut")]).corrections) == 2
