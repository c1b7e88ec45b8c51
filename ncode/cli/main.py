"""The `ncode` program: finds the command, and turns whatever goes wrong into one line and an exit status.

A command is the module `ncode.cli.NAME`, with `add_arguments(parser)` and `run(arguments)`. Only the one that is
called is imported, so that `translate` starts fast.
"""

from __future__ import annotations

import argparse
import contextlib
import errno
import gc
import importlib
import os
import sys
import warnings
from collections.abc import Iterator, Sequence
from typing import Any, NoReturn

import ncode
from ncode.cli.standard_streams import STANDARD_OUTPUT, open_standard_streams
from ncode.errors import NcodeError, UsageError, unknown_name

COMMANDS = {
    "demo": "train a tiny English-French system and show what it does",
    "train": "train and tune a model on parallel text",
    "tune": "tune a model's weights again",
    "learn": "add corrected pairs to a model, or list, export and remove them",
    "translate": "translate text, documents, CoNLL-U or lattices",
    "serve": "keep models loaded behind LibreTranslate's HTTP API, with a page to try them",
    "tokenize": "write text in a model's words, for an aligner or a language model",
    "rules": "list, draw, export and edit a model's rules",
    "lattice": "write or draw the lattices that an input passes through",
    "explain": "show how translations came about, as one HTML page",
    "info": "show a model's sizes, weights and settings",
    "score": "score translations against references",
    "compare": "train, test and compare systems, models and files of translations",
}
SHELLS = ("bash", "zsh", "tcsh")
WRITE_FOLDERS = ("demo", "train", "compare")  # the other commands' -o names a file
INTERRUPTED = 130
READER_LEFT = -1  # whoever reads our output has all that they want, so this ends as 0
REMEDIES = {
    errno.ENOENT: "check the path",
    errno.EISDIR: "name a file",
    errno.ENOTDIR: "check the path",
    errno.EACCES: "check its permissions",
    errno.EBADF: "open it, or name a file with -o",
    errno.EPIPE: "read all of it, or write to a file",
    errno.EBUSY: "name a file in a folder that you may write to, or redirect standard output to it",
    errno.EROFS: "write somewhere else",
    errno.ENOSPC: "free some space and run the same command again",
    errno.EDQUOT: "free some space and run the same command again",
    errno.EFBIG: "raise the limit on file size and run the same command again",
}


class Parser(argparse.ArgumentParser):
    def __init__(self, **options: Any) -> None:
        super().__init__(allow_abbrev=False, **options)  # an abbreviation would break when a flag is added

    def error(self, message: str) -> NoReturn:
        raise UsageError(f"{message}; see `{self.prog} --help`")


def whole_parser(*, with_arguments: bool = True) -> Parser:
    """Every command under one parser, for help, completion and the manual."""
    parser = Parser(prog="ncode", description=ncode.__doc__)
    parser.add_argument("--version", action="version", version=f"ncode {ncode.__version__}")
    parser.add_argument("--completion", choices=SHELLS, help="print a completion script for this shell")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND")
    for name, summary in COMMANDS.items():
        command = commands.add_parser(name, help=summary, description=summary)
        if with_arguments:
            importlib.import_module(f"ncode.cli.{name}").add_arguments(command)
    return parser


def _run_command(name: str, words: Sequence[str]) -> None:
    module = importlib.import_module(f"ncode.cli.{name}")
    parser = Parser(prog=f"ncode {name}", description=COMMANDS[name])
    module.add_arguments(parser)
    nested = any(action.nargs == argparse.PARSER for action in parser._actions)
    arguments, extra = parser.parse_known_args(words) if nested else parser.parse_known_intermixed_args(words)
    if flags := [word.partition("=")[0] for word in extra if word.startswith("--")]:
        raise unknown_name("option", flags[0], getattr(arguments, "parser", parser)._option_string_actions)
    if extra:
        parser.error(f"unexpected {' '.join(extra)}")
    if name not in WRITE_FOLDERS:
        from ncode.cli.overwriting import check_output_files

        check_output_files(getattr(arguments, "parser", parser), arguments)
    module.run(arguments)


def _dispatch(words: Sequence[str]) -> None:
    if words and words[0] in COMMANDS:
        return _run_command(words[0], words[1:])
    if words and not words[0].startswith("-"):
        raise unknown_name("command", words[0], COMMANDS)
    parser = whole_parser(with_arguments=False)
    if shell := parser.parse_args(words).completion:
        import shtab

        print(shtab.complete(whole_parser(), shell))
    else:
        parser.print_help()


def run(words: Sequence[str]) -> int:
    """Carry out one call and return its exit status."""
    try:
        with warnings.catch_warnings(), _ending_at_help():
            warnings.showwarning = lambda message, *_, **__: print(f"ncode: warning: {message}", file=sys.stderr)
            _dispatch(words)
        sys.stdout.flush()
    except SystemExit as stop:
        return int(stop.code or 0)
    except KeyboardInterrupt:
        return _fail("interrupted", INTERRUPTED)
    except NcodeError as error:
        return _fail(str(error), 2 if isinstance(error, UsageError) else 1)
    except MemoryError:
        return _fail("out of memory; lower the setting run.memory, or the beam, and run the same command again", 1)
    except OSError as error:
        if error.errno == errno.EPIPE and error.filename == STANDARD_OUTPUT:
            return READER_LEFT
        place = f"{error.filename}: " if error.filename else ""
        remedy = REMEDIES.get(error.errno or 0, "mend that and run the same command again")
        return _fail(f"{place}{(error.strerror or str(error)).lower()}; {remedy}", 1)
    return 0


@contextlib.contextmanager
def _ending_at_help() -> Iterator[None]:
    """argparse exits after --help and --version, before we know whether they were written."""
    try:
        yield
    except SystemExit as stop:
        if stop.code:
            raise


def _fail(message: str, status: int) -> int:
    print(f"ncode: {' '.join(message.splitlines())}", file=sys.stderr, flush=True)
    return status


def main() -> NoReturn:
    gc.set_threshold(100_000)  # tokens and imports make many objects, and hardly any cycles
    if sys.argv[1:2] == ["translate"]:
        # A thread then finishes its batch's Python and searches while the next has its turn, instead of both crawling.
        sys.setswitchinterval(0.2)
    open_standard_streams()
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # its idle threads spin, and we bring our own
    if status := run(sys.argv[1:]):
        # Other threads may be deep in a stage or waiting for input, and Python would wait for them.
        with contextlib.suppress(OSError):
            sys.stdout.flush()
        os._exit(max(status, 0))
    sys.exit(0)
