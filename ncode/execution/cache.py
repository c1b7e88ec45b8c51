"""Finished stages on disk. A result is named by its checksum, and found again by the fingerprint of its making."""

from __future__ import annotations

import os
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from ncode.storage.array_file import checksum
from ncode.storage.stored import Stored, draft_in, store, stored_in

if TYPE_CHECKING:
    from ncode.corpus.bitext import Arrays


@dataclass(frozen=True)
class Cache:
    """A folder that processes may share: every file appears whole or not at all."""

    folder: Path

    def store(self, arrays: Arrays) -> Stored:
        return store(self.folder, arrays)

    def remember(self, key: str, stored: Stored) -> None:
        draft = draft_in(self.folder)
        draft.write_text(stored.checksum, "ascii")
        os.replace(draft, self.folder / f"{key}.stage")

    def recall(self, key: str) -> Stored | None:
        """The result under `key`, unless it is missing or, as after a power cut, no longer what was written."""
        try:
            stored = stored_in(self.folder, (self.folder / f"{key}.stage").read_text("ascii"))
            with stored.path.open("rb") as file:
                return stored if checksum(file) == stored.checksum else None
        except (FileNotFoundError, ValueError):
            return None
