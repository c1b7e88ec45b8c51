"""Gettext catalogues and templates: empty entries are filled and marked `fuzzy`."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence

from ncode.documents.job import Job, spliced
from ncode.documents.passages import translate_passages
from ncode.documents.pieces import Piece, Role, message_pieces
from ncode.errors import InputError
from ncode.formats.catalogues.po import ESCAPES, Entry, header_field, plural_rule, read_po
from ncode.formats.decoding import Decoded

_TWO_FORMS = "nplurals=2; plural=(n != 1);"
_ESCAPED = {code: f"\\{code:03o}" for code in range(32)} | {ord(c): f"\\{letter}" for letter, c in ESCAPES.items()}
_DIRECTIVE = r"""(%(?:\([^()]*\)|\d+\$)?[-+#0'{space}]*(?:\d+|\*(?:\d+\$)?)?(?:\.(?:\d+|\*(?:\d+\$)?))?
    (?:<\w+>|(?:hh|ll|[hlLqjzZt](?=[diouxXfFeEgGaAcsn]))?[a-zA-Z%@]){lone} | \{{[^{{}}\s]*\}} | \$[A-Za-z_]\w*)"""
#: Only in a format string is `% d` a directive, and a lone `%` an error.
_DIRECTIVES = {
    False: re.compile(_DIRECTIVE.format(space="", lone=""), re.VERBOSE),
    True: re.compile(_DIRECTIVE.format(space=" ", lone="?"), re.VERBOSE),
}

Edit = tuple[int, int, str]
Message = tuple[str, bool]  # and whether it is a format string


def translate_po(file: Decoded, job: Job) -> str:
    """The result declares itself UTF-8."""
    text, encoding = file.text, file.encoding
    entries = read_po(text, job.name, encoding)
    messages = [entry for entry in entries if not entry.is_header]
    empty = [entry for entry in messages if entry.sources[0] and not all(entry.targets)]
    job.check_language(header_field(entries, "Language"))
    fields = _header_changes(entries, empty, job) if empty or encoding != "utf-8" else {}
    numbers = _numbers_by_form(fields.get("Plural-Forms") or header_field(entries, "Plural-Forms"))
    wanted = [[(source, _is_format(entry)) for source in _sources(entry, numbers)] for entry in empty]
    translations = _translations(list(dict.fromkeys(message for each in wanted for message in each)), job)
    edits, done = list(_header_edits(entries, fields)), 0
    for entry, forms in zip(empty, wanted, strict=True):
        if all(form in translations for form in forms):
            edits += _filled(entry, [translations[form] for form in forms], text)
            done += 1
    if done < len(empty):
        job.warn(f"{len(empty) - done:,} messages stay empty, since their translations would break their placeholders")
    job.report(done, len(messages), "messages")
    return spliced(text, edits)


def _is_format(entry: Entry) -> bool:
    return any(re.fullmatch(r"(?!no-|.*brace|csharp|java-|sh-|qt|kde).*-format", flag) for flag in entry.flags)


def _arguments(message: Message) -> tuple[list[str], list[str]]:
    """The directives that count by their order, and the others."""
    found = _DIRECTIVES[message[1]].findall(message[0])
    return [each for each in found if not re.match(r"%\(|%\d+\$|%%|\{\w|\$", each)], sorted(found)


def _translations(messages: Sequence[Message], job: Job) -> dict[Message, str]:
    """Only those with the arguments of their source. At the second attempt the directives stay where they are."""
    found: dict[Message, str] = {}
    for in_place in (False, True):
        messages = [message for message in messages if message not in found]
        results = translate_passages([list(_pieces(message, in_place)) for message in messages], job.translate)
        for message, result in zip(messages, results, strict=True):
            if _arguments((result, message[1])) == _arguments(message):
                found[message] = result
    return found


def _pieces(message: Message, in_place: bool) -> Iterator[Piece]:
    for piece in message_pieces(message[0]):
        if piece.role is not Role.TEXT or not in_place:
            yield piece
            continue
        for number, part in enumerate(_DIRECTIVES[message[1]].split(piece.text)):
            yield Piece(Role.CUT if number % 2 else Role.TEXT, part, part)


def _numbers_by_form(forms: str) -> list[list[int]]:
    count, form_of = plural_rule(forms) or (0, int)
    return [[n for n in range(200) if form_of(n) == form] for form in range(count)]


def _sources(entry: Entry, numbers: Sequence[Sequence[int]]) -> list[str]:
    """What each form is translated from. A form that serves 21 as well as 1 cannot do without the number."""
    if len(entry.sources) == 1:
        return entry.sources
    singular, plural = entry.sources
    alike = len(numbers) > 1 and _arguments((singular, False)) == _arguments((plural, False))
    return [singular if 1 in served and (alike or max(served) == 1) else plural for served in numbers]


def _filled(entry: Entry, translations: Sequence[str], text: str) -> Iterator[Edit]:
    if "fuzzy" not in entry.flags:
        yield entry.flags_at, entry.flags_at, " fuzzy," if entry.flags else "#, fuzzy\n"
    forms = [text[start:end] if old else "" for old, (start, end) in zip(entry.targets, entry.places, strict=True)]
    forms += [""] * (len(translations) - len(forms))
    for form, translation in enumerate(translations):
        forms[form] = forms[form] or _field(f"msgstr[{form}]" if len(entry.sources) > 1 else "msgstr", translation)
    yield entry.places[0][0], entry.places[-1][1], "\n".join(filter(None, forms))


def _field(keyword: str, value: str) -> str:
    lines = [f'"{line.translate(_ESCAPED)}"' for line in re.findall(r"[^\n]*\n|[^\n]+", value)]
    return f"{keyword} " + "\n".join(['""', *lines] if len(lines) != 1 else lines)


def _header_changes(entries: Sequence[Entry], empty: Sequence[Entry], job: Job) -> dict[str, str]:
    """What a template leaves open."""
    fields = {}
    if not re.search(r"(?i)charset=utf-8\b", header_field(entries, "Content-Type")):
        fields["Content-Type"] = "text/plain; charset=UTF-8"
    if not (language := header_field(entries, "Language")) and job.target_lang:
        fields["Language"] = language = job.target_lang.replace("-", "_")
    stated = header_field(entries, "Plural-Forms")
    is_open, is_needed = not stated or "INTEGER" in stated, any(len(entry.sources) > 1 for entry in empty)
    if is_open and (is_needed or stated):
        fields["Plural-Forms"] = (usual := _usual_forms(language)) or _TWO_FORMS
        if is_needed and not usual:
            job.warn("it has no Plural-Forms, so two forms are assumed; name its language with --target-lang")
    elif is_needed and not plural_rule(stated):
        raise InputError(job.name, None, "the header's Plural-Forms cannot be read", f"write it like `{_TWO_FORMS}`")
    return fields


def _usual_forms(language: str) -> str:
    from babel.core import UnknownLocaleError
    from babel.messages.plurals import get_plural

    try:
        return get_plural(language).plural_forms if language else ""
    except (UnknownLocaleError, ValueError):
        return ""


def _header_edits(entries: Sequence[Entry], fields: dict[str, str]) -> Iterator[Edit]:
    if not fields:
        return
    header = next((entry for entry in entries if entry.is_header), None)
    lines = header.targets[0].removesuffix("\n").split("\n") if header and header.targets[0] else []
    for key, value in fields.items():
        place = next((i for i, line in enumerate(lines) if line.lower().startswith(f"{key.lower()}:")), len(lines))
        lines[place : place + 1] = [f"{key}: {value}"]
    written = _field("msgstr", "\n".join([*lines, ""]))
    yield (*header.places[0], written) if header else (0, 0, f'msgid ""\n{written}\n\n')
