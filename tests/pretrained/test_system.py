"""The whole path: with t5-small from the hub, and with a network of random weights, which tries to break promises."""

import random
import re
import shutil
import subprocess
import sys

import pytest

import ncode
from ncode.text.message import ClosingTag, Message, OpeningTag, Placeholder

SPANS = ("%s", "%d", "{name}", "--force", "https://example.org/a", "12.5", "max_size", "🎉", "北京大学", "<br/>")


@pytest.fixture(scope="module")
def model(example, tiny_network, tmp_path_factory):
    folder = tmp_path_factory.mktemp("pretrained")
    settings = {"pretrained.minutes": 0.05, "tuning.rounds": 2}
    files = {"dev": example / "dev.en", "dev_ref": example / "dev.fr", "output": folder / "model"}
    return ncode.train(
        example / "train.en", example / "train.fr", pretrained="google-t5/t5-small", settings=settings, **files
    )


@pytest.fixture(scope="module")
def babbler(example, tiny_network, tmp_path_factory):
    """The lattice's best path is the last choice, so whatever else gets through is seen."""
    output, settings = tmp_path_factory.mktemp("babbler") / "model", {"pretrained.minutes": 0, "tuning.rounds": 0}
    ncode.train(
        example / "train.en", example / "train.fr", pretrained=tiny_network("marian"), settings=settings, output=output
    )
    return ncode.load(
        output, settings={"weights.best_path": -100, "weights.lattice_1gram": 4, "weights.lattice_2gram": 3}
    )


def marked_up(rng, line):
    words = line.split()
    for span in rng.sample(SPANS, 3):
        words.insert(rng.randrange(len(words)), span)
    first, last = sorted(rng.sample(range(len(words) - 1), 2))
    opening, closing = rng.choice([("<b>", "</b>"), ("(", ")"), ("[", "]")])
    words[first], words[last] = opening + words[first], words[last] + closing
    return " ".join(words), opening, closing


@pytest.mark.parametrize(("name", "lines"), [("model", 6), ("babbler", 20)])
def test_every_entry_keeps_spans_pairs_and_negations(request, example, name, lines):
    rng, freely_written = random.Random(1), 0
    cases = [marked_up(rng, line) for line in (example / "test.en").read_text().splitlines()[:lines]]
    translations = request.getfixturevalue(name).translate_all([source for source, _, _ in cases], nbest=3)
    for (source, opening, closing), translation in zip(cases, translations, strict=True):
        for entry in translation.alternatives:
            text = entry.text
            held = [line[line.index(opening) : line.index(closing)] for line in (source, text)]
            assert text.count(opening) == text.count(closing) == 1 and held[1]
            assert [(text.count(span), span in held[1]) for span in SPANS] == [
                (source.count(span), span in held[0]) for span in SPANS
            ]
            assert re.findall("%[sd]", text) == re.findall("%[sd]", source)
            assert bool(re.search(r"\bnot\b|n't|never", source)) == bool(re.search(r"\b(pas|ne|n)\b", text)), text
            freely_written += not entry.features["best_path"]
    assert freely_written >= 3


def test_the_network_writes_words_that_the_corpus_lacks_and_explain_marks_them(model, cli, tmp_path):
    translation = model.translate("I want the yellow flower.")
    assert "fleur" in translation.text and 0 < translation.confidence < 1
    assert "unknown word" not in {warning.kind for warning in translation.warnings}
    assert translation.score == pytest.approx(
        sum(model.weights[n] * v for n, v in translation.features.items()), abs=1e-3
    )
    (tmp_path / "in").write_text("I want the yellow flower.\n")
    assert cli("explain", model.path, tmp_path / "in", "-o", tmp_path / "page.html").status == 0
    page = (tmp_path / "page.html").read_text()
    assert "<mark>fleur</mark>" in page and "<mark>veux</mark>" not in page


