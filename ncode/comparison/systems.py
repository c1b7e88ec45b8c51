"""What `--systems` can name: a system to train, a trained model, or a file of translations."""

from __future__ import annotations

import os
import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal

from ncode.errors import InputError, UsageError, unknown_name
from ncode.settings.config_file import read_config
from ncode.systems.registry import families


@dataclass(frozen=True)
class System:
    name: str
    kind: Literal["system", "model", "file"]
    #: The system's name, or the path.
    what: str
    settings: Mapping[str, object] = field(default_factory=dict)
    #: What its files in the output folder are called.
    stem: str = ""


def find_systems(items: Sequence[str]) -> list[System]:
    """An item is `SYSTEM`, `SYSTEM:SETTINGS.toml` or a path, with `NAME=` in front to call it otherwise."""
    if not items:
        raise UsageError("there is nothing to compare; give --systems one or more systems, models or files")
    presets = [name for family in families() for name in family.presets]
    systems: list[System] = []
    for item in items:
        name, _, rest = item.partition("=")
        named = name and rest and not os.path.exists(item)
        system = replace(_system(rest, presets), name=name) if named else _system(item, presets)
        stem = re.sub(r"[^\w+.-]+", "_", system.name).strip("._")[-60:] or "system"
        stem = _unused(stem, "{}_{}", [other.stem for other in systems])
        name = _unused(system.name, "{} ({})", [other.name for other in systems])
        systems.append(replace(system, name=name, stem=stem))
    return systems


def _system(item: str, presets: Collection[str]) -> System:
    system, _, config = item.partition(":")
    name = os.fsencode(item).decode(errors="replace")
    if system in presets:
        return System(name, "system", system, read_config(config) if config else {})
    if os.path.exists(item):
        return System(name, "model" if os.path.isdir(item) else "file", item)
    if os.sep in system or "." in system:
        raise InputError(item, None, "there is no such model or file", "check the path")
    raise unknown_name("system", system, presets)


def _unused(name: str, pattern: str, taken: Sequence[str]) -> str:
    """Some file systems do not tell case apart."""
    folded = {other.casefold() for other in taken}
    choices = [name, *(pattern.format(name, number) for number in range(2, len(taken) + 2))]
    return next(choice for choice in choices if choice.casefold() not in folded)
