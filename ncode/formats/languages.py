"""Names and tags of languages, as they head a table's columns or label a translation memory's segments.

The names are those of Unicode's CLDR, through Babel.
"""

from __future__ import annotations

import functools
import pickle
import re
from collections.abc import Mapping, Sequence
from typing import Any

_SAME_LANGUAGE = {"nb": "no", "fil": "tl"}
_OLDER_NAMES = {"bengali": "bn", "farsi": "fa", "mandarin": "zh", "oriya": "or", "panjabi": "pa", "slovene": "sl"}
_SCRIPT_NAMES = {"simplified": "hans", "traditional": "hant", "latin": "latn", "cyrillic": "cyrl"}


def language_of_code(code: str) -> str | None:
    """`fr` for `fr`, `fra` or `fre`."""
    if not re.fullmatch("[a-z]{2,3}", code := code.lower()):
        return None
    code = _cldr("language_aliases").get(code, code).partition("_")[0]
    return _SAME_LANGUAGE.get(code, code) if code in _names_in("en") else None


def language_of_name(name: str) -> str | None:
    """`fr` for `French`, `français` or `Französisch`."""
    return _english_names().get(name := name.lower()) or _foreign_names().get(name)


def language_of(label: str) -> str:
    """`en` for `EN`, `en-GB`, `eng_Latn` or `English (UK)`. A label that is not known loses only its variant."""
    base = re.split(r"[-_(]", label.lower())[0].strip()
    return language_of_code(base) or (len(base) > 3 - 2 * (not base.isascii()) and language_of_name(base)) or base


def english_name(label: str) -> str:
    """`German` for `de-AT`. A label that is not known stays."""
    return _names_in("en").get(language_of(label), label)


def variant_of(label: str) -> frozenset[str]:
    """The script and the region that a label states: `hant` and `tw` for `zh-Hant-TW`."""
    _, *subtags = (part.strip() for part in re.split(r"[-_(),]", label.lower()))
    subtags = [_SCRIPT_NAMES.get(part) or _territories().get(part, part) for part in subtags]
    return frozenset(part for part in subtags if re.fullmatch(r"[a-z]{2}|\d{3}", part) or part in _scripts())


def script_of(label: str) -> str:
    """The script that a label states or implies: `hant` for `zh-TW`."""
    return next((part for part in _likely_variant(label) if len(part) == 4), "")


def matching(wanted: str, labels: Sequence[str]) -> list[int]:
    """The positions of the labels that are `wanted`, or failing that, that mean the same language and variant."""
    if exact := [i for i, label in enumerate(labels) if label.lower() == wanted.lower()]:
        return exact
    language, variant = language_of(wanted), variant_of(wanted)
    stated = {i: variant_of(label) for i, label in enumerate(labels) if language_of(label) == language}
    return (
        [i for i in stated if variant and variant == stated[i]]
        or [i for i in stated if variant <= (stated[i] and _likely_variant(labels[i]))]
        or [i for i in stated if stated[i] and stated[i] <= _likely_variant(wanted)]
        or [i for i in stated if not stated[i]]
    )


def _likely_variant(label: str) -> frozenset[str]:
    """What the label states, and its language's usual script and region where it states none."""
    language, stated = language_of(label), variant_of(label)
    keys = [*(f"{language}_{part.title() if len(part) == 4 else part.upper()}" for part in sorted(stated)), language]
    likely = variant_of(next(filter(None, map(_cldr("likely_subtags").get, keys)), ""))
    return stated | {part for part in likely if all((len(part) == 4) != (len(other) == 4) for other in stated)}


def _cldr(key: Any) -> Mapping[str, str]:
    from babel.core import get_global

    return get_global(key)


def locale_data(
    code: str, kinds: Sequence[str] = ("languages", "territories", "scripts")
) -> Mapping[str, Mapping[str, str]]:
    """Babel's own loader would keep all the locales, 100 MB."""
    from babel.localedata import exists, resolve_locale_filename

    if not exists(code):
        return {}
    with open(resolve_locale_filename(code), "rb") as file:
        data = pickle.load(file)
    return {key: data.get(key, {}) for key in kinds}


_english = functools.cache(lambda: locale_data("en"))


def _names_in(code: str) -> Mapping[str, str]:
    return (_english() if code == "en" else locale_data(code)).get("languages", {})


@functools.cache
def _scripts() -> frozenset[str]:
    return frozenset(map(str.lower, _english()["scripts"]))


@functools.cache
def _territories() -> Mapping[str, str]:
    return {name.lower(): code.lower() for code, name in _english()["territories"].items()} | {"uk": "gb"}


@functools.cache
def _english_names() -> Mapping[str, str]:
    names = {name.lower(): language_of_code(code) or code for code, name in _names_in("en").items() if "_" not in code}
    return names | _OLDER_NAMES


@functools.cache
def _foreign_names() -> Mapping[str, str]:
    """Each language with a two-letter code, in each other one. A name that they disagree on is its speakers'."""
    codes = {code: language_of_code(code) or code for code in _names_in("en") if len(code) == 2}
    names: dict[str, str] = {}
    for locale in codes:
        for code, name in _names_in(locale).items():
            if code in codes and (len(name) > 3 or not name.isascii()):
                for form in {name.lower(), name.lower().removeprefix("bahasa ")}:
                    if code == locale or form not in names:
                        names[form] = codes[code]
    return names
