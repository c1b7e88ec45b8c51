"""The file that makes a folder a model. It holds no times and no paths, so equal trainings give equal files."""

from __future__ import annotations

import json
import re
from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from pathlib import Path
from typing import Any

import xxhash

from ncode.errors import InputError
from ncode.storage.migration import migrated_settings, migrated_weights

NAME = "manifest.json"
FORMAT = "ncode model"
VERSION = 3
PART_FILE = re.compile(r"[A-Za-z0-9_-]+\.[0-9a-f]{16}\.arrays")
LARGEST = 1 << 20


@dataclass(frozen=True)
class Manifest:
    family: str
    system: str
    settings: Mapping[str, Any]
    weights: Mapping[str, float]
    parts: Mapping[str, str]  # the checksum of each
    facts: Mapping[str, Any]  # about its training, for people
    version: int = field(default=VERSION, compare=False)  # that it was read in

    def file_of(self, part: str) -> str:
        """With the checksum in its name, a new part can lie beside the old one until the manifest is replaced."""
        return f"{part}.{self.parts[part]}.arrays"

    def to_bytes(self) -> bytes:
        own = {each.name: getattr(self, each.name) for each in fields(self) if each.compare}
        content = {"format": FORMAT, "version": VERSION} | own
        return json.dumps(content | {"checksum": content_checksum(content)}, indent=1).encode() + b"\n"


def content_checksum(content: Mapping[str, Any]) -> str:
    return xxhash.xxh3_64_hexdigest(json.dumps(content).encode())


def damaged(path: Path, cause: str) -> InputError:
    return InputError(path, None, f"the model is damaged ({cause})", "copy it again or train it again")


def read_manifest(folder: Path) -> Manifest:
    path = folder / NAME
    try:
        with path.open("rb") as file:
            content = json.loads(file.read(LARGEST))
    except (FileNotFoundError, NotADirectoryError):
        raise _no_model(folder) from None
    except (RecursionError, ValueError):
        raise damaged(path, "its manifest is cut short or is not JSON") from None
    if not isinstance(content, dict) or content.get("format") != FORMAT:
        raise _no_model(folder)
    if isinstance(version := content.get("version"), int) and version > VERSION:
        cause = f"the model has format {version}, and this ncode reads formats up to {VERSION}"
        raise InputError(folder, None, cause, "upgrade ncode")
    if content.pop("checksum", None) != content_checksum(content):
        cause = "the manifest was changed after training"
        raise InputError(path, None, cause, "restore it, and change settings and weights with `ncode translate --set`")
    manifest = Manifest(*(content.get(each.name) for each in fields(Manifest)))  # type: ignore[arg-type]
    if version not in range(1, VERSION + 1) or not _well_formed(manifest):
        raise damaged(path, "its manifest lacks a field or has a wrong one")
    settings = migrated_settings(manifest.settings, manifest.version)
    return replace(manifest, settings=settings, weights=migrated_weights(manifest.weights, manifest.version))


def _well_formed(manifest: Manifest) -> bool:
    return (
        all(isinstance(name, str) for name in (manifest.family, manifest.system))
        and all(isinstance(m, dict) for m in (manifest.settings, manifest.weights, manifest.parts, manifest.facts))
        and all(PART_FILE.fullmatch(manifest.file_of(part)) for part in manifest.parts)
    )


def _no_model(folder: Path) -> InputError:
    cause = "this is not a model" if folder.exists() else "there is no such model"
    return InputError(folder, None, cause, "name a folder that `ncode train -o` wrote")
