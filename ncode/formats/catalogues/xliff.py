"""The segments of XLIFF 1 and 2, as elements that know their place, so that the file can be edited there."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from xml.parsers import expat

from ncode.errors import InputError

MAX_NESTING = 100
MAX_ENTITY = 100  # characters
#: Inline elements whose content is the original file's markup, if they have any.
CODES = frozenset({"x", "bx", "ex", "ph", "bpt", "ept", "it", "sc", "ec", "cp", "sm", "em"})
#: How machine output is marked. XLIFF 2 has no such state, but lets a tool refine one.
NEEDS_REVIEW = "needs-review-translation"

_START_TAG = re.compile(rb"""<(?:[^>"']++|"[^"]*+"|'[^']*+')*+>""")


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
        return [child for child in self.content if isinstance(child, Element) and child.name in names]

    def child(self, name: str) -> Element | None:
        return next(iter(self.children(name)), None)

    def text(self) -> str:
        """Without the codes; one that stands alone parts the words around it."""
        if self.name in CODES:
            return " " * (self.name in ("x", "ph", "cp"))
        return "".join(child if isinstance(child, str) else child.text() for child in self.content)

    def is_translatable(self, inherited: bool) -> bool:
        protected = self.attributes.get("mtype") == "protected"
        return not protected and {"yes": True, "no": False}.get(self.attributes.get("translate", ""), inherited)


@dataclass(frozen=True)
class Segment:
    """A `trans-unit` of XLIFF 1, or a `segment` of XLIFF 2."""

    element: Element
    source: Element  # `seg-source`, where there is one
    target: Element | None
    is_translatable: bool
    #: The element that names the languages: `file` in XLIFF 1, and the root in XLIFF 2.
    head: Element

    @property
    def is_version_1(self) -> bool:
        return self.element.name == "trans-unit"

    @property
    def language_keys(self) -> tuple[str, str]:
        return ("source-language", "target-language") if self.is_version_1 else ("srcLang", "trgLang")

    @property
    def languages(self) -> tuple[str, str]:
        source, target = (self.head.attributes.get(key, "") for key in self.language_keys)
        return source, target or (self.target.attributes.get("xml:lang", "") if self.target else "")

    @property
    def state(self) -> str:
        holder = self.target if self.is_version_1 else self.element
        attributes = holder.attributes if holder else {}
        return NEEDS_REVIEW if attributes.get("subState", "").endswith(NEEDS_REVIEW) else attributes.get("state", "")

    @property
    def is_translated(self) -> bool:
        """Some tools fill a new target with a copy of its source."""
        if not self.target or not self.target.content:
            return False
        source, target = self.source.text().split(), self.target.text().split()
        return self.state not in ("new", "needs-translation", "initial") if source == target else bool(target)


def read_xliff(data: bytes, name: str) -> list[Segment]:
    """`data` is UTF-8, whatever it declares."""
    root = read_xml(data, name)
    if root.name != "xliff":
        raise InputError(name, None, f"its root element is <{root.name[:30]}>, not <xliff>", "give an XLIFF file")
    return list(_segments(root, root, True))


def read_xml(data: bytes, name: str) -> Element:
    """The root element of UTF-8."""
    return _Parser(data, name).parse()


def _segments(parent: Element, head: Element, translatable: bool) -> Iterator[Segment]:
    for element in parent.children("file", "body", "group", "unit", "trans-unit", "segment"):
        inherited = element.is_translatable(translatable)
        if source := element.child("seg-source") or element.child("source"):
            yield Segment(element, source, element.child("target"), inherited, head)
        else:
            yield from _segments(element, element if element.child("body") else head, inherited)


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
