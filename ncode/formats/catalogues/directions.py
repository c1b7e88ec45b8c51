"""Which catalogues are in the languages that are wanted, and which way round. Most name only their target."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from typing import NamedTuple

from ncode.errors import InputError
from ncode.formats.headers import Wanted
from ncode.formats.languages import language_of, matching, variant_of

Languages = tuple[str, str]  # empty where a file does not say
_USUAL_SOURCE = "en"  # of gettext's messages


class Direction(NamedTuple):
    languages: Languages  # as they are trained
    is_reversed: bool


def base_of(label: str) -> str:
    return label and language_of(label.partition("@")[0])


def choose_directions(found: Collection[Languages], wanted: Wanted, name: str) -> dict[Languages, Direction]:
    """A catalogue that names no language counts if the others agree."""
    chosen = {languages: direction for languages in found if (direction := _direction(languages, wanted))}
    if len({direction.is_reversed for (source, _), direction in chosen.items() if not source}) > 1:
        # The unnamed language of the messages cannot be both the source and the target.
        source, target = (base_of(label or "") for label in wanted)
        reverse = False if source == _USUAL_SOURCE else True if target in (_USUAL_SOURCE, "") else None
        chosen = {key: each for key, each in chosen.items() if key[0] or each.is_reversed == reverse}
    for side, language in enumerate(wanted):
        if language:
            meant = _meant(language, sorted({each.languages[side] for each in chosen.values()} - {""}))
            chosen = {key: each for key, each in chosen.items() if each.languages[side] in {"", *meant}}
    if any(map(any, found)) and (_are_several(target for _, target in found) or not any(map(any, chosen))):
        chosen.pop(("", ""), None)
    if not chosen or any(_are_several(each.languages[side] for each in chosen.values()) for side in (0, 1)):
        listed = ", ".join(sorted({" → ".join(filter(None, languages)) for languages in found} - {""})[:60])
        cause = f"it is not clear which of its languages ({listed}) to translate from and into"
        raise InputError(name, None, cause, "choose with --target-lang, and if need be --source-lang")
    return chosen


def _direction(languages: Languages, wanted: Wanted) -> Direction | None:
    def agreements(order: Languages) -> int:
        stated = [base_of(a) == base_of(b) for a, b in zip(wanted, order, strict=True) if a and b]
        return len(stated) if all(stated) else -1

    turned = languages[1], languages[0]
    if agreements(turned) > max(agreements(languages), 0):
        return Direction(turned, True)
    return Direction(languages, False) if agreements(languages) >= 0 else None


def _meant(language: str, labels: Iterable[str]) -> set[str]:
    """`fr` takes in `fr_FR`, but not its neighbours `fr_CA` and `fr@dialect`."""
    alike = [label for label in labels if label.partition("@")[2] == language.partition("@")[2]]
    best = [alike[i] for i in matching(language, alike)]
    return {*best, *(label for label in alike if best and not _are_several([label, *best]))}


def _are_several(labels: Iterable[str]) -> bool:
    """`de` and `de_DE` are one language; `pt` and `pt_BR`, or `sr` and `sr@latin`, are two."""
    parts = (label.partition("@") for label in labels if label)
    return len({(base_of(tag), variant_of(tag) - {base_of(tag)}, modifier) for tag, _, modifier in parts}) > 1
