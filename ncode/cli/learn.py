"""`ncode learn`."""

from __future__ import annotations

import argparse
from collections.abc import Sequence
from functools import partial
from pathlib import Path

from ncode.cli import options
from ncode.cli.display import Lines
from ncode.cli.output import write_bytes
from ncode.cli.train import add_pair_choice
from ncode.errors import InputError, UsageError
from ncode.io.streams import name_of
from ncode.storage.corrections import Correction
from ncode.text.sentence import text_of
from ncode.translation.translator import Translator


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_model(parser)
    options.add_path(
        parser, "source", nargs="?", metavar="SOURCE", help="corrected pairs, in any form that train reads"
    )
    options.add_path(parser, "target", nargs="?", metavar="TARGET", help="their translations, if SOURCE has one side")
    options.add_path(parser, "more", nargs="*", default=[], metavar="MORE", help="further inputs, in any mix of these")
    add_pair_choice(parser)
    options.add_encoding(parser)
    group = parser.add_mutually_exclusive_group()
    group.add_argument("--list", action="store_true", help="print the learnt pairs, each after its number")
    options.add_path(group, "--export", dest="output", metavar="FILE.tmx", help="write them as a translation memory")
    group.add_argument("--remove", nargs="+", metavar="N", help="remove those with these numbers, or `all`")


def run(arguments: argparse.Namespace) -> None:
    if bool(arguments.source) == bool(arguments.list or arguments.output or arguments.remove):
        raise UsageError("give either the pairs to learn, or one of --list, --export and --remove")
    translator = Translator(model := Path(arguments.model))
    if arguments.list:
        for number, pair in enumerate(translator.corrections.pairs, 1):
            print(
                number, *(" ".join(side.split()) for side in (pair.source, pair.target, pair.context) if side), sep="\t"
            )
    elif arguments.output:
        _export(translator, arguments)
    else:
        from ncode.training.layers.learning import learn_pairs

        pairs = _read(translator, arguments) if arguments.source else []
        learnt, held = learn_pairs(model, pairs, partial(_chosen, arguments.remove or ()), Lines())
        done = f"Learnt {_pairs(learnt)}" if arguments.source else "Removed"
        options.tell(f"{done}; {model} now holds {_pairs(held)}.")


def _languages(translator: Translator, arguments: argparse.Namespace) -> list[str | None]:
    return [
        getattr(arguments, name) or translator.settings[f"text.{name}"] or None
        for name in ("source_lang", "target_lang")
    ]


def _read(translator: Translator, arguments: argparse.Namespace) -> list[tuple[str, str, str]]:
    from ncode.formats.pairs import ParallelFiles, read_pairs

    source_lang, target_lang = _languages(translator, arguments)
    choice = arguments.encoding, arguments.columns, source_lang, target_lang
    files = ParallelFiles(arguments.source, arguments.target, None, *choice, more=tuple(arguments.more))
    given = read_pairs(files, lambda direction: options.tell(f"Reading {direction}."))
    read = [(text_of(pair.source), text_of(pair.target), pair.context) for pair in given]
    pairs = [pair for pair in read if all(map(str.strip, pair[:2]))]
    if not pairs:
        raise InputError(name_of(arguments.source), None, "it holds no pair", "give sentences with their translations")
    if halves := sum(any(map(str.strip, pair[:2])) for pair in read) - len(pairs):
        Lines().warn(f"left out {_pairs(halves)} with an empty side")
    return pairs


def _export(translator: Translator, arguments: argparse.Namespace) -> None:
    from ncode.formats.tmx_writing import tmx_of

    if arguments.output != "-" and not arguments.output.lower().endswith(".tmx"):
        raise UsageError("--export writes TMX; give a name that ends in .tmx, or print a table with --list")
    source, target = _languages(translator, arguments)
    pairs = [(pair.source, pair.target, pair.context) for pair in translator.corrections.pairs]
    write_bytes(arguments.output, tmx_of(pairs, source, target))


def _chosen(numbers: Sequence[str], pairs: Sequence[Correction]) -> Sequence[Correction]:
    numbered = {str(number): pair for number, pair in enumerate(pairs, 1)}
    if list(numbers) == ["all"]:
        return pairs
    if wrong := [number for number in numbers if number not in numbered]:
        raise UsageError(f"there is no learnt pair {wrong[0]}; give `all`, or numbers that --list shows")
    return [numbered[number] for number in numbers]


def _pairs(count: int) -> str:
    return f"{count:,} pair{'s' * (count != 1)}"
