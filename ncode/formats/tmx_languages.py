"""Which of a translation memory's languages, and which of their variants, are the source and the target."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from ncode.errors import InputError
from ncode.formats.headers import Wanted
from ncode.formats.languages import language_of, matching, script_of, variant_of


@dataclass
class Side:
    """Finds one side among a unit's languages."""

    language: str
    other: str
    file: str
    any_region: bool = False  # whether, say, en-US may stand in where a unit lacks en-GB
    _first: str = ""
    _known: dict[tuple[str, ...], str] = field(default_factory=dict)

    def among(self, labels: tuple[str, ...]) -> str:
        """The unit's label for this side, or nothing."""
        if labels not in self._known:
            self._known[labels] = self._find([label for label in labels if label != self.other])
        return self._known[labels]

    def _find(self, labels: list[str]) -> str:
        found = [labels[i] for i in matching(self.language, labels)]
        if not found and self.any_region:
            akin = (labels[i] for i in matching(language_of(self.language), labels))
            return next((label for label in akin if script_of(label) == script_of(self.language)), "")
        self._first = self._first or next(iter(found), "")
        if len(found) > 1 or (found and variant_of(found[0]) and script_of(found[0]) != script_of(self._first)):
            raise _unclear(list(dict.fromkeys([self._first, *found])), self.file)
        return next(iter(found), "")


def choose_sides(
    labels: Sequence[str], wanted: Wanted, declared: str, file: str, notify: Callable[[str], None]
) -> tuple[Side, Side]:
    """Those that are `wanted`; else from the `declared` source language into the only other one."""

    def only_other(name: str) -> str | None:
        own = set(matching(name, labels))
        rest = [label for i, label in enumerate(labels) if i not in own]
        rest = [label for label in rest if language_of(label) != language_of(name)] or rest
        variants = [label for label in rest if variant_of(label)]
        return (variants or rest)[0] if len(set(map(language_of, rest))) == 1 and len(variants) <= 1 else None

    source, target = (name and name.lower().replace("_", "-") for name in wanted)
    source = source or (target and only_other(target)) or declared
    target = target or only_other(source)
    if not target or source == target:
        raise _unclear(labels, file)
    any_region = not wanted[0] and language_of(source) != language_of(target)
    sides = Side(source, target, file, any_region), Side(target, source, file)
    found = [", ".join(_labels_of(side, labels)) for side in sides]
    if not all(found):
        raise _unclear(labels, file)
    notify(" → ".join(found))
    return sides


def _labels_of(side: Side, labels: Sequence[str]) -> list[str]:
    found = matching(side.language, labels) or matching(language_of(side.language), labels) * side.any_region
    return [labels[i] for i in found]


def _unclear(labels: Sequence[str], file: str) -> InputError:
    cause = f"it is not clear which of its languages ({', '.join(labels[:40])}) to translate from and into"
    return InputError(file, None, cause, "name two of them with --source-lang and --target-lang")
