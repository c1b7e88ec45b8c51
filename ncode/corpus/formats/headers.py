"""Which columns of a table are the source and the target."""

from __future__ import annotations

import re
from collections.abc import Sequence

from ncode.corpus.formats.languages import is_language, language_of, matching
from ncode.errors import InputError

_SOURCE = {"source", "src", "original", "input"}
_TARGET = {"target", "tgt", "trg", "translation", "translated", "output", "reference"}
_LABELS = _SOURCE | _TARGET | {"text", "sentence", "segment", "id", "key", "note", "notes", "comment", "attribution"}


def is_header(cells: Sequence[str], wanted: tuple[str | None, str | None]) -> bool:
    """Whether two cells of the row name a language, a role or a column that was asked for."""
    asked = {name.lower() for name in wanted if name and not name.isdecimal()}
    return sum(cell.lower() in asked or _is_label(cell) for cell in cells) >= 2


def choose_columns(
    header: Sequence[str],
    rows: Sequence[Sequence[str]],
    width: int,
    wanted: tuple[str | None, str | None],
    insist: bool,
    file: str,
) -> tuple[int, int]:
    """By name or number; else by the roles in the header; else the only two languages or texts, in order."""
    chosen = [_named(name, header, width) for name in wanted]
    if not insist:
        texts = [i for i in range(width) if width == 2 or any(_has_letters(row[i : i + 1]) for row in rows)]
        chosen = _completed(chosen, texts, header, wanted)
    source, target = chosen
    if source is not None and target is not None and source != target:
        return source, target
    names = header or next((row for row in rows if len(row) == width), [])
    choices = ", ".join(f"{i} ({name[:30]!r})" for i, name in enumerate(names[:40], 1))
    cause = f"it is not clear which of its columns are the source and the target: {choices}"
    raise InputError(file, None, cause, "choose two by number or name, as in --columns 1,2")


def _completed(
    chosen: list[int | None], texts: list[int], header: Sequence[str], wanted: tuple[str | None, str | None]
) -> list[int | None]:
    for side, roles in enumerate((_SOURCE, _TARGET)):
        by_role = [i for i in texts if header and roles.intersection(_words(header[i])) and i not in chosen]
        if chosen[side] is None and len(by_role) == 1:
            chosen[side] = by_role[0]
    free = [i for i in texts if i not in chosen]
    languages = [i for i in free if header and is_language(language_of(header[i]))]
    free = languages if len(languages) == chosen.count(None) else free
    unmatched = any(name and i is None for name, i in zip(wanted, chosen, strict=True))
    if len(free) != chosen.count(None) or (unmatched and free == languages):
        return chosen  # too many columns, or ones in other languages than were named
    return [free.pop(0) if i is None else i for i in chosen]


def _has_letters(cells: Sequence[str]) -> bool:
    return any(map(str.isalpha, "".join(cells)))


def _words(cell: str) -> list[str]:
    return re.findall(r"[^\W\d_]+", cell.lower())


def _is_label(cell: str) -> bool:
    if regional := re.fullmatch(r"([a-zA-Z]{2,3})[-_](?:[A-Z]{2}|[A-Z][a-z]{3}|\d{3})|(\w+) \([\w -]+\)", cell):
        return is_language(regional[1] or regional[2])
    words = _words(cell)
    if not re.fullmatch(r"[\w /-]{1,40}", cell) or not 1 <= len(words) <= 3:
        return False
    if len(words) == 1 and len(cell) <= 3 and cell.istitle():
        return False  # "No" and "Hi" are sentences more often than languages
    labels = sum(word in _LABELS for word in words)
    return all(word in _LABELS or is_language(word) for word in words) and len(words) - labels <= 1


def _named(name: str | None, header: Sequence[str], width: int) -> int | None:
    if not name:
        return None
    found = matching(name.strip(), header)
    if len(found) == 1:
        return found[0]
    return int(name) - 1 if name.strip().isdecimal() and len(name) < 10 and 1 <= int(name) <= width else None
