"""Sentence pairs from resource files: from a file and its translated twin, or from one that holds both sides."""

from __future__ import annotations

import json
from collections.abc import Iterator
from itertools import pairwise
from typing import Any

from ncode.errors import InputError
from ncode.formats.catalogues.messages import Catalogue
from ncode.formats.decoding import Decoded, decoded
from ncode.formats.resources.tree import Path, Text, context_of, read_resource
from ncode.formats.resources.xcstrings import source_of, string_units
from ncode.text.message_format import marks_of


def twin_pairs(source: Decoded, target: Decoded, names: tuple[str, str]) -> Iterator[tuple[str, str, str]]:
    """By their keys, which are their contexts. Several words that are the same on both sides have only been copied."""
    sources, targets = (read_resource(*each).root.texts() for each in zip((source, target), names, strict=True))
    if sources.keys().isdisjoint(targets):
        raise InputError(names[1], None, f"it has no key in common with {names[0]}", "give that file's translation")
    for path in filter(targets.__contains__, sources):
        translations = _sentences(targets[path])
        for keys, sentence in _sentences(sources[path]).items():
            if (translation := translations.get(keys)) and (translation != sentence or " " not in sentence):
                yield sentence, translation, context_of(path)


def _sentences(text: Text) -> dict[Path, str]:
    """Those of a message in ICU's syntax by the keys of their branches, if it has one choice that holds no other."""
    whole = " ".join(text.message.text.split()).replace("''", "'" if "java" in text.syntaxes else "''")
    marks = [mark for mark in marks_of(whole) or () if mark.kind in ("open", "next", "close")]
    if not marks or sum(mark.kind == "open" for mark in marks) > 1:
        return {} if marks else {(): whole}
    before, after = whole[: marks[0].start], whole[marks[-1].end :]
    return {(mark.key,): before + whole[mark.end : following.start] + after for mark, following in pairwise(marks)}


def from_xcstrings(data: bytes, name: str, encoding: str | None) -> Iterator[Catalogue]:
    read_resource(file := decoded(data, name, "xcstrings", encoding), name)
    catalogue: dict[str, Any] = json.loads(file.text)
    own, pairs = catalogue["sourceLanguage"], dict[str, list[tuple[str, str, str]]]()
    for key, entry in catalogue["strings"].items():
        sources = dict(string_units(source_of(key, entry, own)))
        for language, localization in entry.get("localizations", {}).items():
            for path, unit in string_units(localization) if language != own else ():
                if path in sources and unit.get("state") == "translated" and unit["value"].strip():
                    pairs.setdefault(language, []).append(
                        (sources[path]["value"], unit["value"], context_of((key, *path)))
                    )
    yield from (Catalogue((own, language), each) for language, each in pairs.items())
