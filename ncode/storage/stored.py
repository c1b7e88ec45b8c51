"""Files of arrays that are named by their checksums, and appear whole or not at all."""

from __future__ import annotations

import os
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from ncode.storage.array_file import array_at, map_file, read_index, write_arrays

if TYPE_CHECKING:
    from ncode.corpus.bitext import Arrays


@dataclass(frozen=True)
class Stored:
    """Arrays in a file that every worker can read, and whose name ends in their checksum."""

    path: Path

    @property
    def checksum(self) -> str:
        return self.path.stem.rpartition(".")[2]

    @property
    def size(self) -> int:
        return self.path.stat().st_size

    def load(self) -> Arrays:
        """The arrays, memory-mapped and read-only."""
        mapped = map_file(self.path)
        return {name: array_at(mapped, entry) for name, entry in read_index(mapped).items()}


def store(folder: Path, arrays: Arrays) -> Stored:
    draft = draft_in(folder)
    try:
        with draft.open("wb") as file:
            stored = stored_in(folder, write_arrays(file, arrays))
        os.replace(draft, stored.path)
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(folder)) from None
    finally:
        draft.unlink(missing_ok=True)
    return stored


def stored_in(folder: Path, checksum: str) -> Stored:
    return Stored(folder / f"{checksum}.arrays")


def draft_in(folder: Path) -> Path:
    return folder / f"{os.urandom(16).hex()}.draft"
