"""Translation memories in TMX."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from itertools import chain
from xml.parsers import expat

from ncode.corpus.formats.languages import matching
from ncode.errors import InputError
from ncode.text.reading import MAX_LINE, split_words
from ncode.text.streams import UndecodableError

MAX_NESTING = 100
_FORMATTING_CODES = {"bpt", "ept", "it", "ph", "ut"}  # their content is the original file's markup, not text
_SAMPLE = 1000  # units that are read before the languages are chosen

Unit = dict[str, str]


def starts_tmx(head: str) -> bool:
    return bool(re.match(r"[\ufeff\s]*<(\?xml|!DOCTYPE|!--|tmx)", head)) and bool(re.search(r"<tmx[\s>]", head))


def read_tmx(pieces: Iterable[str], file: str, wanted: tuple[str | None, str | None]) -> Iterator[tuple[str, str]]:
    """One pair a unit. A unit that lacks one of the languages has an empty side."""
    reader = _Reader(file)
    units = reader.read(pieces)
    sample: list[Unit] = []
    languages: dict[str, None] = {}
    for unit in units:
        sample.append(unit)
        languages.update(dict.fromkeys(unit))
        if len(sample) >= _SAMPLE and all(matching(name, list(languages)) for name in wanted if name):
            break
    if sample:
        source, target = _choose(list(languages), wanted, reader.source_language, file)
        for unit in chain(sample, units):
            yield _side(unit, source, target), _side(unit, target, source)


def _side(unit: Unit, language: str, other: str) -> str:
    if language in unit:
        return unit[language]
    names = [name for name in unit if name != other]
    return next((unit[names[i]] for i in matching(language, names)), "")


def _choose(languages: list[str], wanted: tuple[str | None, str | None], declared: str, file: str) -> tuple[str, str]:
    def others(name: str) -> list[str]:
        taken = matching(name, languages)
        rest = [language for i, language in enumerate(languages) if i not in taken]
        bases = {language.split("-")[0] for language in rest}
        return rest if len(rest) == 1 else sorted(bases)

    source, target = (name and name.lower().replace("_", "-") for name in wanted)
    if not source:
        source = others(target)[0] if target and len(others(target)) == 1 else declared
    if not target and len(others(source)) == 1:
        target = others(source)[0]
    if target and source != target and matching(source, languages) and matching(target, languages):
        return source, target
    cause = f"it is not clear which of its languages ({', '.join(languages[:40])}) to translate from and into"
    raise InputError(file, None, cause, "name two of them with --source-lang and --target-lang")


class _Reader:
    def __init__(self, file: str) -> None:
        self.file, self.source_language, self.language = file, "", ""
        self.open: list[str] = []
        self.unit: Unit = {}
        self.finished: list[Unit] = []
        self.parser = expat.ParserCreate()
        self.parser.buffer_text = True
        self.parser.StartElementHandler = self._start
        self.parser.EndElementHandler = self._end
        self.parser.CharacterDataHandler = self._text
        self.parser.EntityDeclHandler = self._entity

    def read(self, pieces: Iterable[str]) -> Iterator[Unit]:
        waiting, started = 0, False
        try:
            for piece in pieces:
                self.parser.Parse(piece if started else piece.lstrip("\ufeff \t\r\n"), False)
                waiting, started = 0 if self.finished else waiting + len(piece), True
                if waiting > MAX_LINE:
                    raise self._error(f"a unit is longer than the limit of {MAX_LINE:,} characters", "cut it up")
                yield from self.finished
                self.finished.clear()
            self.parser.Parse("", True)
            yield from self.finished
        except UndecodableError as error:
            raise self._error(*error.args) from None
        except expat.ExpatError as error:
            raise self._error(f"broken XML ({expat.ErrorString(error.code)})", "export the TMX again") from None

    def _error(self, cause: str, remedy: str) -> InputError:
        return InputError(self.file, self.parser.CurrentLineNumber, cause, remedy)

    def _entity(self, *_: object) -> None:
        raise self._error("it declares XML entities, which TMX does not allow", "write their characters instead")

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        self.open.append(tag := tag.rpartition(":")[2])
        if len(self.open) > MAX_NESTING:
            raise self._error(f"elements are nested deeper than the limit of {MAX_NESTING}", "export the TMX again")
        if tag in ("header", "tu") and self.source_language in ("", "*all*"):
            self.source_language = attributes.get("srclang", "").strip().lower().replace("_", "-")
        elif tag == "tuv":
            language = attributes.get("xml:lang", attributes.get("lang", "")).strip().lower().replace("_", "-")
            self.language = "" if language in self.unit else language  # of alternatives, the first counts

    def _text(self, text: str) -> None:
        if self.language and "seg" in self.open and _FORMATTING_CODES.isdisjoint(self.open):
            self.unit[self.language] = self.unit.get(self.language, "") + text

    def _end(self, _: str) -> None:
        if self.open.pop() == "tu":
            self.finished.append({language: " ".join(split_words(text)) for language, text in self.unit.items()})
            self.unit = {}
