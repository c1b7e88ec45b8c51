"""Xcode's string catalogues: JSON that holds each string in all its languages."""

from __future__ import annotations

import json
from collections.abc import Iterator
from typing import Any

from ncode.formats.decoding import Decoded
from ncode.formats.resources.json import parse_json
from ncode.formats.resources.tree import BrokenError, Path, Resource

Json = dict[str, Any]


def read_xcstrings(file: Decoded, language: str) -> Resource:
    root = parse_json(file.text)
    try:
        catalogue = json.loads(file.text)
        catalogue["sourceLanguage"].strip()
        for entry in catalogue["strings"].values():
            for localization in entry.get("localizations", {}).values():
                localization.keys()
                for _, unit in string_units(localization):
                    unit["value"].strip()
    except (ValueError, LookupError, TypeError, AttributeError):
        raise BrokenError(0, "its sourceLanguage or strings are not as Xcode writes them", "export it again") from None
    return Resource(root, is_indented=True)


def source_of(key: str, entry: Json, language: str) -> Json:
    """A key is its own text unless the source language has another."""
    found: Json = entry.get("localizations", {}).get(language) or {"stringUnit": {"state": "new", "value": key}}
    return found


def string_units(localization: Any, path: Path = ()) -> Iterator[tuple[Path, Json]]:
    """Through all variations, by plural and device, and substitutions."""
    for key, value in localization.items() if isinstance(localization, dict) else ():
        yield from [(path, value)] if key == "stringUnit" else string_units(value, (*path, key))
