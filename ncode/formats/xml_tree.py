"""XML as elements that know their place, so that the file can be edited there."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from html import escape
from xml.parsers import expat

from ncode.errors import InputError

MAX_NESTING = 100
MAX_ENTITY = 100  # characters

_START_TAG = re.compile(r"""<(?:[^>"']++|"[^"]*+"|'[^']*+')*+>""")
_ATTRIBUTE = re.compile(r"""(?<!\s)\s++([^\s=]++)\s*+=\s*+(?:"[^"]*+"|'[^']*+')""")


@dataclass(slots=True)
class Element:
    name: str  # without its prefix
    attributes: dict[str, str]
    document: str = field(repr=False)
    #: Offsets in the `document`: of the start tag, the content, the end tag, and what follows.
    start: int
    content_start: int
    content_end: int = 0
    end: int = 0
    content: list[Element | str] = field(default_factory=list)

    def children(self, *names: str) -> list[Element]:
        """Without names, all."""
        return [child for child in self.content if isinstance(child, Element) and (child.name in names or not names)]

    def child(self, name: str) -> Element | None:
        return next(iter(self.children(name)), None)

    def text(self) -> str:
        return "".join(child if isinstance(child, str) else child.text() for child in self.content)

    @property
    def raw(self) -> str:
        """The whole element, as its file spells it."""
        return self.document[self.start : self.end]

    @property
    def start_tag(self) -> str:
        return self.document[self.start : self.content_start]

    @property
    def end_tag(self) -> str:
        return self.document[self.content_end : self.end]


def read_xml(document: str, name: str) -> Element:
    """The root element. Whatever encoding the document declares is ignored."""
    return _Parser(document, name).parse()


def escaped(text: str) -> str:
    """A parser would read a bare carriage return as a line feed."""
    return escape(text, quote=False).replace("\r", "&#13;")


def with_attributes(tag: str, changes: Mapping[str, str]) -> str:
    """A start tag with these values, and its other attributes as they were."""
    tag = _ATTRIBUTE.sub(lambda found: "" if found[1] in changes else found[0], tag)
    added = "".join(f' {key}="{escape(value)}"' for key, value in changes.items())
    return f"{tag.removesuffix('>').removesuffix('/').rstrip()}{added}{'/' * tag.endswith('/>')}>"


class _Parser:
    def __init__(self, document: str, name: str) -> None:
        self.document, self.data, self.name = document, document.encode(), name
        self.open = [Element("", {}, document, 0, 0)]
        self.bytes_read = self.characters_read = 0
        self.parser = expat.ParserCreate("utf-8")
        self.parser.buffer_text = self.parser.specified_attributes = True
        self.parser.StartElementHandler = self._start
        self.parser.EndElementHandler = self._end
        self.parser.CharacterDataHandler = lambda text: self.open[-1].content.append(text)
        self.parser.EntityDeclHandler = self._entity
        self.parser.SkippedEntityHandler = self._unknown_entity

    def parse(self) -> Element:
        try:
            self.parser.Parse(self.data, True)
        except expat.ExpatError as error:
            raise self._error(f"broken XML ({expat.ErrorString(error.code)})", "export the file again") from None
        return next(child for child in self.open[0].content if isinstance(child, Element))

    def _offset(self) -> int:
        """Of the current tag, in characters. Expat counts bytes."""
        last, self.bytes_read = self.bytes_read, self.parser.CurrentByteIndex
        self.characters_read += len(self.data[last : self.bytes_read].decode())
        return self.characters_read

    def _error(self, cause: str, remedy: str) -> InputError:
        return InputError(self.name, self.parser.CurrentLineNumber, cause, remedy)

    def _entity(self, name: str, _: bool, value: str | None, *__: object) -> None:
        if value is None or len(value) > MAX_ENTITY or "<" in value or "&" in value:
            cause = f"the entity {name[:30]} is not plain text within the limit of {MAX_ENTITY} characters"
            raise self._error(cause, "write its text in its place")

    def _unknown_entity(self, name: str, _: bool) -> None:
        raise self._error(f"the entity &{name[:30]}; is unknown", "write its text in its place")

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        if len(self.open) > MAX_NESTING:
            raise self._error(f"elements are nested deeper than the limit of {MAX_NESTING}", "export the file again")
        start = self._offset()
        found = _START_TAG.match(self.document, start)
        element = Element(tag.rpartition(":")[2], attributes, self.document, start, found.end() if found else start)
        self.open[-1].content.append(element)
        self.open.append(element)

    def _end(self, _: str) -> None:
        element = self.open.pop()
        if self.document.endswith("/>", 0, element.content_start):
            element.content_end = element.end = element.content_start
        else:
            element.content_end = self._offset()
            element.end = self.document.index(">", element.content_end) + 1
