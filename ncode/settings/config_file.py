"""Settings from a TOML file, whose tables are the sections."""

from __future__ import annotations

import re
import tomllib
from collections.abc import Iterator, Mapping

from ncode.errors import InputError
from ncode.io.reading import read_lines
from ncode.io.streams import FilePath, name_of

REMEDY = 'write TOML: a line such as [search], then lines such as beam = 10, with text in "straight quotes"'
PATH_REMEDY = "write a Windows path in 'single quotes'"


def read_config(path: FilePath, encoding: str | None = None) -> dict[str, object]:
    """The values by dotted key."""
    text = "\n".join(read_lines(path, encoding)).replace("\xa0", " ") + "\n"
    try:
        return dict(_flattened(tomllib.loads(text), ""))
    except RecursionError:
        raise InputError(name_of(path), None, "its values are nested too deeply", REMEDY) from None
    except ValueError as error:
        cause, _, place = str(error).partition(" (at ")
        line = int(found[1]) if (found := re.match(r"line (\d+)", place)) else None
        remedy = PATH_REMEDY if line and "\\" in text.split("\n")[line - 1] else REMEDY
        raise InputError(name_of(path), line, cause[:1].lower() + cause[1:], remedy) from None


def _flattened(table: Mapping[str, object], prefix: str) -> Iterator[tuple[str, object]]:
    for key, value in table.items():
        if isinstance(value, dict):
            yield from _flattened(value, f"{prefix}{key}.")
        else:
            yield f"{prefix}{key}", value
