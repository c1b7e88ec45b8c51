"""`ncode info`."""

from __future__ import annotations

import argparse
import json
from pathlib import Path

from ncode.cli import options
from ncode.cli.display import table
from ncode.corpus.vocabulary import RESERVED
from ncode.storage.folder import refusing_damage
from ncode.systems.registry import kept_settings
from ncode.translation.translator import Translator


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_model(parser)
    parser.add_argument("--json", action="store_true", help="print one JSON object")


def run(arguments: argparse.Namespace) -> None:
    translator = Translator(Path(arguments.model))
    manifest, folder = translator.manifest, translator.folder
    with refusing_damage(folder.path):
        model = {
            "system": manifest.system,
            "format": manifest.version,
            **manifest.facts,
            **{f"{side} words": len(folder.words(side)) - RESERVED for side in ("source", "target")},
            **translator.family.describe(folder),
        }
    sizes = {name: stored.size for name, stored in folder.files.items()}
    weights, settings = dict(translator.engine.weights), kept_settings(translator.settings)
    if arguments.json:
        print(json.dumps({"model": model, "bytes": sizes, "weights": weights, "settings": settings}, indent=1))
        return
    print(f"Model\n{table(model.items())}\n\nBytes\n{table([*sizes.items(), ('in all', sum(sizes.values()))])}")
    print(f"\nWeights\n{table((name, f'{weight: .4f}') for name, weight in weights.items())}")
    print(f"\nSettings\n{table((key, json.dumps(value, ensure_ascii=False)) for key, value in settings.items())}")
