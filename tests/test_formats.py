"""Models that earlier releases wrote, which must open whole and translate as they did. Never make them anew.

Only the models of a format that is not yet released may change: `formats/write_current.py` writes them, each with
`expected.jsonl`, its translation of `input.conllu`.
"""

import json
from pathlib import Path

import pytest

from ncode.corpus.bitext import under_prefix
from ncode.corpus.compression import decompress
from ncode.storage.folder import open_folder
from ncode.storage.manifest import VERSION
from ncode.storage.memory import Memory

FORMATS = Path(__file__).parent / "formats"
MODELS = sorted(path for path in FORMATS.iterdir() if (path / "manifest.json").exists())


@pytest.mark.parametrize("model", MODELS, ids=lambda path: path.name)
def test_an_old_model_translates_as_it_did(model, cli):
    if model.name.startswith("pretrained"):
        pytest.importorskip("onnxruntime", reason="the extra `pretrained` is not installed")
    # Another processor may round one of a network's 8-bit values the other way.
    tolerance = 0.5 if model.name.startswith("pretrained") else 1e-3
    result = cli("translate", model, FORMATS / "input.conllu", "--format", "jsonl")
    expected = (model / "expected.jsonl").read_text("utf-8").splitlines()
    for found, wanted in zip(map(json.loads, result.out.splitlines()), map(json.loads, expected), strict=True):
        assert (found["text"], found["alignment"]) == (wanted["text"], wanted["alignment"])
        if any(unit["kind"] == "correction" for unit in found["units"] + wanted["units"]) and "-2" in model.name:
            continue  # format 2 scored the phrases of its learnt pairs in another way
        assert found["score"] == pytest.approx(wanted["score"], abs=tolerance)
        assert {name: found["features"][name] for name in wanted["features"]} == pytest.approx(
            wanted["features"], abs=tolerance
        )
    assert cli("rules", "list", model, "--limit", 1).status == cli("info", model).status == 0


def test_each_family_has_a_model_of_the_current_format():
    manifests = [json.loads((model / "manifest.json").read_bytes()) for model in MODELS]
    assert {each["family"] for each in manifests if each["version"] == VERSION} == {
        "tuples",
        "grammars",
        "neural",
        "pretrained",
    }


@pytest.mark.parametrize("name", ["tuples-2", "tuples-3"])
def test_the_memory_of_each_format_gives_its_pairs_and_their_links(name):
    folder = open_folder(FORMATS / name)[1]
    memory = Memory(folder.parts["memory"])
    aligned = decompress(under_prefix("aligned", folder.files["memory"].load()))
    targets = (FORMATS.parents[1] / "examples/corpus/train.fr").read_text("utf-8").splitlines()[:24]
    assert [memory.pair(number)[1] for number in aligned.numbers.tolist()] == targets
    assert memory.translation_of(memory.pair(5)[0]) == targets[5] and memory.translation_of("No such pair.") is None
    assert all(
        links and max(links)[0] < len(words) for links, words in zip(aligned.alignments(), aligned.source, strict=True)
    )


def test_an_old_model_says_that_its_ngrams_are_exact():
    settings = open_folder(FORMATS / "tuples-1")[0].settings
    assert (settings["lm.pruning"], settings["lm.quantised"]) == (0, False)
