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

_START_TAG = re.compile(rb"""<(?:[^>"']++|"[^"]*+"|'[^']*+')*+>""")
_ATTRIBUTE = re.compile(r"""(?<!\s)\s++([^\s=]++)\s*+=\s*+(?:"[^"]*+"|'[^']*+')""")


@dataclass(slots=True)
class Element:
    name: str  # without its prefix
    attributes: dict[str, str]
    #: Offsets in the file as UTF-8: of the start tag, the content, the end tag, and what follows.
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

    def start_tag(self, data: bytes) -> str:
        return data[self.start : self.content_start].decode()


def read_xml(data: bytes, name: str) -> Element:
    """The root element. `data` is UTF-8, whatever it declares."""
    return _Parser(data, name).parse()


def with_attributes(tag: str, changes: Mapping[str, str]) -> str:
    """A start tag with these values, and its other attributes as they were."""
    tag = _ATTRIBUTE.sub(lambda found: "" if found[1] in changes else found[0], tag)
    added = "".join(f' {key}="{escape(value)}"' for key, value in changes.items())
    return f"{tag.removesuffix('>').removesuffix('/').rstrip()}{added}{'/' * tag.endswith('/>')}>"


class _Parser:
    def __init__(self, data: bytes, name: str) -> None:
        self.data, self.name = data, name
        self.open = [Element("", {}, 0, 0)]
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
        start = self.parser.CurrentByteIndex
        found = _START_TAG.match(self.data, start)
        element = Element(tag.rpartition(":")[2], attributes, start, found.end() if found else start)
        self.open[-1].content.append(element)
        self.open.append(element)

    def _end(self, _: str) -> None:
        element = self.open.pop()
        if self.data.endswith(b"/>", 0, element.content_start):
            element.content_end = element.end = element.content_start
        else:
            element.content_end = self.parser.CurrentByteIndex
            element.end = self.data.index(b">", element.content_end) + 1
