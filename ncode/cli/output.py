"""Writing results that may be drawings, archives or text."""

from __future__ import annotations

import argparse
import sys
from collections.abc import Iterable, Mapping
from pathlib import Path

from ncode.cli import options
from ncode.errors import UsageError

_PICTURES = {".png", ".pdf", ".jpg", ".jpeg", ".gif", ".webp", ".bmp", ".tif", ".tiff", ".eps", ".ps"}


def chosen_format(arguments: argparse.Namespace, endings: Mapping[str, str], default: str) -> str:
    ending = Path(arguments.output or "").suffix.lower()
    if not arguments.format and ending in _PICTURES and ending not in endings:
        remedy = "end the name in .svg, or in .dot for Graphviz" if ".dot" in endings else "give it another ending"
        raise UsageError(f"{arguments.output} would not be a {ending[1:].upper()} file; {remedy}")
    return str(arguments.format or endings.get(ending, default))


def check_binary_output(path: str | None) -> None:
    from ncode.lattice.formats.openfst import import_pynini

    import_pynini()
    if path in (None, "-") and sys.stdout.isatty():
        raise UsageError("this format is binary; name a file with -o, or use a pipe")


def write_text(path: str | None, parts: Iterable[str]) -> None:
    parts = options.begun(parts)
    with options.opened_output(path) as output:
        for part in parts:
            output.write(part)
            if output is sys.stdout:  # someone may be waiting for each part
                output.flush()


def write_bytes(path: str | None, data: bytes) -> None:
    if path in (None, "-"):
        sys.stdout.buffer.write(data)
    else:
        Path(str(path)).write_bytes(data)
