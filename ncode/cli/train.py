"""`ncode train`."""

from __future__ import annotations

import argparse
from typing import TYPE_CHECKING

from ncode.cli import options
from ncode.cli.display import showing_progress, tell_summary
from ncode.systems.registry import DEFAULT_SYSTEM, with_pretrained

if TYPE_CHECKING:
    from ncode.training.plan import TrainingFiles


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_path(parser, "-o", "--output", required=True, metavar="MODEL", help="the folder to write the model to")
    parser.add_argument("--system", default=DEFAULT_SYSTEM, metavar="NAME", help="the system to train")
    parser.add_argument(
        "--pretrained", metavar="MODEL", help="train ncode+pretrained from this network: a name on the hub, or a folder"
    )
    options.add_path(parser, "--base", metavar="MODEL", help="put the pairs on top of this trained model")
    add_training_arguments(parser)


def add_training_arguments(parser: argparse.ArgumentParser) -> None:
    """All but the system and the output."""
    many = {"action": "extend", "nargs": "+", "default": []}
    options.add_path(
        parser,
        "source",
        metavar="SOURCE",
        help="text or CoNLL-U; or both sides as TSV, CSV, |||, TMX, PO, MO, XLIFF or a folder",
    )
    options.add_path(parser, "target", nargs="?", metavar="TARGET", help="its translation, or another input")
    options.add_path(parser, "more", nargs="*", default=[], metavar="MORE", help="further inputs, in any mix of these")
    options.add_path(
        parser, "--dev", metavar="SOURCE", help="sentences, lattices or pairs to tune on; else pairs are set aside"
    )
    options.add_path(parser, "--dev-ref", **many, metavar="REF", help="their translations, a file for each reference")
    options.add_path(parser, "--alignment", metavar="FILE", help="word links as i-j from 0; else the pairs are aligned")
    parser.add_argument("--tokenized", action="store_true", default=None, help="cut at white space and change nothing")
    parser.add_argument(
        "--characters",
        choices=("source", "target", "both"),
        help="cut these sides into characters and the other at white space; SOURCE and --dev may then be lexicons",
    )
    add_pair_choice(parser)
    options.add_glossary(parser)
    options.add_path(parser, "--mono", **many, metavar="FILE", help="more target text; each file gives an n-gram model")
    options.add_path(parser, "--lm", **many, metavar="FILE", help="target language models, ARPA or KenLM binary")
    parser.add_argument("--seed", type=int, metavar="N", help="decides every random choice")
    options.add_reading_and_settings(parser)
    options.add_threads(parser)
    options.add_cluster(parser)


def add_pair_choice(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--source-lang", metavar="L", help="the source's language, for Stanza and files of both sides")
    parser.add_argument("--target-lang", metavar="L", help="the target's language")
    parser.add_argument("--columns", type=_two_columns, metavar="A,B", help="a table's two columns, by name or from 1")


def training_files(arguments: argparse.Namespace) -> TrainingFiles:
    from ncode.training.plan import TrainingFiles
    from ncode.training.tuning_files import tuning_files

    formats = {name: getattr(arguments, name) for name in ("input_format", "symbols", "lattice_scores")}
    dev = tuning_files(arguments.dev, arguments.dev_ref, **formats)
    names = ("source", "target", "more", "alignment", "mono", "lm", "columns", "encoding")
    return TrainingFiles(dev=dev, **{name: getattr(arguments, name) for name in names})


def training_settings(arguments: argparse.Namespace) -> dict[str, object]:
    return options.settings_of(
        arguments,
        text__tokenized=arguments.tokenized,
        text__characters=arguments.characters,
        text__source_lang=arguments.source_lang,
        text__target_lang=arguments.target_lang,
        training__seed=arguments.seed,
        run__threads=arguments.threads,
    )


def run(arguments: argparse.Namespace) -> None:
    from ncode.training.layers.stacking import train_on_base
    from ncode.training.pipeline import train_model

    files, settings = training_files(arguments), training_settings(arguments)
    system, settings = with_pretrained(arguments.system, settings, arguments.pretrained)
    with showing_progress() as progress:
        if arguments.base is None:
            summary = train_model(files, arguments.output, system, settings, progress)
        else:
            summary = train_on_base(files, arguments.base, arguments.output, system, settings, progress)
    tell_summary(f"Wrote {arguments.output}", summary)


def _two_columns(text: str) -> tuple[str, str]:
    source, _, target = (name.strip() for name in text.partition(","))
    if not source or not target or "," in target:
        raise argparse.ArgumentTypeError("give two columns, as in en,fr or 1,2")
    return source, target
