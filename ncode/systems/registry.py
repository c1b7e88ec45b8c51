"""Finding a system's family, and putting its settings together: defaults, then its preset, then users' changes."""

from __future__ import annotations

import dataclasses
import importlib
import os
from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any, cast

from ncode.decoder.mbr import MbrSettings
from ncode.errors import NcodeError, UsageError, unknown_name
from ncode.io.streams import CarriedFile
from ncode.settings.documents import DocumentSettings
from ncode.settings.faithful import AlignmentSettings, FaithfulSettings
from ncode.settings.memory import GlossarySettings, MemorySettings
from ncode.settings.schema import Settings
from ncode.settings.sections import InputSettings, LmSettings, RunSettings, TextSettings, TrainingSettings
from ncode.settings.unknown import UnknownSettings
from ncode.tuning.settings import TuningSettings

if TYPE_CHECKING:
    from ncode.systems.family import Family

DEFAULT_SYSTEM = "ncode"
ENTRY_POINTS = "ncode.systems"
# Found without reading the installed packages' metadata.
BUILT_IN = {
    "tuples": "ncode.systems.tuple_family",
    "neural": "ncode.systems.neural_family",
    "pretrained": "ncode.systems.pretrained_family",
}
SHARED_SECTIONS: Mapping[str, type] = {
    "text": TextSettings,
    "training": TrainingSettings,
    "alignment": AlignmentSettings,
    "faithful": FaithfulSettings,
    "memory": MemorySettings,
    "glossary": GlossarySettings,
    "documents": DocumentSettings,
    "unknown": UnknownSettings,
    "lm": LmSettings,
    "tuning": TuningSettings,
    "input": InputSettings,
    "mbr": MbrSettings,
    "run": RunSettings,
}
STANZA_FOLDER = "text.stanza_folder"
ADJUSTABLE = (
    *("faithful", "glossary", "memory.recall", "unknown", "input", "mbr", "documents"),
    *("run.workers", "run.scheduler", "text.source_lang", "text.stanza", STANZA_FOLDER),
)
ALSO_IN_TUNING = ("tuning", "run", "training.seed")


def families() -> Iterator[Family]:
    yield from map(find_family, BUILT_IN)
    for point in _entry_points():
        yield point.load()


def find_family(name: str) -> Family:
    if name in BUILT_IN:
        return cast("Family", importlib.import_module(BUILT_IN[name]).FAMILY)
    for point in _entry_points():
        if point.name == name:
            return cast("Family", point.load())
    raise NcodeError(f"the model needs the family of systems {name!r}; install the package that provides it")


def find_system(system: str) -> Family:
    known: list[str] = []
    for family in families():
        if system in family.presets:
            return family
        known += family.presets
    raise unknown_name("system", system, known)


def with_pretrained(
    system: str, changes: Mapping[str, object], network: str | os.PathLike[str] | None
) -> tuple[str, dict[str, object]]:
    """Naming a pretrained network chooses its system."""
    if network is None:
        return system, dict(changes)
    from ncode.pretrained.settings import SYSTEM

    if system not in (DEFAULT_SYSTEM, SYSTEM):
        raise UsageError(f"--pretrained trains {SYSTEM}, not {system}; leave out either it or --system")
    return SYSTEM, {**changes, "pretrained.model": os.fspath(network)}


def default_settings(family: Family) -> Settings:
    return Settings.defaults({**SHARED_SECTIONS, **family.sections})


def kept_settings(settings: Settings) -> dict[str, Any]:
    """Those that belong to a model: not the section `run`, nor a field whose metadata has `kept` false."""
    return {
        f"{name}.{field.name}": getattr(section, field.name)
        for name, section in settings.sections.items()
        for field in dataclasses.fields(section)
        if name != "run" and field.metadata.get("kept", True)
    }


def local_settings(settings: Settings) -> dict[str, Any]:
    """The paths that were given for use with a model. A model never names one itself, so each load needs them again."""
    kept = kept_settings(settings).keys() - {STANZA_FOLDER}
    return {key: value for key, value in settings.flat().items() if value and key not in kept and key[:4] != "run."}


def carried_files(settings: Settings) -> dict[str, CarriedFile]:
    """The settings whose metadata has `file` true, each with the file's content for workers that do not share it."""
    return {
        f"{name}.{field.name}": CarriedFile.read(path)
        for name, section in settings.sections.items()
        for field in dataclasses.fields(section)
        if field.metadata.get("file") and (path := getattr(section, field.name))
    }


def adjusted(settings: Settings, changes: Mapping[str, object], adjustable: Sequence[str]) -> Settings:
    """A trained model's settings with changes, each of which must still be able to take effect."""
    known = settings.flat()
    for key in changes:
        if key in known and not is_among(key, adjustable):
            raise UsageError(f"{key} takes no effect here; give it to `ncode train`")
    return settings.changed(changes)


def is_among(key: str, sections_and_keys: Sequence[str]) -> bool:
    return key in sections_and_keys or key.partition(".")[0] in sections_and_keys


def _entry_points() -> list[Any]:
    from importlib.metadata import entry_points

    return sorted(entry_points(group=ENTRY_POINTS), key=lambda point: point.name)
