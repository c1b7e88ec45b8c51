"""`ncode tune`."""

from __future__ import annotations

import argparse
from pathlib import Path

from ncode.cli import options
from ncode.cli.display import showing_progress, tell_summary
from ncode.tuning.settings import METHODS


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_model(parser)
    options.add_path(parser, "source", metavar="SOURCE", help="sentences or lattices to tune on")
    options.add_path(
        parser,
        "references",
        nargs="*",
        metavar="REF",
        help="their translations, a file a reference; none for a lexicon",
    )
    parser.add_argument("--method", choices=METHODS, help="how weights are fitted; by default as in training")
    parser.add_argument("--seed", type=int, metavar="N", help="decides every random choice")
    options.add_reading_and_settings(parser)
    options.add_threads(parser)
    options.add_cluster(parser)


def run(arguments: argparse.Namespace) -> None:
    from ncode.training.pipeline import tune_model
    from ncode.training.tuning_files import TuningFiles

    formats = (arguments.input_format, arguments.symbols, arguments.lattice_scores)
    files = TuningFiles(arguments.source, arguments.references, *formats)
    settings = options.settings_of(
        arguments, tuning__method=arguments.method, training__seed=arguments.seed, run__threads=arguments.threads
    )
    with showing_progress() as progress:
        summary = tune_model(Path(arguments.model), files, arguments.encoding, settings, progress)
    tell_summary(f"Wrote {arguments.model}", summary)
