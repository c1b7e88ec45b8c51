"""A hash of everything that decides a stage's result: its code, its inputs and its arguments."""

from __future__ import annotations

import ast
import dataclasses
import functools
import os
import sys
from collections.abc import Iterator, Mapping
from importlib.machinery import EXTENSION_SUFFIXES
from pathlib import Path

import numpy as np
import xxhash

from ncode.corpus.vocabulary import Vocabulary
from ncode.io.streams import CarriedFile
from ncode.storage.array_file import checksum
from ncode.storage.stored import Stored


def fingerprint(*values: object) -> str:
    digest = xxhash.xxh3_128()
    for piece in _pieces(values):
        digest.update(len(piece).to_bytes(8, "little") + piece)
    return digest.hexdigest()


def _pieces(value: object) -> Iterator[bytes]:
    yield type(value).__name__.encode()
    if isinstance(value, CarriedFile):
        yield value.content
    elif value is None or isinstance(value, int | float | str | range | slice | np.generic):
        yield repr(value).encode()
    elif isinstance(value, bytes):
        yield value
    elif isinstance(value, Stored):
        yield value.checksum.encode()
    elif isinstance(value, os.PathLike):
        yield _file_checksum(Path(value)).encode()
    elif isinstance(value, Vocabulary):
        yield value.to_bytes()
    elif isinstance(value, np.ndarray):
        yield f"{value.dtype}{value.shape}{xxhash.xxh3_128_hexdigest(value.tobytes())}".encode()
    elif isinstance(value, list | tuple):
        yield str(len(value)).encode()
        for item in value:
            yield from _pieces(item)
    elif isinstance(value, Mapping):
        yield from _pieces(list(value.items()))
    elif isinstance(value, set | frozenset):
        yield from _pieces(sorted(value))
    elif dataclasses.is_dataclass(value) and not isinstance(value, type):
        fields = (field for field in dataclasses.fields(value) if field.compare)
        yield from _pieces([type(value), *(getattr(value, field.name) for field in fields)])
    elif callable(value) and "<" not in (name := getattr(value, "__qualname__", "<")):
        yield f"{value.__module__}.{name} {_code_checksum(value.__module__)}".encode()
    else:
        raise TypeError(f"a stage takes plain values and module-level functions, not {value!r}")


def _file_checksum(path: Path) -> str:
    with path.open("rb") as file:
        return checksum(file)


@functools.cache
def _code_checksum(module: str) -> str:
    """Covers the module and whatever it imports, at any depth, from its own package and from this one."""
    packages = {module.partition(".")[0], __name__.partition(".")[0]}
    files: dict[str, Path] = {}
    waiting = [module]
    while waiting:
        name = waiting.pop()
        if name not in files and name.partition(".")[0] in packages and (file := _module_file(name)):
            files[name] = file
            waiting += _imports(file)
    return fingerprint([files[name] for name in sorted(files)])


def _module_file(name: str) -> Path | None:
    """A module's source or extension. A package has none: its `__init__` holds no code that stages run."""
    top, *rest = name.split(".")
    module = sys.modules.get(top)
    if not hasattr(module, "__path__"):
        file = getattr(module, "__file__", None)
        return Path(file) if file else None
    stems = [Path(folder, *rest) for folder in getattr(module, "__path__", ())]
    files = (stem.with_name(stem.name + suffix) for stem in stems for suffix in (".py", *EXTENSION_SUFFIXES))
    return next((file for file in files if file.is_file()), None)


@functools.cache
def _imports(file: Path) -> list[str]:
    return list(_imported_names(ast.parse(file.read_bytes()))) if file.suffix == ".py" else []


def _imported_names(node: ast.AST) -> Iterator[str]:
    if isinstance(node, ast.Import):
        yield from (alias.name for alias in node.names)
    elif isinstance(node, ast.ImportFrom) and node.module:
        yield node.module
        yield from (f"{node.module}.{alias.name}" for alias in node.names)
    elif not (isinstance(node, ast.If) and ast.unparse(node.test) == "TYPE_CHECKING"):
        for child in ast.iter_child_nodes(node):
            if not isinstance(child, ast.expr):
                yield from _imported_names(child)
