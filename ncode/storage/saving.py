"""Writing a model so that the folder holds, at every moment, either the whole old model or the whole new one.

New parts are written beside the old ones, then one rename replaces the manifest, and only then old parts go. No file
is ever deleted unless its name is one that we give.
"""

from __future__ import annotations

import contextlib
import os
import re
import shutil
from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, BinaryIO

from ncode.errors import InputError
from ncode.storage.folder import CORRECTIONS
from ncode.storage.locking import locked
from ncode.storage.manifest import FORMAT, LARGEST, NAME, PART_FILE, Manifest, read_manifest
from ncode.storage.stored import Stored, draft_in, store

if TYPE_CHECKING:
    from ncode.corpus.bitext import Arrays

DRAFT_FILE = re.compile(r"[0-9a-f]{32}\.draft")


def check_output(folder: Path) -> None:
    """Refuse a place where a model cannot be written, or that holds something else."""
    remedy = "give -o a new or empty folder, or a model to replace"
    if folder.is_dir():
        names = sorted(os.listdir(folder))
        foreign = [name for name in names if not _is_ours(name) and name != ".DS_Store"]
        is_model = NAME in foreign and (any(map(_is_ours, names)) or _is_manifest(folder / NAME))
        if foreign and not is_model:
            raise InputError(folder, None, f"this folder is not a model, and holds {foreign[0]}", remedy)
    nearest = next(place for place in (folder, *folder.absolute().parents) if os.path.lexists(place))
    if not nearest.is_dir():
        raise InputError(nearest, None, "this is not a folder", remedy)
    if not os.access(nearest, os.W_OK | os.X_OK):
        raise InputError(nearest, None, "this folder cannot be written to", remedy)


def refuse_to_replace_corrections(model: Path) -> None:
    """Training would lose them, and they may stand nowhere else."""
    try:
        manifest = read_manifest(model)
    except (InputError, OSError):
        return
    if CORRECTIONS in manifest.parts:
        remedy = "give -o another folder, or keep them with `ncode learn --export` and then `--remove all`"
        raise InputError(model, None, "this model holds learnt pairs, which training would lose", remedy)


def save_model(folder: Path, manifest: Manifest, parts: Mapping[str, Stored]) -> None:
    """`parts` are added to those of the manifest, which must be in the folder already."""
    check_output(folder)
    folder.mkdir(parents=True, exist_ok=True)
    with locked(folder, wait=True):  # finished work is worth waiting for
        refuse_to_replace_corrections(folder)  # it may have learnt some while the new one was trained
        _write_model(folder, manifest, parts)


def _write_model(folder: Path, manifest: Manifest, parts: Mapping[str, Stored]) -> None:
    checksums = {**manifest.parts, **{name: stored.checksum for name, stored in parts.items()}}
    manifest = replace(manifest, parts=dict(sorted(checksums.items())))
    if wrong := [name for name in parts if not PART_FILE.fullmatch(manifest.file_of(name))]:
        raise ValueError(f"{wrong[0]!r} cannot name a part of a model")
    before = set(os.listdir(folder))
    try:
        for name, stored in parts.items():
            _put(stored.path, folder / manifest.file_of(name))
        _sync(folder)
        with _replacing(folder / NAME) as file:
            file.write(manifest.to_bytes())
    except OSError:  # not after Ctrl-C, which may come just when the new manifest is in place
        _remove_ours(folder, keep=before)
        raise
    _sync(folder)
    _remove_ours(folder, keep={manifest.file_of(name) for name in manifest.parts})


def _put(part: Path, path: Path) -> None:
    """A base's part is shared by a hard link where that is possible. Parts never change, so either model may go."""
    if part.name == path.name:
        with contextlib.suppress(OSError):
            os.link(part, draft := draft_in(path.parent))
            os.replace(draft, path)
            return
    with part.open("rb") as source, _replacing(path) as copy:
        shutil.copyfileobj(source, copy, 1 << 20)


def update_model(folder: Path, opened: Manifest, changed: Manifest, parts: Mapping[str, Arrays] | None = None) -> None:
    """Replace the manifest, and some parts, of a model that still is as it was when `opened`."""
    import tempfile

    with locked(folder, wait=True), tempfile.TemporaryDirectory() as scratch:
        if read_manifest(folder) != opened:
            raise InputError(folder, None, "the model was replaced in the meantime", "run the same command again")
        _write_model(folder, changed, {name: store(Path(scratch), arrays) for name, arrays in (parts or {}).items()})


def is_model_file(path: Path) -> bool:
    """Whether the path, by whatever links, is the manifest or a part of some model."""
    path = Path(os.path.realpath(path))
    return (path.name.lower() == NAME or _is_ours(path.name)) and _is_manifest(path.with_name(NAME))


def _is_ours(name: str) -> bool:
    return bool(PART_FILE.fullmatch(name) or DRAFT_FILE.fullmatch(name))


def _is_manifest(path: Path) -> bool:
    if not path.is_file():
        return False
    with path.open("rb") as file:
        return f'"format": "{FORMAT}"'.encode() in file.read(LARGEST)


def _remove_ours(folder: Path, keep: set[str]) -> None:
    for name in filter(_is_ours, set(os.listdir(folder)) - keep):
        with contextlib.suppress(OSError):  # a file that is left over does no harm
            (folder / name).unlink()


@contextlib.contextmanager
def _replacing(path: Path) -> Iterator[BinaryIO]:
    draft = draft_in(path.parent)
    try:
        with draft.open("wb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        os.replace(draft, path)
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path.parent)) from None


def _sync(folder: Path) -> None:
    with contextlib.suppress(OSError):  # not every system can
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
