"""`ncode explain`."""

from __future__ import annotations

import argparse
from itertools import islice
from pathlib import Path

from ncode.cli import options
from ncode.cli.display import Lines
from ncode.errors import InputError
from ncode.io.streams import check_readable, name_of


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_translation(parser, "PAGE.html")
    parser.add_argument(
        "--limit", type=options.positive, default=50, metavar="N", help="explain the first N inputs (50)"
    )
    options.add_reading_and_settings(parser)


def run(arguments: argparse.Namespace) -> None:
    from ncode.report.explanation import explanation_page
    from ncode.translation.translator import Translator

    check_readable(arguments.input)
    translator = Translator(
        Path(arguments.model),
        options.settings_of(arguments, search__beam=arguments.beam),
        Lines(),
        encoding=arguments.encoding,
    )
    sources = list(islice(options.read_sources(arguments.input, arguments), arguments.limit + 1))
    if not sources:
        raise InputError(name_of(arguments.input), None, "there is nothing to explain", "give a sentence or a lattice")
    if len(sources) > arguments.limit:
        options.tell(f"explaining the first {arguments.limit} inputs; raise --limit for more")
    page = explanation_page(translator, sources[: arguments.limit])
    with options.opened_output(arguments.output) as output:
        output.write(page)
