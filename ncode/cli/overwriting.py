"""Output files that would destroy a model or an input are refused before any command starts."""

from __future__ import annotations

import argparse
import os
from pathlib import Path

from ncode.errors import UsageError

_OUTPUTS = {"output": "-o", "lm_output": "--lm-output"}
_INPUTS = ("input", "symbols", "config", "glossary")


def check_output_files(arguments: argparse.Namespace) -> None:
    given = {name: path for name, path in vars(arguments).items() if isinstance(path, str) and path != "-"}
    outputs = {flag: given[name] for name, flag in _OUTPUTS.items() if name in given}
    for flag, path in outputs.items():
        if _belongs_to_a_model(path, given.get("model")):
            raise UsageError(f"{path} is a file of a model; give {flag} another file")
        if any(_is_same_file(path, given[name]) for name in _INPUTS if name in given):
            raise UsageError(f"{path} is both the input and the output; give {flag} another file")
    if len(set(map(os.path.realpath, outputs.values()))) < len(outputs):
        raise UsageError(f"{' and '.join(outputs)} name the same file; give each its own")


def _belongs_to_a_model(path: str, model: str | None) -> bool:
    from ncode.storage.saving import is_model_file

    own = filter(is_model_file, Path(model).glob("*")) if model and os.path.isfile(path) else ()  # for hard links
    return is_model_file(Path(path)) or any(_is_same_file(path, file) for file in own)


def _is_same_file(output: str, other: str | Path) -> bool:
    return os.path.isfile(output) and os.path.exists(other) and os.path.samefile(output, other)
