"""What the translation of a document needs besides the document."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, AnyStr

from ncode.execution.progress import Progress
from ncode.text.message import ClosingTag, Inline, Message, OpeningTag, Placeholder

if TYPE_CHECKING:
    from ncode.decoder.translation import Translation

#: From messages without choices to their translations.
Translate = Callable[[Sequence[Message]], Iterable[Message]]


class Translated(Message):
    """A message that a model wrote."""

    origin: str
    confidence: float | None  # only where it was asked for, since it takes time


def by_model(translate_all: Callable[[Sequence[Any]], Iterable[Translation]], assesses: bool = False) -> Translate:
    """A `Translate` from a function such as `Model.translate_all`."""

    def translate(messages: Sequence[Message]) -> Iterator[Message]:
        for source, translation in zip(messages, translate_all([printed(m) for m in messages]), strict=True):
            message = Translated(parsed(translation.text, source))
            message.origin, message.confidence = translation.origin, translation.confidence if assesses else None
            yield message

    return translate


def _tags(message: Message) -> list[str]:
    tags, opened = [], []
    for number, part in enumerate(message):
        opened += [number] * isinstance(part, OpeningTag)
        tag = (
            f"</x{opened.pop()}>"
            if isinstance(part, ClosingTag)
            else f"<x{number}{'/' * isinstance(part, Placeholder)}>"
        )
        tags.append(tag if isinstance(part, Inline) else str(part))
    return tags


def printed(message: Message) -> str:
    return "".join(_tags(message))


def parsed(line: str, source: Message) -> Message:
    inlines = {tag: part for tag, part in zip(_tags(source), source, strict=True) if isinstance(part, Inline)}
    parts = re.split(r"(</?x\d+/?>)", line) if inlines else [line]
    whole = sorted(part for part in parts if part in inlines) == sorted(inlines)
    return Message(inlines.get(part, part) for part in parts if part) if whole else source


@dataclass(frozen=True)
class Job:
    name: str
    translate: Translate
    target_lang: str
    progress: Progress
    #: From a context, such as `msgctxt`, and a source to the translation that was learnt for just these, if any.
    recall: Callable[[str, str], str | None] = lambda context, source: None

    def warn(self, message: str) -> None:
        self.progress.warn(f"{self.name}: {message}")

    def report(self, translated: int, total: int, things: str) -> None:
        self.progress.note(f"{self.name}: translated {translated:,} of {total:,} {things}")

    def check_language(self, stated: str) -> None:
        from ncode.formats.catalogues.directions import base_of

        if stated and self.target_lang and base_of(stated) != base_of(self.target_lang):
            self.warn(f"it is meant for {stated}, but the translations are in {self.target_lang}")


def spliced(text: AnyStr, edits: Iterable[tuple[int, int, AnyStr]]) -> AnyStr:
    """Each edit is a start, an end, and what takes the place between them."""
    parts: list[AnyStr] = []
    done = 0
    for start, end, new in sorted(edits, key=lambda edit: edit[:2]):
        parts += text[done:start], new
        done = end
    parts.append(text[done:])
    return text[:0].join(parts)
