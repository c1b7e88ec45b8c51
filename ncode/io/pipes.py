"""Pipes copied to files, so that they can be read twice, in any order and by other processes."""

from __future__ import annotations

import contextlib
import os
import shutil
import tempfile
import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, as_completed
from dataclasses import dataclass
from pathlib import Path

from ncode.io.streams import BLOCK, FilePath, check_all_readable, is_stream, name_of, open_bytes


@dataclass(frozen=True)
class _Copy(os.PathLike[str]):
    """Opens as the copy, but prints as the original."""

    name: str
    path: str

    def __fspath__(self) -> str:
        return self.path

    def __str__(self) -> str:
        return self.name


@contextlib.contextmanager
def spooled(paths: Iterable[FilePath | None]) -> Iterator[Callable[[FilePath], os.PathLike[str]]]:
    """Gives a function from each path to a regular file with its contents.

    All pipes are read at once, since one program may be writing them in step. The function never returns a `str`,
    since a stage knows a path by its contents and a string by its letters.
    """
    given = [path for path in paths if path is not None]
    check_all_readable(given)
    copies: dict[str, Future[_Copy]] = {
        os.fspath(path): Future() for path in given if str(path) == "-" or is_stream(path)
    }

    def regular_file(path: FilePath) -> os.PathLike[str]:
        if copy := copies.get(os.fspath(path)):
            return copy.result()
        return Path(path) if isinstance(path, str) else path

    with contextlib.ExitStack() as stack:
        folder = stack.enter_context(tempfile.TemporaryDirectory(prefix="ncode-")) if copies else ""
        for pipe, copy in copies.items():  # not a pool, which would wait at exit for a pipe that nobody writes
            threading.Thread(target=_spool, args=(pipe, folder, copy), daemon=True).start()
        for copy in as_completed(copies.values()):
            copy.result()
        yield regular_file


def _spool(path: str, folder: str, result: Future[_Copy]) -> None:
    try:
        with open_bytes(path) as pipe, tempfile.NamedTemporaryFile(dir=folder, prefix="piped-", delete=False) as copy:
            shutil.copyfileobj(pipe, copy, BLOCK)
        result.set_result(_Copy(name_of(path), copy.name))
    except Exception as error:
        result.set_exception(error)
