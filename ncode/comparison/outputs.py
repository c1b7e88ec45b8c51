"""The folder of a comparison."""

from __future__ import annotations

import os
from pathlib import Path

from ncode.errors import InputError
from ncode.io.writing import write_file

MARK = ".ncode-comparison"
MODELS, STAGES, TRANSLATIONS = "models", "stages", "translations"


def check_folder(folder: Path) -> None:
    remedy = "give -o a new or empty folder, or that of an earlier comparison"
    if folder.is_dir():
        if not (folder / MARK).exists() and (names := sorted(set(os.listdir(folder)) - {".DS_Store"})):
            raise InputError(folder, None, f"this folder is not a comparison, and holds {names[0]}", remedy)
    elif folder.exists():
        raise InputError(folder, None, "this is not a folder", remedy)


def claim_folder(folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    (folder / MARK).touch()


def write_whole(path: Path, text: str) -> None:
    path.parent.mkdir(exist_ok=True)
    write_file(path, text.encode())
