"""Translation memories in TMX."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator
from html.entities import html5
from itertools import chain
from xml.parsers import expat

from ncode.errors import InputError
from ncode.formats.headers import Wanted
from ncode.formats.languages import matching
from ncode.formats.tmx_languages import choose_sides
from ncode.io.reading import MAX_LINE, clean, split_words
from ncode.io.streams import UndecodableError

MAX_NESTING = 100
_FORMATTING_CODES = {"bpt", "ept", "it", "ph", "ut"}  # their content is the original file's markup, not text
_BREAK_TYPES = {"lb", "pb", "cb", "x-lb", "x-br", "x-tab", "x-nbsp", "x-linebreak"}
# Codes of HTML, Office's XML, RTF and C that part the words around them.
_BREAK_CODE = re.compile(
    r"</?(?:\w+:)?(?:br|lb|cr|tab|p|div|li|t[dhr]|h[1-6r]|line-?break)\b|\\(?:line|par|tab|page|[nrt])\b|\\~"
    r"|&(?:nbsp|#160|#x0*a0|#1[03]|#x0*[9ad]);|\A\s+\Z",
    re.IGNORECASE,
)
# Tools write control characters and halves of surrogate pairs, although XML allows neither.
_CONTROL = re.compile(r"[\0-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
_REFERENCES = re.compile(r"(?:&#(?:x[0-9a-fA-F]{1,8}|[0-9]{1,8});)+")
_UNFINISHED_REFERENCE = re.compile(r"(?:&#\w{1,9};)?(?:&#?\w{0,9})?\Z")
_SAMPLE = 1000  # units that are read before the languages are chosen

#: Ours: the type of a <prop> with a unit's context, and of a <ph> with the code of a character that XML cannot hold.
CONTEXT, CHARACTER = "x-context", "x-character"

Unit = dict[str, str]


def starts_tmx(head: str) -> bool:
    return bool(re.match(r"[\ufeff\s]*<(\?xml|!DOCTYPE|!--|tmx)", head)) and bool(re.search(r"<tmx[\s>]", head))


def read_tmx(
    pieces: Iterable[str], file: str, wanted: Wanted, notify: Callable[[str], None]
) -> Iterator[tuple[str, str, str]]:
    """One pair a unit, with its context. A unit that lacks one of the languages has an empty side."""
    reader = _Reader(file)
    units = reader.read(pieces)
    sample: list[tuple[Unit, str]] = []
    languages: dict[str, None] = {}
    for unit, context in units:
        sample.append((unit, context))
        languages.update(dict.fromkeys(unit))
        if len(sample) >= _SAMPLE and all(matching(name, list(languages)) for name in wanted if name):
            break
    if sample and not languages:
        raise InputError(file, None, "none of its units has a <seg> in a <tuv> with a language", "export the TMX again")
    if sample:
        source, target = choose_sides(list(languages), wanted, reader.source_language, file, notify)
        for unit, context in chain(sample, units):
            yield unit.get(source.among(tuple(unit)), ""), unit.get(target.among(tuple(unit)), ""), context


def _with_legal_characters(pieces: Iterable[str]) -> Iterator[str]:
    rest = ""
    for piece in pieces:
        text = _CONTROL.sub(" ", rest + piece)
        unfinished = _UNFINISHED_REFERENCE.search(text, max(0, len(text) - 24))
        end = unfinished.start() if unfinished else len(text)
        if before := re.search(r"&#(?:x0*[dD][89abAB]\w\w|5[56]\d{3});\Z", text[max(0, end - 12) : end]):
            end -= len(before[0])  # it may be the first half of a pair
        text, rest = text[:end], text[end:]
        yield _REFERENCES.sub(_legal_references, text)
    yield rest


def _legal_references(run: re.Match[str]) -> str:
    codes = [int(code[1:], 16) if code[0] == "x" else int(code) for code in run[0][2:-1].split(";&#")]
    if all(32 <= code < 0xD800 for code in codes) or max(codes) > 0x10FFFF:
        return run[0]
    text = "".join(map(chr, codes)).encode("utf-16", "surrogatepass").decode("utf-16", "replace")
    return "".join(f"&#{ord(character)};" for character in _CONTROL.sub(" ", text))


class _Reader:
    def __init__(self, file: str) -> None:
        self.file, self.source_language, self.language = file, "", ""
        self.open: list[str] = []
        self.unit: Unit = {}
        self.code_type = self.code = ""
        self.is_ours = self.in_context = False  # in our own files, all white space is meant
        self.context = ""
        self.finished: list[tuple[Unit, str]] = []
        self.parser = expat.ParserCreate()
        self.parser.buffer_text = True
        self.parser.StartElementHandler = self._start
        self.parser.EndElementHandler = self._end
        self.parser.CharacterDataHandler = self._text
        self.parser.EntityDeclHandler = self._entity
        self.parser.SkippedEntityHandler = self._html_entity
        self.parser.UseForeignDTD(True)  # none is loaded, but undeclared entities then reach their handler

    def read(self, pieces: Iterable[str]) -> Iterator[tuple[Unit, str]]:
        waiting, started = 0, False
        try:
            for piece in filter(None, _with_legal_characters(pieces)):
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

    def _html_entity(self, name: str, _: bool) -> None:
        if f"{name};" not in html5:
            raise self._error(f"the entity &{name[:30]}; is unknown", "write its character instead")
        self._text(html5[f"{name};"])

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        self.open.append(tag := tag.rpartition(":")[2])
        if len(self.open) > MAX_NESTING:
            raise self._error(f"elements are nested deeper than the limit of {MAX_NESTING}", "export the TMX again")
        self.is_ours |= tag == "header" and attributes.get("creationtool") == "ncode"
        self.in_context |= self.is_ours and tag == "prop" and attributes.get("type") == CONTEXT
        if tag in ("header", "tu") and self.source_language in ("", "*all*"):
            self.source_language = attributes.get("srclang", "").strip().lower().replace("_", "-")
        elif tag in _FORMATTING_CODES and _FORMATTING_CODES.isdisjoint(self.open[:-1]):
            self.code_type, self.code = attributes.get("type", "").lower(), ""
        elif tag == "tuv":
            language = attributes.get("xml:lang", attributes.get("lang", "")).strip().lower().replace("_", "-")
            self.language = "" if language in self.unit else language  # of alternatives, the first counts

    def _text(self, text: str) -> None:
        if not _FORMATTING_CODES.isdisjoint(self.open):
            self.code += text
        elif self.in_context:
            self.context += text
        elif self.language and "seg" in self.open:
            self.unit[self.language] = self.unit.get(self.language, "") + text

    def _end(self, _: str) -> None:
        tag = self.open.pop()
        if tag == "prop":
            self.in_context = False
        elif tag == "ph" and self.code_type == CHARACTER and re.fullmatch("00[01][0-9A-F]|FFF[EF]", self.code):
            self._text(chr(int(self.code, 16)))
        elif tag in _FORMATTING_CODES:
            is_unexplained = tag == "ph" and not self.code_type and not self.code
            if is_unexplained or self.code_type in _BREAK_TYPES or _BREAK_CODE.search(self.code):
                self._text(" ")
        elif tag in ("br", "lb"):
            self._text(" ")
        elif tag == "tu":
            texts = {
                key: clean(text) if self.is_ours else " ".join(split_words(text)) for key, text in self.unit.items()
            }
            self.finished.append((texts, self.context))
            self.unit, self.context = {}, ""
