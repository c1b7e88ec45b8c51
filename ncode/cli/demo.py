"""`ncode demo`."""

from __future__ import annotations

import argparse
import tempfile
from pathlib import Path
from typing import cast

import ncode
from ncode.cli import options
from ncode.cli.display import showing_progress
from ncode.decoder.translation import Translation, Unit
from ncode.formats.conllu import read_sentences
from ncode.text.sentence import text_of
from ncode.tuples.parts import PART_MARKS

SYSTEM = "ncode"
SHOWN = 8


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_path(parser, "-o", "--output", metavar="MODEL", help="keep the model in this folder")


def corpus_folder() -> Path:
    """In an installed package, or else in a checkout."""
    package = Path(ncode.__file__).parent
    installed = package / "demo_corpus"
    return installed if installed.is_dir() else package.parent / "examples" / "corpus"


def run(arguments: argparse.Namespace) -> None:
    from ncode.training.pipeline import train_model
    from ncode.training.plan import TrainingFiles
    from ncode.training.tuning_files import TuningFiles

    corpus = corpus_folder()
    dev = TuningFiles(corpus / "dev.en.conllu", [corpus / "dev.fr"])
    files = TrainingFiles(corpus / "train.en.conllu", corpus / "train.fr.conllu", corpus / "train.en-fr.align", dev)
    with tempfile.TemporaryDirectory(prefix="ncode-", ignore_cleanup_errors=True) as scratch:
        output = arguments.output or Path(scratch, "model")
        with showing_progress() as progress:
            summary = train_model(files, output, SYSTEM, {}, progress)
        model = ncode.load(output)
        sources = list(read_sentences(corpus / "test.en.conllu"))[:SHOWN]
        translations = list(model.translate_all(sources))

    print(f"\nTrained {SYSTEM} on {summary.facts['training pairs']} model-written pairs. These are not among them:\n")
    for source, translation in zip(sources, translations, strict=True):
        print(f"  {text_of(source)}\n  {translation.text}\n")
    print("The first one, tuple by tuple. A small digit marks a part of a split word:\n")
    print(_tuples(translations[0]))
    print("\nNext: ncode train SOURCE TARGET -o MODEL")


def _tuples(translation: Translation) -> str:
    rows = [(_source_side(unit), " ".join(unit.target)) for unit in translation.units]
    width = max(len(source) for source, _ in rows)
    return "\n".join(f"  {source:<{width}}  →  {target}".rstrip() for source, target in rows)


def _source_side(unit: Unit) -> str:
    parts = cast("list[int]", unit.details["parts"])
    return " ".join(word + PART_MARKS[part] for word, part in zip(unit.source, parts, strict=True))
