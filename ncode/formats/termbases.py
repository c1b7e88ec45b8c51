"""Termbases in XML: TBX of 2008 and of 2019, and MultiTerm's own export."""

from __future__ import annotations

import re
from collections.abc import Iterator
from enum import Enum
from itertools import chain
from typing import NamedTuple

from ncode.errors import InputError
from ncode.formats.headers import Wanted
from ncode.formats.tmx_languages import choose_sides
from ncode.formats.xml_tree import Element, read_xml
from ncode.io.reading import split_words

MOST_SYNONYMS = 100

_SECTIONS = ("langSet", "langSec", "languageGrp")
_GROUPS = ("tig", "ntig", "termSec", "termGrp")
_STATUS_FIELD = re.compile(
    "(?i)status|authori[sz]ation|^usage$|^flags$|forbidden|translat(?:ion.?needed|able|e$)|^dnt$|^fuzzy$"
)
_YES, _NO = ("yes", "true", "1", "x", "y"), ("no", "false", "0", "n")


class Status(Enum):
    """What tools call it, in small letters alone."""

    REJECTED = (
        "(?<!no)(?:deprecat|supersed|obsolet|forbid|prohibit|reject|banned|blacklist|outdated|avoid|fuzzy)"
        "|do(?:no|n)tuse|no[tn](?:recommend|approv|allow|admit)|verboten|abgelehnt|veraltet|interdit"
    )
    COPIED = "readonly|^(?:un|non|not?|donot)translat(?:ionneeded|able|e)$|^dnt$"


class Term(NamedTuple):
    line: int
    source: str
    target: str  # empty for a term that is copied


class Synonym(NamedTuple):
    text: str
    statuses: set[Status]


def is_status(field: str) -> bool:
    """Whether a field or a column of this name says how a term may be used."""
    return bool(_STATUS_FIELD.search(field))


def statuses_of(field: str, value: str) -> set[Status]:
    """Where the value is yes or no, as in a field `Forbidden`, the field's name is the status."""
    value = value.strip().lower()
    words = field if value in _YES else f"no{field}" if value in _NO else value
    return {status for status in Status if re.search(status.value, re.sub("[^a-z]", "", words.lower()))}


def terms_of(line: int, sources: list[Synonym], targets: list[Synonym], name: str) -> Iterator[Term]:
    """Those of one concept. A rejected source is still translated, since texts have it all the same."""
    if max(len(sources), len(targets)) > MOST_SYNONYMS:
        raise InputError(name, line, f"a concept has more than {MOST_SYNONYMS} terms in a language", "split it up")
    wanted = [text for text, statuses in targets if Status.REJECTED not in statuses]
    for text, statuses in sources:
        yield from (Term(line, text, target) for target in wanted or [""] * (Status.COPIED in statuses))


def read_termbase(text: str, name: str, wanted: Wanted) -> tuple[list[Term], int]:
    """The terms, and the number of concepts. A concept that lacks one of the languages says nothing about the other."""
    root = read_xml(text, name)
    if root.name not in ("martif", "tbx", "mtf"):
        raise InputError(name, None, f"its root element is <{root.name[:30]}>", "give a glossary as TSV, CSV or TBX")
    concepts = [(entry.start, _synonyms(entry)) for entry in _below(root, "termEntry", "conceptEntry", "conceptGrp")]
    if not (languages := list(dict.fromkeys(chain.from_iterable(terms for _, terms in concepts)))):
        return [], len(concepts)
    sides = None  # a list of terms to copy needs one language only
    if len(languages) > 1:
        sides = choose_sides(languages, wanted, _language(root) or languages[0], name, lambda _: None)
    terms, line, counted = list[Term](), 1, 0
    for start, synonyms in concepts:
        line, counted = line + text.count("\n", counted, start), start
        source, target = (side.among(tuple(synonyms)) for side in sides) if sides else (languages[0], None)
        terms += terms_of(line, synonyms.get(source or "", []), synonyms.get(target, []) if target else [], name)
    return terms, len(concepts)


def _synonyms(concept: Element) -> dict[str, list[Synonym]]:
    """By language. A term has the statuses of its language and its concept too."""
    synonyms: dict[str, list[Synonym]] = {}
    shared = _statuses(concept)
    for section in _below(concept, *_SECTIONS):
        inherited = shared | _statuses(section)
        for group in section.children(*_GROUPS):
            if text := next((" ".join(split_words(term.text())) for term in _below(group, "term")), ""):
                language = _language(section.child("language") or section)
                synonyms.setdefault(language, []).append(Synonym(text, inherited | _statuses(group)))
    return synonyms


def _statuses(element: Element) -> set[Status]:
    found = set[Status]()
    for flag in element.attributes.get("weblate-flags", "").split(","):
        found |= statuses_of("flags", flag)
    for child in element.content:
        if isinstance(child, Element) and (child.name not in _SECTIONS + _GROUPS or element.name == "ntig"):
            field = child.attributes.get("type", child.name)
            found |= statuses_of(field, child.text()) if is_status(field) else _statuses(child)
    return found


def _below(element: Element, *names: str) -> Iterator[Element]:
    for child in element.content:
        if isinstance(child, Element):
            yield from [child] if child.name in names else _below(child, *names)


def _language(element: Element) -> str:
    label = next(filter(None, map(element.attributes.get, ("xml:lang", "lang"))), "")
    return label.strip().lower().replace("_", "-")
