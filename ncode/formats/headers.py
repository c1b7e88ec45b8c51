"""What the cells of a table's first row say of their columns."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass

from ncode.formats.languages import language_of, language_of_code, language_of_name, variant_of

Wanted = tuple[str | None, str | None]  # the source's and the target's language or column, where the user named one

_ROLES = {
    "source": "source src original input quelle quelltext ausgangstext origen fuente origem origine originale "
    "sorgente bron brontekst оригинал источник 原文 원문",
    "target": "target tgt trg translation translated output reference cible traduction ziel zieltext übersetzung "
    "destino traducción tradução traduzione doel vertaling перевод 译文 譯文 訳文 번역문",
    "text": "text texts sentence sentences segment phrase phrases word words string texte texto testo tekst frase "
    "satz текст term terms terme término termine termo benennung",
    "key": "id key idx index uid uuid guid",
    "remark": "note notes comment comments attribution lang language url domain",
    "attribute": "definition description explanation context example status usage pos speech gender subject "
    "location fuzzy flags forbidden translatable",
}
_ROLE_OF = {word: role for role, words in _ROLES.items() for word in words.split()}
_TAG = re.compile(r"([a-zA-Z]{2,3})(?:[-_](?:[a-zA-Z]{2}|[a-zA-Z]{4}|\d{3}))*")
_WORD = re.compile(r"[^\s\d/_.:()\[\]-]+")


@dataclass(frozen=True)
class Label:
    language: str = ""  # a tag, with the variant if the cell states one
    role: str = ""  # a key of `_ROLES`
    is_plain: bool = False  # the cell has no other words


def is_header(cells: Sequence[str], wanted: Wanted) -> bool:
    """Whether two cells name different languages, roles or columns that were asked for."""
    if sum(map(_is_short, cells)) < 2 and not any(name in cells for name in wanted):
        return False
    asked = {name.lower() for name in wanted if name and not name.isdecimal()}
    labels = [Label(cell.lower(), is_plain=True) if cell.lower() in asked else label_of(cell) for cell in cells]
    roles = {label.role for label in labels}
    if roles >= {"source", "target"} or roles == {"attribute"}:
        return len(roles) > 1
    # "I speak French" and its translation name one language, and so do "French" and "français".
    meanings = {label.language or (label.role, i) for i, label in enumerate(labels) if label.language or label.is_plain}
    if len(meanings) == 1 and len(asked) == 2 and all(_is_short(cell) and " " not in cell for cell in cells):
        # The other cell may name a language that CLDR lacks.
        named = {language_of(label.language) for label in labels if label.language}
        return sum(bool(label.language) for label in labels) == 1 and named < set(map(language_of, asked))
    if len(cells) == 2 and [label.role for label in labels if label.is_plain] == ["key"]:
        return labels[0].role == "key" and cells[0].lower() == "id"
    return len(meanings) >= 2


def is_tag(cell: str) -> bool:
    """Whether it is a language's code, such as `DE` or `en-GB`."""
    return bool((tag := _TAG.fullmatch(cell)) and language_of_code(tag[1]))


def labels_of(header: Sequence[str]) -> list[Label]:
    """A column such as `description` is a remark on the two sides, unless it is needed as one of them."""
    labels = list(map(label_of, header))
    others = sum(label.role not in ("key", "remark", "attribute") for label in labels)
    return [
        label if label.role != "attribute" else Label("", "remark") if others > 1 else Label(label.language)
        for label in labels
    ]


def label_of(cell: str) -> Label:
    if not _is_short(cell) or (cell.istitle() and len(cell) <= 3 and cell.isascii() and cell not in ("Id", "Key")):
        return Label()  # "No" and "Hi" are sentences more often than languages
    words = _WORD.findall(re.sub("(?<=[a-z]{3})(?=[A-Z])", " ", cell).lower())
    roles = [_ROLE_OF[word] for word in words if word in _ROLE_OF]
    role = min(roles, key=["key", "remark", "attribute", "source", "target", "text"].index, default="")
    if cell.lower() == "id":  # or Indonesian, which the column's contents decide
        return Label("id", role, True)
    if not roles and is_tag(cell):
        return Label("-".join([language_of(cell), *sorted(variant_of(cell))]), role, True)
    others = [word for word in words if word not in _ROLE_OF]
    if not others:
        return Label("", role, True)
    if whole := (len(others) == 1 and language_of_code(others[0])) or language_of_name(" ".join(others)):
        return Label(whole, role, True)
    if roles and len(others) == 2 and len(others[1]) == 2 and (code := language_of_code(others[0])):
        return Label(language_of_name(others[1]) or f"{code}-{others[1]}", role, True)
    named = [language for word in others if (language := language_of_name(word))]
    if len(set(named)) != 1 and not (named and "(" in cell):
        return Label("", role)
    return Label("-".join([named[0], *sorted(variant_of(cell))]), role)


def _is_short(cell: str) -> bool:
    return len(cell) <= 50 and 1 <= len(_WORD.findall(cell)) <= 5 and not re.search(r'[!?"。]|[.,;]$', cell)
