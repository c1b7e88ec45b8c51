"""Which columns of a table are the source and the target."""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import pairwise

from ncode.errors import InputError
from ncode.formats.headers import Label, Wanted, labels_of
from ncode.formats.languages import matching

_ADDRESS = re.compile(r"\w+://\S+|www\.\S+|[\w./-]+\.[a-z]{2,4}")
_WORD_CLASS = re.compile(r"(?i)(?:proper ?)?noun|verb|adj(?:ective|\.)?|adv(?:erb|\.)?|[nv]\.?|substantiv|adjektiv")


def choose_columns(
    header: Sequence[str],
    rows: Sequence[Sequence[str]],
    width: int,
    wanted: Wanted,
    insist: bool,
    file: str,
    remedy: str = "choose two by number or name, as in --columns 1,2",
) -> tuple[int, int]:
    """By name or number; else by the roles in the header; else the only two languages or texts, in order."""
    labels = labels_of(header) or [Label()] * width
    chosen = [_named(name, header, labels) for name in wanted]
    if not insist:
        columns = [[row[i] for row in rows if i < len(row) and row[i]] for i in range(width)]
        most = max(len(set(column)) for column in columns)
        texts = {i: labels[i] for i in range(width) if _holds_text(i, columns, labels, most)}
        chosen = _completed([i if i in texts else None for i in chosen], texts, wanted)
    source, target = chosen
    if source is not None and target is not None and source != target:
        return source, target
    names = header or next((row for row in rows if len(row) == width), [])
    choices = ", ".join(f"{i} ({name[:30]!r})" for i, name in enumerate(names[:40], 1))
    cause = f"it is not clear which of its columns are the source and the target: {choices}"
    raise InputError(file, None, cause, remedy)


def are_word_classes(cells: Sequence[str]) -> bool:
    return sum(bool(_WORD_CLASS.fullmatch(cell)) for cell in cells) > len(cells) / 2


def _holds_text(column: int, columns: Sequence[Sequence[str]], labels: Sequence[Label], most: int) -> bool:
    """Not row numbers, keys, scores, addresses, or a few names. No column has more than `most` different cells."""
    cells, label, are_more = columns[column], labels[column], len(columns) > 2
    if label.role == "key":
        has_digits = sum(bool(re.search(r"[\d_]|\w\.\w", cell)) for cell in cells) > len(cells) / 2
        is_word_list = not are_more and all(" " not in cell for other in columns for cell in other)
        return label.language == "id" and not has_digits and (is_word_list or any(" " in cell for cell in cells))
    if not any(map(str.isalpha, "".join(cells))):
        return not are_more and (bool(label.role or label.language) or not _are_row_numbers(cells))
    if label.language:
        return True
    if are_more and are_word_classes(cells):
        return False
    if label.role == "remark" or (len(cells) > 1 and all(map(_ADDRESS.fullmatch, cells))):
        return False
    different = len(set(cells))
    if are_more:
        return not (different == 1 < min(most, len(cells)) or different <= min(10, len(cells) / 4, most / 4))
    return not (label.role and different == 1 and most >= 4)


def _are_row_numbers(cells: Sequence[str]) -> bool:
    numbers = [int(cell) for cell in cells if cell.isdecimal() and len(cell) < 19]
    return len(numbers) > 2 and sum(b == a + 1 for a, b in pairwise(numbers)) >= 0.9 * (len(numbers) - 1)


def _completed(chosen: list[int | None], texts: dict[int, Label], wanted: Wanted) -> list[int | None]:
    unmatched = any(name and i is None for name, i in zip(wanted, chosen, strict=True))
    roles = [label.role for label in texts.values()]
    languages = [i for i, label in texts.items() if label.language]
    for side, role in enumerate(("source", "target")):
        by_role = [i for i in texts if texts[i].role == role and i not in chosen]
        if len(languages) >= 2:  # `source` beside two languages says where a pair comes from
            by_role = [i for i in by_role if i in languages or {"source", "target"} <= set(roles)]
        if role == "source" and any(label == Label("", "text", True) for label in texts.values()):
            by_role = (
                by_role if len(texts) == 2 or ("source", "target") in pairwise(roles) else []
            )  # and so it may beside `text`
        if chosen[side] is None and len(by_role) == 1:
            chosen[side] = by_role[0]
    free = [i for i in texts if i not in chosen]
    for likelier in ([i for i in free if i in languages], [i for i in free if texts[i].role == "text"]):
        if len(likelier) == chosen.count(None) and ((likelier and likelier[0] in languages) or "source" not in roles):
            free = likelier
            break
    if len(free) != chosen.count(None) or (unmatched and free and set(free) <= set(languages)):
        return chosen  # too many columns, or ones in other languages than were named
    return [free.pop(0) if i is None else i for i in chosen]


def _named(name: str | None, header: Sequence[str], labels: Sequence[Label]) -> int | None:
    if not name or not (name := name.strip()):
        return None
    found = [i for i, cell in enumerate(header) if cell.lower() == name.lower()]
    if not found and header and not name.isdecimal():
        languages = [
            "" if label.role in ("key", "remark") and label.language != "id" else label.language for label in labels
        ]
        found = matching(name, [language or cell for language, cell in zip(languages, header, strict=True)])
    if len(found) == 1:
        return found[0]
    return int(name) - 1 if name.isdecimal() and len(name) < 10 and 1 <= int(name) <= len(labels) else None
