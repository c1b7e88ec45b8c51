"""ncode+pretrained beside its two halves, and its speed beside CTranslate2's, on a trained model.

python -m benchmarks.pretrained MODEL SOURCE REFERENCE [--figures quality learning speed] [--first N] [--outputs FOLDER]

`speed` needs `pip install ctranslate2`, and a model that was trained from a T5 or a Marian network.
"""

import argparse
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import sacrebleu

import ncode
from ncode.pretrained.engine import WEIGHTS

#: Spans are still masked and kept. Without a reward for each subword, the network's translations are too short.
NETWORK_ALONE = {f"weights.{name}": 0.0 for name in WEIGHTS} | {"faithful.words": False}
NETWORK_ALONE |= {"weights.network": 1.0, "weights.subwords": 0.5, "weights.best_path": -1000.0}


def lattice_alone(path: Path) -> ncode.Model:
    model = ncode.load(path)
    model._translator.engine = model._translator.engine.innermost()
    return model


def translated(model: ncode.Model, sources: list[str]) -> list[str]:
    return [translation.text for translation in model.translate_all(sources)]


def scores(outputs: list[str], references: list[str]) -> str:
    bleu, chrf = sacrebleu.corpus_bleu(outputs, [references]), sacrebleu.corpus_chrf(outputs, [references])
    return f"BLEU {bleu.score:.1f}, chrF {chrf.score:.1f}"


def quality(path: Path, sources: list[str], references: list[str], folder: Path) -> None:
    systems = {
        "steered": ncode.load(path),
        "lattice": lattice_alone(path),
        "network": ncode.load(path, settings=NETWORK_ALONE),
    }
    for name, model in systems.items():
        outputs = translated(model, sources)
        (folder / name).write_text("".join(f"{line}\n" for line in outputs), "utf-8")
        print(f"{name}: {scores(outputs, references)}", flush=True)


def learning(path: Path, sources: list[str], references: list[str], folder: Path) -> None:
    """Every other pair is learnt, and the rest translated."""
    before = translated(ncode.load(path), sources[1::2])
    with tempfile.TemporaryDirectory() as scratch:
        learnt = ncode.learn(shutil.copytree(path, f"{scratch}/model"), zip(sources[::2], references[::2], strict=True))
        after = translated(learnt, sources[1::2])
    print(f"before learning: {scores(before, references[1::2])}; after: {scores(after, references[1::2])}", flush=True)


def speed(path: Path, sources: list[str], references: list[str], folder: Path) -> None:
    """CTranslate2 runs the network as it comes, which has the same size. Neither figure includes loading."""
    start = time.perf_counter()
    subprocess.run(
        [sys.executable, "-m", "ncode", "translate", path], input=b"A first line\n", capture_output=True, check=True
    )
    print(f"the first translation: {time.perf_counter() - start:.1f} s")
    model = ncode.load(path, settings={"memory.recall": False})
    engines = {"ncode+pretrained": lambda lines: translated(model, lines), "CTranslate2": ctranslate2_of(model, folder)}
    for name, translate in engines.items():
        translate(sources[:1])
        start = time.process_time()
        translate(sources)
        print(f"{name}: {len(sources) / (time.process_time() - start):.0f} sentences per CPU second", flush=True)


def ctranslate2_of(model: ncode.Model, folder: Path):
    import ctranslate2
    from transformers import AutoTokenizer

    name, beam = model.settings["pretrained.model"], model.settings["pretrained.beam"]
    converted = str(folder / "ctranslate2")
    ctranslate2.converters.TransformersConverter(name).convert(converted, quantization="int8", force=True)
    translator = ctranslate2.Translator(converted, compute_type="int8", intra_threads=1)
    tokenizer, prefix = AutoTokenizer.from_pretrained(name), model._translator.engine._text.subwords.frame.prefix

    def translate(lines: list[str]) -> list[str]:
        given = [tokenizer.convert_ids_to_tokens([*prefix, *numbers]) for numbers in tokenizer(lines)["input_ids"]]
        results = translator.translate_batch(given, beam_size=beam, max_batch_size=32)
        return [tokenizer.convert_tokens_to_string(result.hypotheses[0]) for result in results]

    return translate


def main() -> None:
    figures = {each.__name__: each for each in (quality, learning, speed)}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    for name in ("model", "source", "reference"):
        parser.add_argument(name, type=Path)
    parser.add_argument("--figures", nargs="+", choices=figures, default=list(figures))
    parser.add_argument("--first", type=int, metavar="N", help="take only the first N lines")
    parser.add_argument("--outputs", type=Path, metavar="FOLDER", help="keep the translations here")
    arguments = parser.parse_args()
    files = arguments.source, arguments.reference
    sources, references = (path.read_text("utf-8").split("\n")[:-1][: arguments.first] for path in files)
    with tempfile.TemporaryDirectory() as scratch:
        (folder := arguments.outputs or Path(scratch)).mkdir(parents=True, exist_ok=True)
        for name in arguments.figures:
            figures[name](arguments.model, sources, references, folder)


if __name__ == "__main__":
    main()
