"""Xcode's string catalogues: a string that lacks the target language gets it, in the state `needs_review`."""

from __future__ import annotations

import json
import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from ncode.documents.drafts import Drafts
from ncode.documents.job import Job, spliced
from ncode.documents.keys import indentation, source_categories, with_missing_keys
from ncode.documents.strings import String, translate_strings
from ncode.errors import InputError
from ncode.formats.decoding import Decoded, Edit
from ncode.formats.resources.tree import Node, Path, context_of, read_resource
from ncode.formats.resources.xcstrings import source_of, string_units
from ncode.text.choices import number_of
from ncode.text.message import Message


def translate_xcstrings(file: Decoded, job: Job) -> str:
    if not (language := job.target_lang.replace("_", "-")):
        raise InputError(job.name, None, "a string catalogue holds many languages", "name one with --target-lang")
    if job.existing:
        file = replace(file, text=with_missing_keys(file, job.existing, job))
    root, catalogue = read_resource(file, job.name).root, json.loads(file.text)
    added = {}
    for key, entry in catalogue["strings"].items():
        source, old = source_of(key, entry, catalogue["sourceLanguage"]), entry.get("localizations", {}).get(language)
        is_done = old and ("stringSet" in old or any(unit["value"] for _, unit in string_units(old)))
        has_text = any(unit["value"] for _, unit in string_units(source))
        if has_text and not is_done and entry.get("shouldTranslate", True):
            added[key] = _with_forms(source, language)
    units, drafts = {key: dict(string_units(localization)) for key, localization in added.items()}, Drafts(job)
    strings = [_string(unit["value"], (key, *path), language) for key in units for path, unit in units[key].items()]
    translations = iter(translate_strings(strings, job))
    for key, own in units.items():
        if not drafts.accepts(key, results := [next(translations) for _ in own]):
            del added[key]
        for unit, result in zip(own.values(), results, strict=True):
            unit |= {"state": "needs_review", "value": result}
    drafts.report(len(catalogue["strings"]), "strings")
    entries = {entry.key: entry for top in root.children if top.key == "strings" for entry in top.children}
    step = indentation(file.text, root.children[0].start)
    style = {"indent": step, "separators": (",", re.findall(r'"(\s*:\s?)', file.text)[0]), "ensure_ascii": False}
    edits = (_added(file.text, entries[key], ["localizations", language], new, style) for key, new in added.items())
    return spliced(file.text, (edit for each in edits for edit in each))


def _string(text: str, path: Path, language: str) -> String:
    return String(text, (), context_of(path), number_of(path[-1], language) if path[-2:-1] == ("plural",) else None)


def _with_forms(value: Any, language: str, is_plural: bool = False) -> Any:
    """A copy, whose plurals have the categories of `language`."""
    if not isinstance(value, dict):
        return value
    keys = {key: key for key in value}
    if is_plural:
        forms = {key: Message(unit["value"] for _, unit in string_units(form)) for key, form in value.items()}
        keys = source_categories(forms, language, "plural")
    return {key: _with_forms(value[keys[key]], language, key == "plural") for key in sorted(keys)}


def _added(text: str, parent: Node, path: list[str], value: Any, style: dict[str, Any]) -> Iterator[Edit]:
    """Xcode keeps its keys sorted."""
    own = next((child for child in parent.children if child.key == path[0]), None)
    if own and path[1:]:
        yield from _added(text, own, path[1:], value, style)
        return
    for key in reversed(path if parent.children else [parent.key, *path]):
        value = {key: value}
    later = next((child for child in parent.children if child.key > path[0]), None)
    anchor = own or later or (parent.children or [parent])[-1]
    step, indent = style["indent"], indentation(text, anchor.start)
    if indent is None:
        indent = (indentation(text, parent.start) or "") + (step or "")
    line = "" if step is None else f"\n{indent}"
    member = json.dumps(value, **style)[1:-1].strip().replace("\n" + (step or ""), line)
    member = re.sub("[\ud800-\udfff]", lambda found: f"\\u{ord(found[0]):x}", member)
    if anchor in (own, parent):
        yield anchor.start, anchor.end, member
    elif later:
        yield anchor.start, anchor.start, f"{member},{line}"
    else:
        yield anchor.end, anchor.end, f",{line}{member}"