def test_a_translation_does_not_depend_on_its_batch(model, example):
    lines = (example / "test.en").read_text().splitlines()[:5]
    assert [each.text for each in model.translate_all(lines)] == [model.translate(line).text for line in lines]


@pytest.mark.parametrize("name", ["model", "babbler"])
def test_every_entry_has_the_glossarys_term(request, name):
    found = request.getfixturevalue(name).translate("I want the red car.", nbest=3, glossary={"car": "bagnole"})
    assert all(entry.text.lower().count("bagnole") == 1 for entry in found.alternatives)


def test_a_correction_counts_at_once(model, tmp_path):
    copy = shutil.copytree(model.path, tmp_path / "model")
    learnt = ncode.learn(
        copy, [("I want the tractor.", "Je veux le bidule."), ("He sees the tractor.", "Il voit le bidule.")]
    )
    assert "bidule" in learnt.translate("She wants the tractor.").text
    assert "bidule" not in model.translate("She wants the tractor.").text


def test_a_messages_inline_parts_come_back_as_the_same_objects(model):
    parts = OpeningTag("<g1>"), ClosingTag("</g1>"), Placeholder("<x/>")
    message = Message(["I want the ", parts[0], "red", parts[1], " car and ", parts[2], "."])
    (translation,) = model.translate_all([message])
    assert [sum(part is inline for part in translation._message) for inline in parts] == [1, 1, 1]
    assert "<g1>rouge</g1>" in translation.text


def test_a_lattice_is_read_along_one_path(model, cli, example):
    done = cli("translate", model.path, example.parent / "speech.plf")
    assert done.status == 0 and len(done.out.splitlines()) == 2 and "voiture" in done.out


@pytest.mark.parametrize(
    "line", ["", "%s", "1 2 3 4 5 6 7 8 9 10 11 12 13 14 cars", "ŋŋŋ car", "the red car and " * 60]
)
def test_what_the_network_cannot_read_is_left_to_the_lattice(babbler, line):
    text = babbler.translate(line).text
    assert re.findall(r"%s|\d+|ŋ+", text) == re.findall(r"%s|\d+|ŋ+", line) and bool(text) == bool(line)


def test_translating_needs_neither_the_hub_nor_pytorch(model):
    blocked = "import sys; sys.modules.update(dict.fromkeys(['torch', 'transformers', 'huggingface_hub', 'onnx']))"
    code = f"{blocked}; import ncode; print(ncode.load(sys.argv[1]).translate('I want a flower.'))"
    done = subprocess.run([sys.executable, "-c", code, model.path], capture_output=True, text=True, check=True)
    assert done.stdout.strip() == model.translate("I want a flower.").text
    assert {path.suffix for path in model.path.iterdir() if path.name[0] != "."} == {".json", ".arrays"}


def test_a_layer_on_top_needs_no_fine_tuning(babbler, tmp_path):
    (tmp_path / "own.tsv").write_text(
        "I want the tractor.\tJe veux le bidule.\nHe sees the tractor.\tIl voit le bidule.\n"
    )
    layered = ncode.train(tmp_path / "own.tsv", base=babbler.path, output=tmp_path / "model")
    assert layered.system == "ncode+pretrained" and "bidule" in layered.translate("She wants the tractor.").text


def test_compare_trains_it_on_tokenised_text_with_pairs_set_aside(cli, example, tiny_network, tmp_path):
    settings = [
        f"pretrained.model={tiny_network('m2m_100')}",
        "pretrained.epochs=1",
        "tuning.rounds=1",
        "training.set_aside=10",
    ]
    files = example / "train.en", example / "train.fr", "--test", example / "test.en", "--test-ref", example / "test.fr"
    flags = (word for setting in settings for word in ("--set", setting))
    done = cli("compare", *files, "--tokenized", "--systems", "ncode+pretrained", *flags, "-o", tmp_path / "out")
    assert done.status == 0 and "ncode+pretrained" in done.out
