"""`ncode train --base`, and near matches."""

import json
import os
import pickle
import shutil
import subprocess
import sys
from collections import Counter
from pathlib import Path
from random import Random

import pytest
from models import contents, is_refusal

import ncode
from ncode.translation.near_matches import similarity

FORMATS = Path(__file__).parents[1] / "formats"
OWN = {
    "I want the car.": "Je veux la bagnole.",
    "I see the car.": "Je vois la bagnole.",
    "You see a car.": "Tu vois une bagnole.",
    "The car is red.": "La bagnole est rouge.",
    "I see the gnu.": "Je vois le gnou.",
    'Open "%s"': "Ouvrir ‹%s›",
    'Close "%s"': "Fermer ‹%s›",
    'Delete "%s"': "Effacer ‹%s›",
    "Please never feed the dog after midnight.": "Prière de ne jamais donner à manger au chien passé minuit.",
    "Copy %(file)s to %(disk)s now": "Vers %(disk)s, copier %(file)s",
}


def written(folder, pairs):
    (path := folder / "own.tsv").write_text("".join(f"{a}\t{b}\n" for a, b in pairs.items()), "utf-8")
    return path


@pytest.fixture(scope="module")
def mine(plain, tmp_path_factory):
    folder = tmp_path_factory.mktemp("layers")
    return ncode.train(written(folder, OWN), base=plain(), output=folder / "mine")


def test_every_own_pair_comes_back(mine):
    assert [(each.text, each.origin) for each in mine.translate_all(list(OWN))] == [(b, "memory") for b in OWN.values()]


def test_own_terms_and_marks_win_and_the_base_fills_the_rest(mine, plain):
    assert "voiture" in ncode.load(plain()).translate("He wants the car.").text
    assert mine.translate("He wants the car.").text == "Il veut la bagnole."
    assert "‹{name}›" in mine.translate('I see "{name}" today.').text
    found = mine.translate("He wants the gnu.")
    assert "gnou" in found.text and not found.warnings
    assert found.score == pytest.approx(sum(mine.weights[k] * v for k, v in found.features.items()), abs=1e-3)


def test_spaces_apostrophes_and_capitals_follow_the_own_pairs(plain, tmp_path):
    names = ("Tom", "Ann", "Bob", "Joe")
    (source := tmp_path / "en").write_text("".join(f"Is it {name}?\n" for name in names) + "aspirin\n", "utf-8")
    (target := tmp_path / "fr").write_text("".join(f"c’est {name}\u202f?\n" for name in names) + "Aspro\n", "utf-8")
    model = ncode.train(source, target, base=plain(), output=tmp_path / "m")
    assert model.translate("Where is my bike?").text.endswith(" est mon vélo\u202f?")
    assert "qu’elle" in model.translate("Does she eat the cheese?").text
    assert model.translate("I see my bike.").text == "je vois mon vélo."
    assert model.translate("aspirin.").text == "Aspro."


def test_a_near_match_is_mended_and_named(mine, cli):
    source, near = "Please never feed the cat after midnight.", "Please never feed the dog after midnight."
    found = mine.translate(source)
    assert found.text == "Prière de ne jamais donner à manger au chat passé minuit."
    assert found.match == ncode.NearMatch(near, OWN[near], 1 - 3 / len(source))
    assert {"kind": "near match", "origin": f"{near} → {OWN[near]}"} in [unit.details for unit in found.units]
    assert pickle.loads(pickle.dumps(found)).match == found.match
    assert mine.translate("He is tall").match is mine.translate(near).match is None
    (path := mine.path.parent / "input").write_text(source + "\n")
    named = json.loads(cli("translate", mine.path, path, "--format", "jsonl").out)["match"]
    assert named == {"source": near, "target": OWN[near], "similarity": 0.927}
    cli("explain", mine.path, path, "-o", page := path.with_name("page.html"))
    assert "Near match, 93% alike" in page.read_text("utf-8")


