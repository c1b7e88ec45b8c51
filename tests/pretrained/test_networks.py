"""Finding, fine-tuning and exporting a network of each family, against `transformers`."""

import json
import shutil

import numpy as np
import pytest

from ncode.pretrained.settings import PretrainedSettings

FAMILIES = ("marian", "t5", "m2m_100", "nllb")
SOURCES, TARGETS = ("I want the red car .", "you see"), ("je veux la voiture", "tu vois la maison")


def opened(folder):
    from ncode.pretrained.finetuning import Learner
    from ncode.pretrained.hub import find

    network = find(str(folder), "en", "fr")
    subwords = network.subwords.extended([])
    prefix, start, end = subwords.frame
    pairs = [
        ([*prefix, *subwords.source[f" {source}"], end], [*start, *subwords.target[f" {target}"], end])
        for source, target in zip(SOURCES, TARGETS, strict=True)
    ]
    return network, Learner(network.load(), subwords.stand_ins()), pairs


@pytest.mark.parametrize("family", FAMILIES)
def test_the_exported_network_scores_as_transformers_does(tiny_network, family):
    import torch

    from ncode.pretrained.export import export
    from ncode.pretrained.runtime import Decoding, Network

    network, learner, pairs = opened(tiny_network(family))
    model, arrays = network.load().eval(), {name: memoryview(array) for name, array in export(learner).items()}
    decoding, order = Decoding(Network(arrays), [source for source, _ in pairs]), [0, 1, 1]
    with torch.no_grad():
        wanted = [model(torch.tensor([s]), decoder_input_ids=torch.tensor([t])).logits[0].numpy() for s, t in pairs]
        learnt = learner.eval().states(*(torch.tensor([side]) for side in pairs[0]))[0] @ learner.outputs.T
    assert (learnt + learner.bias[: learnt.shape[1]]).numpy() == pytest.approx(wanted[0], abs=1e-4)
    for step in range(min(len(target) for _, target in pairs)):
        scores, _ = decoding.step(order, [0, 2, 1] if step else [0, 0, 0], [pairs[i][1][step] for i in order])
        for row, sentence in zip(scores, order, strict=True):
            logits = wanted[sentence][step]
            assert np.std(row[: len(logits)] - logits) < 0.05 * np.std(logits)


@pytest.mark.parametrize(
    ("family", "languages"), [("marian", ()), ("m2m_100", ("en", "fr")), ("nllb", ("eng_Latn", "fra_Latn"))]
)
def test_a_sentence_is_framed_as_its_own_tokenizer_does(tiny_network, family, languages):
    from transformers import AutoTokenizer

    tokenizer = AutoTokenizer.from_pretrained(
        tiny_network(family), **dict(zip(("src_lang", "tgt_lang"), languages, strict=False))
    )
    own, (source, target) = tokenizer(SOURCES[0], text_target=TARGETS[0]), opened(tiny_network(family))[2][0]
    ends = (lambda numbers: (numbers[0], numbers[-1])) if family == "nllb" else list  # the tiny one has no merges
    assert (ends(source), ends(target[1:])) == (ends(own["input_ids"]), ends(own["labels"]))


def test_characters_that_the_vocabulary_lacks_are_added(tiny_network):
    subwords = opened(tiny_network("marian"))[0].subwords
    assert subwords.target[" la²…"] is None
    extended = subwords.extended(["²…"] * 3)
    assert extended.text(extended.target[" la²…"]) == " la²…"


def test_fine_tuning_learns_and_goes_on_after_a_kill(tiny_network, tmp_path, monkeypatch):
    from ncode.pretrained import finetuning

    def losses(learner, checkpoint, killed_after=None):
        def note(message):
            notes.append(float(message.rpartition(" ")[2]))
            if len(notes) == killed_after:
                raise KeyboardInterrupt

        notes = []
        finetuning.fine_tune(learner, pairs, PretrainedSettings(epochs=12, learning_rate=0.05), 1, checkpoint, note)
        return notes

    monkeypatch.setattr(finetuning, "REPORT_SECONDS", 0)
    _, whole, pairs = opened(tiny_network("marian"))
    uninterrupted = losses(whole, None)
    assert uninterrupted[-1] < 0.7 * uninterrupted[0]
    with pytest.raises(KeyboardInterrupt):
        losses(opened(tiny_network("marian"))[1], tmp_path / "checkpoint", 7)
    resumed = losses(opened(tiny_network("marian"))[1], tmp_path / "checkpoint")
    assert resumed == pytest.approx(uninterrupted[7:], abs=0.05)


@pytest.mark.parametrize(
    ("config", "removed", "flags", "message"),
    [
        ({"model_type": "bert"}, "", (), "the type 'bert' are not supported; choose a Marian"),
        ({}, "config.json", (), "no config.json"),
        ({}, "model.safetensors", (), "has no model*.safetensors"),
        ({}, "spiece.model", (), "has no spiece.model"),
        ({}, "", ("--system", "hiero"), "leave out either it or --system"),
        ({}, "", ("--characters", "both"), "not characters"),
    ],
)
def test_what_cannot_work_is_refused_before_training(
    cli, example, tiny_network, tmp_path, config, removed, flags, message
):
    folder = shutil.copytree(tiny_network("t5"), tmp_path / "network")
    (folder / "config.json").write_text(json.dumps(json.loads((folder / "config.json").read_text()) | config))
    (folder / (removed or "nothing")).unlink(missing_ok=True)
    done = cli(
        "train", example / "train.en", example / "train.fr", "--pretrained", folder, *flags, "-o", tmp_path / "m"
    )
    assert done.status and message in done.err and done.err.count("\n") == 1


def test_the_default_is_opus_mt_and_a_failed_download_names_the_remedy(
    cli, example, tiny_network, tmp_path, monkeypatch
):
    def refuse(*_, **__):
        raise OSError("no connection")

    monkeypatch.setattr("huggingface_hub.snapshot_download", refuse)
    done = cli(
        "train", example / "train.en", example / "train.fr", "--system", "ncode+pretrained", "-o", tmp_path / "m"
    )
    assert done.status == 1 and "Helsinki-NLP/opus-mt-en-fr" in done.err and "give --pretrained a folder" in done.err
