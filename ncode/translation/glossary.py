"""Terms that must be translated as listed, and where they occur in a source."""

from __future__ import annotations

import functools
import math
import os
from bisect import bisect_left
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, NamedTuple

from ncode.errors import InputError, UsageError
from ncode.io.reading import split_words
from ncode.io.streams import CarriedFile, FilePath, check_readable, name_of
from ncode.text.orthography.casing import folded
from ncode.text.tokens import Token
from ncode.text.translation_options import GLOSSARY, TranslationOption

if TYPE_CHECKING:
    from ncode.formats.headers import Wanted
    from ncode.settings.schema import Settings
    from ncode.translation.inflection import Inflection
    from ncode.translation.term_spelling import TermSpelling

#: What users may give: a file, or each term with its target, its several targets, or nothing if it is copied.
Terms = FilePath | Mapping[str, str | Sequence[str] | None]
MOST_CHARACTERS = 1000


class Match(NamedTuple):
    start: int  # tokens
    end: int
    text: str
    rows: list[list[str]]  # each a term and a target
    is_inflected: bool


class Glossary:
    """Each entry is a term's key, the term and one target, with tabs between them. The entries are sorted."""

    def __init__(self, entries: Sequence[str]) -> None:
        self.entries = entries

    @classmethod
    def of(cls, rows: Iterable[tuple[int, str, str]], name: str) -> Glossary:
        """`rows` hold a line's number, a term and a target, with single spaces."""
        entries, first = set(), dict[str, tuple[int, str]]()
        for line, term, target in rows:
            if not term:
                raise InputError(
                    name, line, f"the target {target[:40]!r} has no term", "give it one, or delete the row"
                )
            if max(len(term), len(target)) > MOST_CHARACTERS:
                raise InputError(name, line, f"a term is longer than {MOST_CHARACTERS:,} characters", "shorten it")
            other_line, other = first.setdefault(term, (line, target))
            if bool(other) != bool(target):
                ways = (f"as {each[:40]!r}" if each else "to be copied" for each in (target, other))
                cause = f"{term[:40]!r} is listed {next(ways)}, but in line {other_line} {next(ways)}"
                raise InputError(name, line, cause, "delete one of the two rows")
            entries.add(f"{_key(term)}\t{term}\t{target}")
        return cls(sorted(entries))

    @classmethod
    def from_bytes(cls, data: bytes | memoryview) -> Glossary:
        return cls(str(data, "utf-8").split("\n")[:-1])

    def to_bytes(self) -> bytes:
        return "".join(f"{entry}\n" for entry in self.entries).encode()

    def matches(self, tokens: Sequence[Token], inflection: Inflection | None = None) -> Iterator[Match]:
        """Every occurrence of a term. With `inflection`, also those whose last word has another ending."""
        entries, keys = self.entries, [_key(token.text) for token in tokens]
        for start in range(len(tokens)):
            before = ""
            for end in range(start + 1, len(tokens) + 1):
                last = keys[end - 1]
                for word in (last, *inflection.bases[last]) if inflection else (last,):
                    place = bisect_left(entries, key := f"{before}{word}\t")
                    if place < len(entries) and entries[place].startswith(key):
                        text = "".join(" " * bool(token.space) + token.text for token in tokens[start:end]).lstrip()
                        found = [
                            entry.split("\t")[1:] for entry in entries[place : bisect_left(entries, key[:-1] + "\n")]
                        ]
                        if rows := [row for row in _by_case(found, text) if row[1] or word == last]:
                            yield Match(start, end, text, rows, word != last)
                            break
                before += last + " " * (end < len(tokens) and bool(tokens[end].space))
                if (place := bisect_left(entries, before)) == len(entries) or not entries[place].startswith(before):
                    break


def term_options(
    glossaries: Sequence[Glossary],
    tokens: Sequence[Token],
    spelling: TermSpelling,
    inflection: Inflection | None = None,
) -> list[TranslationOption]:
    """The longest match wins, then the leftmost, then one as listed, then that of the earlier glossary."""
    found = [match for glossary in glossaries for match in glossary.matches(tokens, inflection)]
    options, taken = list[TranslationOption](), set[int]()
    for match in sorted(found, key=lambda match: (match.start - match.end, match.start, match.is_inflected)):
        if taken.isdisjoint(range(match.start, match.end)):
            taken.update(range(match.start, match.end))
            options += {option.words: option for option in _options(match, spelling, inflection)}.values()
    return options


def _options(match: Match, spelling: TermSpelling, inflection: Inflection | None) -> Iterator[TranslationOption]:
    for term, target in match.rows:
        words = spelling.words(match.text, term, target)
        option = TranslationOption(match.start, match.end, words, GLOSSARY, f"{term} → {target or term}")
        if inflection and target and target != term and len(words) == 1:
            for form, share, like in inflection.forms[words[0], match.is_inflected]:
                yield option._replace(words=(form,), score=math.log(share), scored_as=(like,))
        else:
            yield option


def has_terms(text: str, options: Sequence[TranslationOption]) -> bool:
    """Whether a translation that was made elsewhere has a listed target of every term among the options."""
    terms = [option for option in options if option.kind == GLOSSARY]
    squeezed = _key("".join(text.split())) if terms else ""
    met = {option.start for option in terms if _key("".join(option.words).replace(" ", "")) in squeezed}
    return all(option.start in met for option in terms)


def languages_of(settings: Settings) -> Wanted:
    source, target = (
        settings[f"glossary.{side}_lang"] or settings[f"text.{side}_lang"] for side in ("source", "target")
    )
    return source or None, target or None


def glossary_of(terms: Terms, wanted: Wanted, encoding: str | None = None) -> Glossary:
    """A file is read again only when it has changed, so a program can name it with every sentence."""
    if isinstance(terms, Mapping):
        rows = (
            (term, targets if isinstance(targets, str | None) else tuple(targets)) for term, targets in terms.items()
        )
        return _listed(tuple(rows))
    if not isinstance(terms, str | os.PathLike):
        raise UsageError(f"a glossary cannot be a {type(terms).__name__}; give a file's path or a dictionary")
    if isinstance(terms, CarriedFile):
        return _read(terms, None, wanted, encoding)
    check_readable(terms)
    if not os.path.isfile(terms):  # a pipe
        return _read.__wrapped__(terms, None, wanted, encoding)
    state = os.stat(terms)
    return _read(os.fspath(terms), (state.st_ino, state.st_mtime_ns, state.st_size), wanted, encoding)


@functools.lru_cache(4)
def _read(path: FilePath, _state: object, wanted: Wanted, encoding: str | None) -> Glossary:
    from ncode.formats.glossaries import read_glossary

    return Glossary.of(read_glossary(path, encoding, wanted), name_of(path))


@functools.lru_cache(4)
def _listed(terms: Sequence[tuple[str, str | Sequence[str] | None]]) -> Glossary:
    rows = (
        (number, " ".join(split_words(term)), " ".join(split_words(target)))
        for number, (term, targets) in enumerate(terms, 1)
        for target in ([targets] if isinstance(targets, str) else targets or [""])
    )
    return Glossary.of(rows, "the glossary")


def _key(text: str) -> str:
    return text.lower() if text.isascii() else folded(text).replace("’", "'")


def _by_case(rows: list[list[str]], text: str) -> list[list[str]]:
    """Those spelt just so, or else all but those in capitals: `IT` is not `it`."""
    return [row for row in rows if row[0] == text] or [row for row in rows if not row[0].isupper()]