def test_a_match_s_placeholders_are_the_source_s_own(mine):
    assert mine.translate("Copy {a} to {b} now").text == "Vers {b}, copier {a}"
    for each in mine.translate("Copy %s to %d now", nbest=20).alternatives:  # these must keep their order
        assert 0 <= each.text.index("%s") < each.text.index("%d")


def test_no_option_of_a_layer_loses_or_doubles_a_copy_or_a_term(mine):
    random, extras = Random(1), ["%s", "{x}", "(dog)", '"car"', "<b>red</b>", "12", "xyzzy", "the", "gnu"]
    for _ in range(100):
        words = random.choice(list(OWN)).split()
        place = random.randrange(len(words))
        words[place : place + random.randrange(2)] = [random.choice(extras)]
        source = " ".join(words)
        for each in mine.translate(source, nbest=5, glossary={"midnight": "MINUIT"}).alternatives:
            for copy in ("%s", "{x}", "%(file)s", "%(disk)s", "(", ")", "<b>", "</b>", "12", "xyzzy"):
                assert each.text.count(copy) == source.count(copy) or (copy == "xyzzy" and "Xyzzy" in each.text), source
            assert ("MINUIT" in each.text) == ("midnight" in source)


def test_a_negation_that_was_not_linked_is_not_dropped(plain, tmp_path, monkeypatch):
    def diagonal(pairs, *_):
        return [pair._replace(links=[(0, 0), (1, 2), (2, 2), (3, 4), (4, 5), (5, 6)]) for pair in pairs]

    monkeypatch.setattr("ncode.training.layers.stacking.align", diagonal)
    own = {f"I don't want the {noun}.": f"Je ne veux pas le {noun}." for noun in ("gnu", "yak", "emu", "elk")}
    model = ncode.train(written(tmp_path, own), base=plain(), output=tmp_path / "m")
    found = model.translate("Today you don't want my bike.", nbest=20)
    for each in model.translate("I want the gnu.", nbest=20).alternatives:  # nor is one kept from a near match
        assert not {"ne", "pas"} & set(each.words)
    assert all({"ne", "n'", "pas"} & set(each.words) for each in found.alternatives)


def test_similarity_is_by_edit_distance():
    random = Random(1)
    for _ in range(300):
        a, b = ("".join(random.choices("abc", k=random.randrange(1, 80))) for _ in range(2))
        row = list(range(len(b) + 1))
        for i, x in enumerate(a, 1):
            above, row = row, [i]
            for j, y in enumerate(b, 1):
                row.append(min(above[j - 1] + (x != y), above[j] + 1, row[-1] + 1))
        assert similarity(a, b) == 1 - row[-1] / max(len(a), len(b))


def test_the_folder_shares_its_base_s_bytes_and_outlives_it(own_model, tmp_path):
    before = contents(own_model)
    ncode.train(written(tmp_path, OWN), base=own_model, output=tmp_path / "mine")
    assert contents(own_model) == before
    (part,) = own_model.glob("tuples.*")
    assert part.samefile(tmp_path / "mine" / part.name)
    shutil.rmtree(own_model)
    assert "gnou" in ncode.load(shutil.move(tmp_path / "mine", tmp_path / "moved")).translate("You see a gnu.").text


@pytest.mark.parametrize("name", ["tuples-1", "tuples-2", "grammars-2", "neural-2", "pretrained-3"])
@pytest.mark.filterwarnings("ignore:the model was trained with tags")
def test_any_model_can_be_a_base_and_keeps_what_it_has_learnt(name, tmp_path):
    if name.startswith("pretrained"):
        pytest.importorskip("onnxruntime")
    base = ncode.load(FORMATS / name)
    model = ncode.train(written(tmp_path, OWN), base=base.path, output=tmp_path / "mine")
    assert model.system == base.system and "gnou" in model.translate("I want the gnu.").text
    assert [model.translate(source).text for source, _ in base.corrections] == [b for _, b in base.corrections]


