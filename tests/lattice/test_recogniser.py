"""Lattices that PocketSphinx makes of synthesised speech."""

import re
import shutil
import subprocess
from pathlib import Path

import pytest
from inspected import CORPUS, model_of

import ncode
from ncode.lattice.pruning import best_path

pocketsphinx = pytest.importorskip("pocketsphinx")
pytestmark = [
    pytest.mark.skipif(not (shutil.which("espeak-ng") and shutil.which("sox")), reason="needs espeak-ng and sox"),
    pytest.mark.filterwarnings("ignore:the model was trained with tags"),
]


@pytest.fixture(scope="module")
def recognise(tmp_path_factory):
    """With a language model of the example corpus: the general one understands little of a synthetic voice."""
    from pocketsphinx.lm import ArpaBoLM

    folder = tmp_path_factory.mktemp("speech")
    corpus = re.sub(r"[^a-z' \n]", "", (CORPUS / "train.en").read_text().lower())
    language_model = ArpaBoLM(text=corpus, add_start=True)
    language_model.compute()
    language_model.write_file(str(folder / "lm"))
    # With the whole dictionary, each decoder takes seconds to start.
    words, entries = set(corpus.split()), Path(pocketsphinx.Config()["dict"]).read_text("utf-8").splitlines(True)
    (folder / "dict").write_text("".join(entry for entry in entries if re.split("[ (]", entry)[0] in words))

    def answer_and_lattice(text):
        subprocess.run(["espeak-ng", "-v", "en-us", "-s", "130", "-w", folder / "a.wav", text], check=True)
        convert = "sox -R a.wav -r 16000 -c 1 -b 16 -e signed -t raw - pad 0.3 0.3"
        samples = subprocess.run(convert.split(), cwd=folder, capture_output=True, check=True).stdout
        decoder = pocketsphinx.Decoder(lm=str(folder / "lm"), dict=str(folder / "dict"), loglevel="FATAL")
        decoder.start_utt()
        decoder.process_raw(samples, full_utt=True)
        decoder.end_utt()
        answer = decoder.hyp().hypstr
        decoder.get_lattice().write_htk(str(folder / "a.slf"))
        [lattice] = ncode.read_inputs(folder / "a.slf")
        return answer, lattice

    return answer_and_lattice


@pytest.mark.parametrize(
    "text", ["i don't want the red car", "paul doesn't like this white hat", "the girl eats a cake"]
)
def test_the_best_path_is_the_recognisers_answer(recognise, text):
    answer, lattice = recognise(text)
    assert len(lattice.arcs) > 3 * len(answer.split())
    assert " ".join(arc.word for arc in best_path(lattice)) == answer
    trusting = ncode.load(model_of("ncode").path, settings={"weights.input_1": 1000, "weights.input_2": 1000})
    assert " ".join(trusting.translate(lattice).source).lower() == answer


def test_speech_is_translated(recognise):
    _, lattice = recognise("i don't want the red car")
    assert "ne veux pas la voiture rouge" in model_of("ncode").translate(lattice).text
