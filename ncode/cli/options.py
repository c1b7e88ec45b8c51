"""Flags that several commands share, and what they mean."""

from __future__ import annotations

import argparse
import contextlib
import sys
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Any, TextIO

from ncode.cli.overwriting import check_inputs
from ncode.errors import UsageError
from ncode.io.writing import whole_text_file

if TYPE_CHECKING:
    from ncode.lattice.lattice import Lattice
    from ncode.text.sentence import Sentence


def positive(text: str) -> int:
    if not (text.isdecimal() and 0 < int(text) < 2**31):
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number above zero")
    return int(text)


def add_path(parser: argparse._ActionsContainer, *names: str, **options: Any) -> None:
    """An argument that shells complete with the names of files."""
    action = parser.add_argument(*names, **options)
    action.complete = {"bash": "_shtab_compgen_files", "zsh": "_files", "tcsh": "f"}  # type: ignore[attr-defined]


def add_model(parser: argparse.ArgumentParser) -> None:
    add_path(parser, "model", metavar="MODEL", help="the model's folder")


def add_encoding(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--encoding", metavar="NAME", help="the code page of files that are not Unicode")


def add_glossary(parser: argparse.ArgumentParser) -> None:
    add_path(parser, "--glossary", metavar="FILE", help="terms to translate as listed, in TSV, CSV or TBX")


def add_languages(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--source-lang", metavar="L", help="for a glossary with several languages")
    parser.add_argument("--target-lang", metavar="L", help="likewise, and for a document that does not name its own")


def settings_of(arguments: argparse.Namespace, **flags: object) -> dict[str, object]:
    """The settings of `--config`, of `--set`, then of the `flags` that were given, with `__` for a key's dot."""
    settings: dict[str, object] = {}
    if config := getattr(arguments, "config", None):
        from ncode.settings.config_file import read_config

        settings = read_config(config, getattr(arguments, "encoding", None))
    flags |= {f"run__{name}": getattr(arguments, name, None) for name in ("workers", "scheduler")}
    flags["glossary__file"] = getattr(arguments, "glossary", None)
    if "text__target_lang" not in flags:  # training makes them the model's own
        flags |= {f"glossary__{name}": getattr(arguments, name, None) for name in ("source_lang", "target_lang")}
    for assignment in arguments.set:
        key, equals, value = assignment.partition("=")
        if not equals:
            raise UsageError(f"--set {assignment} has no value; write it as KEY=VALUE")
        settings[key.strip()] = value
    check_inputs(settings.values(), arguments)
    return settings | {key.replace("__", "."): value for key, value in flags.items() if value is not None}


def opened_output(path: str | None) -> contextlib.AbstractContextManager[TextIO]:
    """The file of `-o`, or standard output."""
    return contextlib.nullcontext(sys.stdout) if path in (None, "-") else whole_text_file(str(path))


def tell(message: str) -> None:
    """Progress and warnings go to standard error."""
    print(message, file=sys.stderr, flush=True)


def add_input_format(parser: argparse.ArgumentParser, more_formats: Iterable[str] = ()) -> None:
    """How to read sources, which may be lattices."""
    from ncode.lattice.formats.inputs import INPUT_FORMATS

    formats = (*INPUT_FORMATS, *more_formats)
    parser.add_argument("--input-format", choices=formats, default="auto", help="by default the content decides")
    add_path(parser, "--symbols", metavar="FILE", help="the words of OpenFst or Kaldi lattices that have numbers only")
    parser.add_argument(
        "--lattice-scores", choices=("auto", "log", "probability"), default="auto", help="what a lattice's scores are"
    )


def add_translation(parser: argparse.ArgumentParser, output: str = "FILE", inputs: str = "?") -> None:
    """The arguments of a command that puts an input through a model."""
    add_model(parser)
    add_path(parser, "input", nargs=inputs, default="-", metavar="INPUT", help="by default, standard input")
    add_path(parser, "-o", "--output", metavar=output, help="by default, standard output")
    parser.add_argument("--beam", type=positive, metavar="N", help="smaller is faster; sets search.beam")
    add_glossary(parser)
    add_languages(parser)


def add_reading_and_settings(parser: argparse.ArgumentParser, more_formats: Iterable[str] = ()) -> None:
    add_input_format(parser, more_formats)
    add_encoding(parser)
    add_settings(parser)


def add_settings(parser: argparse.ArgumentParser) -> None:
    add_path(parser, "--config", metavar="FILE.toml", help="read settings from a file; --set and flags win over it")
    add_set(parser)


def add_set(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--set", action="append", default=[], metavar="KEY=VALUE", help="change a setting; repeatable")


def read_sources(path: str, arguments: argparse.Namespace) -> Iterator[Sentence | Lattice | str]:
    """The items of a file, by the flags of `add_input_format` and `add_encoding`."""
    from ncode.lattice.formats.inputs import read_inputs

    return read_inputs(
        path,
        arguments.input_format,
        encoding=arguments.encoding,
        symbols=arguments.symbols,
        scores=arguments.lattice_scores,
        notify=tell,
    )


def add_threads(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--threads", type=positive, metavar="N", help="by default one a core, up to 8")


def add_cluster(parser: argparse.ArgumentParser) -> None:
    group = parser.add_mutually_exclusive_group()
    group.add_argument("--workers", type=positive, metavar="N", help="work on N Dask processes on this machine")
    group.add_argument("--scheduler", metavar="ADDRESS", help="work on a running Dask cluster")
