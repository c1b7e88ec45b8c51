"""Output files that would destroy a model or an input are refused before any work."""

from __future__ import annotations

import argparse
import contextlib
import os
from collections.abc import Iterable
from pathlib import Path

from ncode.errors import UsageError

_OUTPUTS = ("output", "lm_output")


def check_output_files(parser: argparse.ArgumentParser, arguments: argparse.Namespace) -> None:
    """Every other argument that `options.add_path` added is an input. Leaves `output_files` in `arguments`."""
    inputs: list[object] = []
    outputs = arguments.output_files = {}
    for action in parser._actions:
        if hasattr(action, "complete") and (value := getattr(arguments, action.dest)):
            if action.dest not in _OUTPUTS:
                inputs += value if isinstance(value, list) else [value]
            elif value != "-":
                outputs[action.option_strings[0]] = value
    for flag, path in outputs.items():
        if _belongs_to_a_model(path, getattr(arguments, "model", None)):
            raise UsageError(f"{path} is a file of a model; give {flag} another file")
    check_inputs(inputs, arguments)
    if len(set(map(os.path.realpath, outputs.values()))) < len(outputs):
        raise UsageError(f"{' and '.join(outputs)} name the same file; give each its own")


def check_inputs(inputs: Iterable[object], arguments: argparse.Namespace) -> None:
    """`inputs` may name files, as the values of settings do."""
    for name in inputs:
        for flag, path in getattr(arguments, "output_files", {}).items():
            if isinstance(name, str | os.PathLike) and _is_same_file(path, 0 if name == "-" else name):
                raise UsageError(f"{path} is both the input and the output; give {flag} another file")


def _belongs_to_a_model(path: str, model: str | None) -> bool:
    from ncode.storage.saving import is_model_file

    own = filter(is_model_file, Path(model).glob("*")) if model and os.path.isfile(path) else ()  # for hard links
    return is_model_file(Path(path)) or any(_is_same_file(path, file) for file in own)


def _is_same_file(output: str, other: str | os.PathLike[str] | int) -> bool:
    with contextlib.suppress(OSError, ValueError):
        return os.path.isfile(output) and os.path.samestat(os.stat(output), os.stat(other))
    return False
