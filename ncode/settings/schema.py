"""All the settings of a system as one frozen value: sections of plain values, reached by dotted keys."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, TypeVar

from ncode.errors import UsageError, unknown_name
from ncode.io.streams import CarriedFile

Section = TypeVar("Section")
TRUTHS = {"true": True, "yes": True, "on": True, "1": True, "false": False, "no": False, "off": False, "0": False}
KINDS = {bool: "true or false", int: "a whole number", float: "a number", str: "text", tuple: "a list"}
LARGEST = 2**31 - 1  # whole numbers go on to C++


@dataclass(frozen=True)
class Settings:
    """A section is a frozen dataclass. A field's default (bool, int, float, str or tuple) gives its type."""

    sections: Mapping[str, Any]

    @classmethod
    def defaults(cls, sections: Mapping[str, type]) -> Settings:
        return cls({name: section() for name, section in sections.items()})

    def section(self, kind: type[Section]) -> Section:
        """The one section of this class."""
        return next(section for section in self.sections.values() if type(section) is kind)

    def __getitem__(self, key: str) -> Any:
        section, _, field = key.partition(".")
        return getattr(self.sections[section], field)

    @property
    def seed(self) -> int:
        return int(self["training.seed"])

    def flat(self) -> dict[str, Any]:
        return {
            f"{name}.{field.name}": getattr(section, field.name)
            for name, section in self.sections.items()
            for field in dataclasses.fields(section)
        }

    def changed(self, changes: Mapping[str, object]) -> Settings:
        """A copy with new values, which may be written as on a command line. Each section checks its own."""
        known = self.flat()
        by_section: dict[str, dict[str, object]] = {}
        for key, value in changes.items():
            if key not in known:
                raise _unknown_setting(key, list(known))
            name, _, field = key.partition(".")
            by_section.setdefault(name, {})[field] = converted(key, value, _default(self.sections[name], field))
        changed = {name: dataclasses.replace(self.sections[name], **values) for name, values in by_section.items()}
        return Settings({**self.sections, **changed})


def _default(section: Any, name: str) -> object:
    return next(field.default for field in dataclasses.fields(section) if field.name == name)


def _unknown_setting(key: str, known: list[str]) -> UsageError:
    same_field = [name for name in known if name.partition(".")[2] == key.rpartition(".")[2]]
    if same_field:
        return UsageError(f"unknown setting {key!r}; did you mean {same_field[0]!r}?")
    return unknown_name("setting", key, known)


def converted(key: str, value: object, example: object) -> Any:
    """The value in the type of `example`."""
    try:
        return _converted(value, example)
    except (KeyError, OverflowError, ValueError):
        raise UsageError(f"{key} cannot be {value!r}; give {KINDS[type(example)]}") from None


def _converted(value: object, example: object) -> Any:
    kind = type(example)
    if getattr(value, "shape", None) == ():  # one of NumPy's numbers
        value = value.item()  # type: ignore[attr-defined]
    if isinstance(example, tuple):
        items = [item.strip() for item in value.split(",") if item.strip()] if isinstance(value, str) else value
        if isinstance(items, list | tuple):
            return tuple(_converted(item, example[0] if example else "") for item in items)
    elif isinstance(value, str) and kind is not str:
        return _converted(TRUTHS[value.strip().lower()] if kind is bool else kind(value), example)  # type: ignore[call-arg]
    elif kind is float and type(value) in (int, float) and not math.isnan(value):  # type: ignore[arg-type]
        return float(value)  # type: ignore[arg-type]
    elif kind is int and type(value) is int:
        if abs(value) <= LARGEST:
            return value
    elif (kind is not float and type(value) is kind) or (kind is str and isinstance(value, CarriedFile)):
        return value
    elif kind is str and hasattr(value, "__fspath__"):
        return str(value)
    raise ValueError(value)
