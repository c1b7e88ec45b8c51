"""Qt's translation files, which hold both sides."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence

from ncode.formats.catalogues.messages import Catalogue, plural_pairs
from ncode.formats.catalogues.plural_forms import numbers_by_form, usual_forms
from ncode.formats.decoding import Decoded, decoded
from ncode.formats.resources.tree import Node, Resource, read_resource
from ncode.formats.resources.xml import group, root_of
from ncode.formats.xml_tree import Element
from ncode.text.plurals import PLURAL, SINGULAR, typical

_OPTIONAL_ENDING = re.compile(r"(?<=[^\W\d])\(([a-z]{1,2})\)")  # Qt has one source for all forms: `%n file(s)`


class QtMessage:
    def __init__(self, element: Element) -> None:
        self.element, self.is_plural = element, element.attributes.get("numerus") == "yes"
        source, slot = element.children("source")[0], element.child("translation")
        self.source, self.state = source.text(), slot.attributes.get("type", "") if slot else "unfinished"
        self.context, self.comment = (_text(element, name) for name in ("comment", "translatorcomment"))
        self.targets = [each.text() for each in slot.children() or [slot]] if slot else []
        self.place = (slot.start, slot.end) if slot else (source.end, source.end)

    def forms(self, numbers: Sequence[int]) -> list[tuple[str, int | None]]:
        """The source of each, and its number."""
        if not self.is_plural:
            return [(self.source, None)]
        return [(_OPTIONAL_ENDING.sub("" if n == SINGULAR else r"\1", self.source), n) for n in numbers]


def _text(element: Element, *names: str) -> str:
    return "\4".join(child.text() for child in element.children(*names))


def messages_of(root: Element) -> list[QtMessage]:
    messages = (message for context in root.children("context") for message in context.children("message"))
    return [QtMessage(each) for each in messages if (source := each.child("source")) and not source.children()]


def numbers_of(language: str, messages: Sequence[QtMessage]) -> list[int]:
    """One for each plural form. Qt orders them as gettext does, unless the messages show that it has others."""
    usual = list(map(typical, numbers_by_form(usual_forms(language)))) or [SINGULAR, PLURAL]
    count = max((len(each.targets) for each in messages if each.is_plural), default=0)
    return usual if count in (0, len(usual)) else [SINGULAR] * (count > 1) + [PLURAL] * max(1, count - 1)


def read_qt(file: Decoded, language: str) -> Resource:
    def node(message: Element) -> Node:
        return Node(message.attributes.get("id") or _text(message, "source", "comment"), message.start, message.end)

    root = root_of(file, "TS")
    contexts = [group(_text(c, "name"), c, list(map(node, c.children("message")))) for c in root.children("context")]
    for context in contexts:
        context.is_void = not context.children
    return Resource(group("", root, contexts))


def from_qt(data: bytes, name: str, encoding: str | None) -> Iterator[Catalogue]:
    read_resource(file := decoded(data, name, "qt", encoding), name)  # which refuses a broken file
    root, pairs = root_of(file, "TS"), list[tuple[str, str, str]]()
    language, messages = root.attributes.get("language", ""), messages_of(root)
    numbers = numbers_of(language, messages)
    for message in (each for each in messages if not each.state):
        forms = zip(message.forms(numbers), message.targets, strict=False)
        pairs += plural_pairs([(source, target, n) for (source, n), target in forms], message.context)
    yield Catalogue((root.attributes.get("sourcelanguage", ""), language), pairs)
