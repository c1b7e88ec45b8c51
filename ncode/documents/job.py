"""What the translation of a document needs besides the document."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from ncode.execution.progress import Progress
from ncode.settings.documents import DocumentSettings
from ncode.text.message import Message

if TYPE_CHECKING:
    from ncode.decoder.translation import Translation
    from ncode.formats.decoding import Decoded, Edit
    from ncode.translation.translator import Translator

#: From messages without choices to their translations.
Translate = Callable[[Sequence[Message]], Iterable[Message]]


class Translated(Message):
    """A message that a model wrote."""

    origin: str
    confidence: float | None  # only where it was asked for, since it takes time


def by_model(translate_all: Callable[[Sequence[Any]], Iterable[Translation]], assesses: bool = False) -> Translate:
    """A `Translate` from a function such as `Model.translate_all`."""

    def translate(messages: Sequence[Message]) -> Iterator[Message]:
        for translation in translate_all(messages):
            message = Translated(translation._message)
            message.origin, message.confidence = translation.origin, translation.confidence if assesses else None
            yield message

    return translate


@dataclass(frozen=True)
class Job:
    name: str
    translate: Translate
    target_lang: str
    progress: Progress
    #: From a context, such as `msgctxt`, and a source to the translation that was learnt for just these, if any.
    recall: Callable[[str, str], str | None] = lambda context, source: None
    source_lang: str = ""
    settings: DocumentSettings = field(default_factory=DocumentSettings)
    #: Where the translation will be written, and the resource file that is already there.
    existing_name: str = ""
    existing: Decoded | None = None

    @classmethod
    def of(cls, translator: Translator, name: str, translate: Translate, progress: Progress) -> Job:
        """With the languages, settings and corrections of a model."""
        settings = translator.settings
        recall = translator.corrections.in_context if settings["memory.recall"] else lambda *_: None
        source, target = settings["text.source_lang"], settings["text.target_lang"]
        return cls(name, translate, target, progress, recall, source, settings.section(DocumentSettings))

    def warn(self, message: str) -> None:
        self.progress.warn(f"{self.name}: {message}")

    def report(self, translated: int, total: int, things: str) -> None:
        self.progress.note(f"{self.name}: translated {translated:,} of {total:,} {things}")

    def check_language(self, stated: str) -> None:
        from ncode.formats.catalogues.directions import base_of

        if stated and self.target_lang and base_of(stated) != base_of(self.target_lang):
            self.warn(f"it is meant for {stated}, but the translations are in {self.target_lang}")


def spliced(text: str, edits: Iterable[Edit]) -> str:
    parts: list[str] = []
    done = 0
    for start, end, new in sorted(edits, key=lambda edit: edit[:2]):
        parts += text[done:start], new
        done = end
    parts.append(text[done:])
    return "".join(parts)