def test_layers_stack_and_corrections_come_last(mine, tmp_path):
    second = {"I see the zebu.": "Je vois le zébu.", "I see the gnu.": "Je vois le gnou bleu."}
    model = ncode.train(written(tmp_path, second), base=mine.path, output=tmp_path / "second")
    assert model.translate("I see the gnu.").text == "Je vois le gnou bleu."
    model = ncode.learn(model.path, [("I want the car.", "Je veux la tire.")])
    texts = [each.text for each in model.translate_all(["He wants the zebu.", "He sees the car.", 'Open "%s"'])]
    assert texts == ["Il veut le zébu.", "Il voit la tire.", "Ouvrir ‹%s›"]


def test_it_is_tuned_on_pairs_that_are_set_aside_in_turn(plain, example, cli, tmp_path):
    sides = [(example / f"train.{side}").read_text("utf-8").splitlines() for side in ("en", "fr")]
    pairs = {a: b.replace("voiture", "bagnole") for a, b in zip(*sides, strict=True)}
    done = cli("train", written(tmp_path, pairs), "--base", plain(), "-o", tmp_path / "m", "--set", "tuning.rounds=2")
    model = ncode.load(tmp_path / "m")
    assert "Tuning round 1" in done.err and {"layer_forward", "layer_lm_1"} <= model._translator.manifest.weights.keys()
    sources = [line for line in (example / "test.en").read_text("utf-8").splitlines() if " car" in line]
    words = Counter(word for each in model.translate_all(sources) for word in each.words)
    assert words["bagnole"] and not words["voiture"], words
    assert ncode.tune(model.path, example / "dev.en", example / "dev.fr").weights.keys() == model.weights.keys()


def test_a_layer_translates_lattices_and_tokenised_text(example, tmp_path):
    sides = example / "dev.en", example / "dev.fr"
    base = ncode.train(*sides, output=tmp_path / "base", tokenized=True, settings={"tuning.rounds": 0})
    model = ncode.train(
        written(tmp_path, {"gnu": "gnou", "I see gnu": "Je vois gnou"}), base=base.path, output=tmp_path / "m"
    )
    assert model.translate("I want gnu").text.endswith(" gnou")
    lattice = ncode.Lattice([ncode.Arc(0, 1, "gnu", (0.0,)), ncode.Arc(0, 1, "new", (-9.0,))])
    assert (model.translate(lattice).text, model.translate(lattice).match) == ("gnou", None)


def test_the_same_pairs_give_the_same_bytes(plain, tmp_path):
    own = written(tmp_path, OWN)
    for seed in "12":
        command = [sys.executable, "-m", "ncode", "train", own, "--base", plain(), "-o", tmp_path / seed]
        subprocess.run(command, env=os.environ | {"PYTHONHASHSEED": seed}, check=True, capture_output=True)
    assert contents(tmp_path / "1") == contents(tmp_path / "2")


def test_what_cannot_work_is_refused(plain, cli, tmp_path):
    own, out = written(tmp_path, OWN), tmp_path / "m"
    assert is_refusal(cli("train", own, "--base", tmp_path / "none", "-o", out), 1, "no such model")
    assert is_refusal(cli("train", own, "--base", plain(), "-o", out, "--system", "hiero"), 2, "its system")
    assert is_refusal(cli("train", own, "--base", plain(), "-o", out, "--set", "lm.order=3"), 2, "lm.order")
    assert is_refusal(cli("train", own, "--base", plain(), "-o", out, "--mono", own), 2, "--mono")
    with pytest.raises(ncode.UsageError, match="replace its base"):
        ncode.train(own, base=plain(), output=plain())
    (tmp_path / "a").write_text("word " * 200 + "\n")
    assert is_refusal(cli("train", tmp_path / "a", tmp_path / "a", "--base", plain(), "-o", out), 1, "no pair")
