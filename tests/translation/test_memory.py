"""Training sentences come back with their own translations."""

import json
from collections import Counter

import ncode
from ncode.report.examples import Examples


def trained(folder, pairs, **options):
    for name, lines in zip("st", zip(*pairs, strict=True), strict=True):
        (folder / name).write_text("".join(f"{line}\n" for line in lines))
    return ncode.train(folder / "s", folder / "t", output=folder / "model", **options)


def test_each_training_sentence_gets_its_commonest_translation(any_model, example):
    pairs = Counter(zip(*((example / f"train.{side}").read_text().splitlines() for side in ("en", "fr")), strict=True))
    wanted = {}
    for (source, target), _ in pairs.most_common():
        wanted.setdefault(source, target)
    found = list(any_model.translate_all(wanted))
    assert [each.text for each in found] == list(wanted.values())
    assert {(each.origin, each.confidence, each.warnings) for each in found} == {("memory", 1.0, ())}


def test_pairs_that_were_set_aside_or_skipped_come_back_but_do_not_flatter(tmp_path, cli):
    pairs = [(f"w{n} w{n + 1}", f"odd{n}") for n in range(60)] + [("a", "x"), ("a", "y"), ("a", "y"), ("b", "z " * 20)]
    settings = {"training.set_aside": 5, "training.retrain_up_to": 0}
    model = trained(tmp_path, pairs, tokenized=True, settings=settings)
    assert [model.translate(source).text for source, _ in pairs[:61]] == [target for _, target in pairs[:60]] + ["y"]
    assert model.translate(" b ").text == ("z " * 20).strip()
    cli(
        "compare", "--systems", model.path, "--test", tmp_path / "s", "--test-ref", tmp_path / "t", "-o", tmp_path / "c"
    )
    (compared,) = (tmp_path / "c").glob("translations/*")
    assert "z z" not in compared.read_text()


def test_layout_several_sentences_and_alternatives(tmp_path):
    pairs = [
        ("Open the file.", "Sésame !"),
        ("Open the door.", "Ouvre la porte."),
        ("Shut the file.", "Ferme le fichier."),
    ]
    model = trained(tmp_path, pairs)
    assert model.translate("  Open the file. ").text == "  Sésame ! "
    assert model.translate("Open the door.  Open the file.").text == "Ouvre la porte.  Sésame !"
    first, *others = model.translate("Open the file.", nbest=3).alternatives
    assert (first.text, first.origin) == ("Sésame !", "memory") and {each.origin for each in others} == {"search"}
    assert "dossier" in model.translate("Shut the file.", glossary={"file": "dossier"}).text
    assert ncode.load(model.path, settings={"memory.recall": False}).translate("Open the file.").origin == "search"


def test_a_model_can_leave_its_sentences_out(tmp_path):
    model = trained(tmp_path, [("a secret plan", "un plan secret")], settings={"memory.keep": False})
    assert model.translate("a secret plan").origin == "search"
    assert not any(b"secret plan" in path.read_bytes() for path in model.path.iterdir())


def test_an_example_has_the_words_of_its_unit(any_model):
    examples = Examples(any_model._translator)
    units = [unit for unit in any_model.translate("My sister doesn't want the green car.").units if unit.source]
    for unit in units:
        source, target = examples.of(unit)
        assert all(word in source.lower() for word in unit.source) and all(
            word in target.lower() for word in unit.target
        )
    assert len(units) > 1


def test_explain_names_the_origins(own_model, example, cli, tmp_path):
    ncode.learn(
        own_model, [("I like <kites>.", "J'aime les <cerfs-volants>."), ("A yellow kite.", "Un aquilone jaune.")]
    )
    first = (example / "train.en").read_text().splitlines()[0]
    (tmp_path / "in").write_text(f"{first}\nI like <kites>.\nI want a kite (a red car) %s.\n")
    (tmp_path / "g").write_text("car\t<tacot>\n")
    page = cli("explain", own_model, tmp_path / "in", "--glossary", tmp_path / "g").out
    wanted = ["from the memory", "comes from a correction", "A yellow kite. → Un", "car → &lt;tacot&gt;", "a zone"]
    assert [phrase for phrase in (*wanted, "protected", "taught them") if phrase not in page] == []
    assert "<tacot>" not in page and "<kites>" not in page
    assert (
        json.loads(cli("translate", own_model, tmp_path / "in", "--format", "jsonl").out.split("\n")[1])["origin"]
        == "correction"
    )
