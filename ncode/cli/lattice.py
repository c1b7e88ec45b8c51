"""`ncode lattice`."""

from __future__ import annotations

import argparse
from pathlib import Path

from ncode.cli import options
from ncode.cli.display import Lines
from ncode.cli.output import DRAWINGS, check_binary_output, chosen_format, write_bytes, write_drawing, write_text
from ncode.errors import UsageError
from ncode.io.streams import check_readable
from ncode.lattice.drawing import automaton_of
from ncode.lattice.formats.openfst import to_fst, word_table, write_far, write_fst_text
from ncode.lattice.formats.plf import write_plf
from ncode.lattice.formats.spaces import with_marked_spaces
from ncode.translation.inspection import STAGES, lattice_of
from ncode.translation.translator import Translator

FORMATS = ("svg", "png", "pdf", "dot", "plf", "fst", "fst-text")
_ENDINGS = DRAWINGS | {".fst": "fst", ".far": "fst"}
_UNWRITTEN = {".slf", ".htk", ".ark", ".cn", ".mesh"}  # formats that are only read


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_translation(parser)
    parser.add_argument(
        "--format",
        choices=FORMATS,
        help="fst is binary, and a FAR for several inputs; by default FILE's ending decides, else plf",
    )
    parser.add_argument(
        "--stage",
        choices=STAGES,
        default="expanded",
        help="the pruned input, the rules' paths alone, all orders that are searched (default), or the search's output",
    )
    options.add_reading_and_settings(parser)


def run(arguments: argparse.Namespace) -> None:
    check_readable(arguments.input)
    chosen = chosen_format(arguments, _ENDINGS, "plf")
    if not arguments.format and (ending := Path(arguments.output or "").suffix.lower()) in _UNWRITTEN:
        raise UsageError(f"lattices are not written as {ending}; end the name in .plf, .fst or .svg")
    if chosen == "fst":
        check_binary_output(arguments.output)
    settings = options.settings_of(arguments, search__beam=arguments.beam)
    translator = Translator(Path(arguments.model), settings, Lines(), encoding=arguments.encoding)
    sources = options.read_sources(arguments.input, arguments)
    lattices = (lattice_of(translator, source, arguments.stage) for source in sources)
    if chosen in ("plf", "fst", "fst-text"):
        lattices = (with_marked_spaces(lattice) for lattice in lattices)
    if chosen == "plf":
        write_text(arguments.output, (write_plf(lattice) + "\n" for lattice in lattices))
    elif chosen == "fst-text":
        write_text(arguments.output, (write_fst_text(lattice) + "\n" for lattice in lattices))
    elif chosen != "fst":
        write_drawing(arguments.output, list(map(automaton_of, lattices)), chosen)
    elif len(listed := list(lattices)) == 1 and not (arguments.output or "").endswith(".far"):
        write_bytes(arguments.output, to_fst(listed[0]).write_to_string())
    else:
        symbols, digits = word_table(listed), len(str(len(listed)))
        entries = ((f"{number:0{digits}}", to_fst(lattice, symbols)) for number, lattice in enumerate(listed, 1))
        write_bytes(arguments.output, write_far(entries))
