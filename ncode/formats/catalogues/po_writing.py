"""Translations into a PO file, marked `fuzzy`, and the header that they need."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Sequence

from ncode.errors import InputError
from ncode.formats.catalogues.plural_forms import TWO_FORMS, plural_rule, usual_forms
from ncode.formats.catalogues.po import ESCAPES, Entry, header_field
from ncode.formats.decoding import Edit
from ncode.text.syntaxes import arguments, may_stand_for, syntaxes_of

_ESCAPED = {code: f"\\{code:03o}" for code in range(32)} | {ord(c): f"\\{letter}" for letter, c in ESCAPES.items()}


def sources_by_form(entry: Entry, numbers: Sequence[Sequence[int]]) -> list[str]:
    """What each form is translated from. A form that serves 21 as well as 1 cannot do without the number."""
    if len(entry.sources) == 1:
        return entry.sources
    (singular, plural), syntaxes = entry.sources, syntaxes_of(entry.flags)
    alike = len(numbers) > 1 and arguments(singular, syntaxes) == arguments(plural, syntaxes)
    fits = not syntaxes or may_stand_for(singular, plural, syntaxes)
    return [singular if 1 in served and (alike or (fits and max(served) == 1)) else plural for served in numbers]


def comment_edit(entry: Entry, note: str, is_stale: Callable[[str], object], is_fuzzy: bool, text: str) -> Edit:
    """The note is a translator's comment, since `msgmerge` keeps only those. It comes first, and the flags last."""
    lines = [line for line in re.findall(r"[^\n]*\n|[^\n]+", text[slice(*entry.head)]) if not is_stale(line)]
    place = next((i for i, line in enumerate(lines) if line.startswith(("#.", "#:", "#,", "#|"))), len(lines))
    lines[place:place] = [f"# {note}\n"] * bool(note)
    lines = [line for line in lines if not line.lstrip().startswith("#,")]
    flags = ["fuzzy"] * is_fuzzy + [flag for flag in entry.flags if flag != "fuzzy"]
    place = next((i for i, line in enumerate(lines) if line.startswith("#|")), len(lines))
    lines[place:place] = [f"#, {', '.join(flags)}\n"] * bool(flags)
    return *entry.head, "".join(lines)


def forms_edit(entry: Entry, translations: Sequence[str], text: str) -> Edit:
    """Forms that the entry has stay."""
    forms = [text[start:end] if old else "" for old, (start, end) in zip(entry.targets, entry.places, strict=True)]
    forms += [""] * (len(translations) - len(forms))
    for form, translation in enumerate(translations):
        forms[form] = forms[form] or _field(f"msgstr[{form}]" if len(entry.sources) > 1 else "msgstr", translation)
    if len(entry.sources) > 1:  # a template has two forms, and some languages one
        forms = [each for form, each in enumerate(forms) if form < len(translations) or entry.targets[form]]
    return entry.places[0][0], entry.places[-1][1], "\n".join(filter(None, forms))


def header_changes(
    entries: Sequence[Entry], has_plurals: bool, target_lang: str, name: str, warn: Callable[[str], None]
) -> dict[str, str]:
    """What a template leaves open."""
    fields = {}
    if not re.search(r"(?i)charset=utf-8\b", header_field(entries, "Content-Type")):
        fields["Content-Type"] = "text/plain; charset=UTF-8"
    if not (language := header_field(entries, "Language")) and target_lang:
        fields["Language"] = language = target_lang.replace("-", "_")
    stated = header_field(entries, "Plural-Forms")
    if (not stated and has_plurals) or "INTEGER" in stated:
        fields["Plural-Forms"] = (usual := usual_forms(language)) or TWO_FORMS
        if has_plurals and not usual:
            warn("it has no Plural-Forms, so two forms are assumed; name its language with --target-lang")
    elif has_plurals and not plural_rule(stated):
        raise InputError(name, None, "the header's Plural-Forms cannot be read", f"write it like `{TWO_FORMS}`")
    return fields


def header_edits(entries: Sequence[Entry], fields: dict[str, str]) -> Iterator[Edit]:
    if not fields:
        return
    header = next((entry for entry in entries if entry.is_header), None)
    lines = header.targets[0].removesuffix("\n").split("\n") if header and header.targets[0] else []
    for key, value in fields.items():
        place = next((i for i, line in enumerate(lines) if line.lower().startswith(f"{key.lower()}:")), len(lines))
        lines[place : place + 1] = [f"{key}: {value}"]
    written = _field("msgstr", "\n".join([*lines, ""]))
    yield (*header.places[0], written) if header else (0, 0, f'msgid ""\n{written}\n\n')


def _field(keyword: str, value: str) -> str:
    lines = [f'"{line.translate(_ESCAPED)}"' for line in re.findall(r"[^\n]+\n?|\n", value)]
    return f"{keyword} " + "\n".join(['""', *lines] if len(lines) != 1 else lines)
