"""The finished translations in a catalogue, or in a folder of them, as sentence pairs."""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from ncode.errors import InputError
from ncode.formats.catalogues.directions import Languages, base_of, choose_directions
from ncode.formats.catalogues.plural_forms import TWO_FORMS, numbers_by_form
from ncode.formats.catalogues.po import Entry, header_field, read_mo, read_po
from ncode.formats.catalogues.xliff import read_xliff, text_of
from ncode.formats.decoding import decoded, whole
from ncode.formats.headers import Wanted
from ncode.formats.languages import language_of_code
from ncode.formats.table import FORMATS, format_by_content, format_by_name, function
from ncode.io.reading import clean, split_words
from ncode.io.streams import FilePath, read_blocks
from ncode.text.plurals import PLURAL, SINGULAR, typical, with_number


@dataclass(frozen=True)
class Catalogue:
    languages: Languages
    pairs: list[tuple[str, str, str]]  # each with its context
    has_layout: bool = False  # whether its line breaks and columns belong to the messages


def catalogues_in(folder: FilePath) -> list[Path]:
    """At any depth, without hidden files, and without what was compiled from a PO file beside it."""
    found = []
    for parent, folders, names in os.walk(folder):
        folders[:] = [name for name in folders if not name.startswith(".")]
        for path in (Path(parent, name) for name in names if not name.startswith(".")):
            kind = format_by_name(path.name)
            if not kind or not kind.catalogues or kind.resource:  # most files that end in `.ts` are TypeScript
                continue
            if path.is_file() and not (kind.name == "mo" and f"{path.stem}.po" in names):
                found.append(path)
    if not found:
        raise InputError(folder, None, "the folder holds no PO, MO or XLIFF file", "name a file of parallel text")
    return sorted(found)


def read_folder(folder: FilePath, encoding: str | None, wanted: Wanted) -> Iterator[Catalogue]:
    """A system has catalogues of a hundred languages, so those of others than the `wanted` target are not opened."""
    paths = catalogues_in(folder)
    languages = {"", *(base_of(label) for label in wanted if label)}
    likely = [path for path in paths if not wanted[1] or base_of(_installed_as(str(path))) in languages]
    for path in likely or paths:
        yield from read_catalogue(read_blocks(path), str(path), encoding)


def read_catalogue(blocks: Iterable[bytes], name: str, encoding: str | None) -> Iterator[Catalogue]:
    """One for each pair of languages in the file."""
    data = whole(blocks, name)
    found = format_by_content(data) or format_by_name(name) or FORMATS["po"]
    yield from function(found.catalogues or FORMATS["po"].catalogues)(data, name, encoding)


def from_mo(data: bytes, name: str, encoding: str | None) -> Iterator[Catalogue]:
    yield _from_entries(read_mo(data, name, encoding), name)


def from_po(data: bytes, name: str, encoding: str | None) -> Iterator[Catalogue]:
    file = decoded(data, name, "po", encoding)
    yield _from_entries(read_po(file.text, name, file.encoding), name)


def from_xliff(data: bytes, name: str, encoding: str | None) -> Iterator[Catalogue]:
    pairs: dict[Languages, list[tuple[str, str, str]]] = {}
    for segment in read_xliff(decoded(data, name, "xliff", encoding).text, name):
        if segment.target and segment.is_finished:
            pairs.setdefault(segment.languages, []).append(
                (text_of(segment.source), text_of(segment.target), segment.context)
            )
    yield from (Catalogue(*item) for item in pairs.items())


def pairs_of(
    catalogues: Iterable[Catalogue], name: str, wanted: Wanted, notify: Callable[[str], None]
) -> Iterator[tuple[str, str, str]]:
    """Those in the `wanted` languages, or else in the only ones."""
    found = [catalogue for catalogue in catalogues if catalogue.pairs]
    if not found:
        remedy = "give catalogues with translations that are not fuzzy and need no review"
        raise InputError(name, None, "it holds no finished translation", remedy)
    directions = choose_directions({catalogue.languages for catalogue in found}, wanted, name)
    kept = [catalogue for catalogue in found if catalogue.languages in directions]
    sides = (sorted({direction.languages[side] for direction in directions.values()} - {""}) for side in (0, 1))
    source, target = (", ".join(labels) or "messages" for labels in sides)
    count = f", from {len(kept)} catalogues" * (len(kept) > 1)
    notify(f"{source} → {target if source != target else 'translations'}{count}")
    for catalogue in kept:
        for *pair, context in catalogue.pairs:
            source, target = (
                clean(side).strip() if catalogue.has_layout else " ".join(split_words(side)) for side in pair
            )
            yield (
                (target, source, context) if directions[catalogue.languages].is_reversed else (source, target, context)
            )


def plural_pairs(forms: Iterable[tuple[str, str, int | None]], context: str) -> Iterator[tuple[str, str, str]]:
    """From sources, targets and numbers. A form that has no source of its own is told apart by its number."""
    for source, target, number in forms:
        if number not in (None, SINGULAR, PLURAL):
            source, target = (with_number(side, number or 0) or "" for side in (source, target))
        if source.strip() and target.strip():
            yield source, target, context


def _from_entries(entries: Sequence[Entry], name: str) -> Catalogue:
    by_form = numbers_by_form(header_field(entries, "Plural-Forms")) or numbers_by_form(TWO_FORMS)
    numbers = [PLURAL if len(by_form) == 1 else typical(each) for each in by_form]
    pairs: list[tuple[str, str, str]] = []
    for entry in entries:
        if not entry.is_header and {"fuzzy", "forbidden"}.isdisjoint(entry.flags):  # the latter is Weblate's
            own = zip(entry.targets, numbers if len(entry.sources) > 1 else [SINGULAR], strict=False)
            pairs += plural_pairs([(entry.sources[n != SINGULAR], target, n) for target, n in own], entry.context or "")
    languages = header_field(entries, "X-Source-Language"), _language(header_field(entries, "Language"), name)
    return Catalogue(languages, pairs, has_layout=True)


def _language(declared: str, name: str) -> str:
    """The folder that gettext would find it in, else its header, else a name such as `de.po`."""
    named = re.search(r"(?:^|[./])(([a-z]{2})(?:[_-][A-Z]\w+)?(?:@\w+)?)\.g?[pm]o\b[^/]*$", name)
    return _installed_as(name) or declared or (named[1] if named and language_of_code(named[2]) else "")


def _installed_as(name: str) -> str:
    found = re.search(r"/([^/]+)/LC_MESSAGES/", os.path.abspath(name))
    return found[1] if found else ""
