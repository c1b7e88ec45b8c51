"""Writing results that may be drawings, archives or text."""

from __future__ import annotations

import argparse
import sys
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from ncode.cli import options
from ncode.errors import UsageError
from ncode.io.writing import write_file
from ncode.lattice.drawing import Automaton, write_dot, write_picture

DRAWINGS = {".svg": "svg", ".png": "png", ".pdf": "pdf", ".dot": "dot", ".gv": "dot"}
_PICTURES = {".png", ".pdf", ".jpg", ".jpeg", ".gif", ".webp", ".bmp", ".tif", ".tiff", ".eps", ".ps"}


def chosen_format(arguments: argparse.Namespace, endings: Mapping[str, str], default: str) -> str:
    ending = Path(arguments.output or "").suffix.lower()
    if not arguments.format and ending in _PICTURES and ending not in endings:
        remedy = "end the name in .svg, .png, .pdf or .dot" if ".dot" in endings else "give it another ending"
        raise UsageError(f"{arguments.output} would not be a {ending[1:].upper()} file; {remedy}")
    return str(arguments.format or endings.get(ending, default))


def check_binary_output(path: str | None) -> None:
    from ncode.lattice.formats.openfst import import_pynini

    import_pynini()
    _check_not_terminal(path)


def _check_not_terminal(path: str | None) -> None:
    if path in (None, "-") and sys.stdout.isatty():
        raise UsageError("this format is binary; name a file with -o, or use a pipe")


def write_drawing(path: str | None, automata: Sequence[Automaton], format: str, title: str = "") -> None:
    if format == "dot":
        return write_text(path, [write_dot(automata, title)])
    if format != "svg":
        _check_not_terminal(path)
    write_bytes(path, write_picture(automata, format, title))


def write_text(path: str | None, parts: Iterable[str]) -> None:
    with options.opened_output(path) as output:
        for part in parts:
            output.write(part)
            if output is sys.stdout:  # someone may be waiting for each part
                output.flush()


def write_bytes(path: str | None, data: bytes) -> None:
    if path in (None, "-"):
        sys.stdout.buffer.write(data)
    else:
        write_file(str(path), data)
