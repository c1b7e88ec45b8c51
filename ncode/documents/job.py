"""What the translation of a document needs besides the document."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from itertools import chain
from typing import TYPE_CHECKING, Any

from ncode.decoder.translation import SEARCH
from ncode.errors import InputError
from ncode.execution.progress import Progress
from ncode.settings.documents import DocumentSettings
from ncode.text.message import Message, MessageText, join_parts, parts_of
from ncode.translation.recall import with_inlines

if TYPE_CHECKING:
    from ncode.decoder.translation import Translation
    from ncode.formats.decoding import Decoded, Edit
    from ncode.text.choices import Translate
    from ncode.translation.translator import Translator


class Translated(Message):
    """A message that a model wrote."""

    origin: str
    confidence: float | None  # only where it was asked for, since it takes time
    similarity: float  # of the near match that it was made from, if any


def is_recalled(message: Message) -> bool:
    return isinstance(message, Translated) and message.origin != SEARCH


def by_model(translate_all: Callable[[Sequence[Any]], Iterable[Translation]], assesses: bool = False) -> Translate:
    """A `Translate` from a function such as `Model.translate_all`."""

    def translate(messages: Sequence[Message]) -> Iterator[Message]:
        for translation in translate_all(messages):
            message = Translated(translation._message)
            message.origin, message.confidence = translation.origin, translation.confidence if assesses else None
            message.similarity = match.similarity if assesses and (match := translation.match) else 0.0
            yield message

    return translate


@dataclass(frozen=True)
class Job:
    name: str
    translate: Translate
    target_lang: str
    progress: Progress
    #: From a context, such as `msgctxt`, and a source to the translation that was learnt for just these, if any.
    #: Without a context it gives the usual one.
    recall: Callable[[str, str], str | None] = lambda context, source: None
    source_lang: str = ""
    settings: DocumentSettings = field(default_factory=DocumentSettings)
    #: Where the translation will be written, and the resource file that is already there.
    existing_name: str = ""
    existing: Decoded | None = None
    in_place: bool = False
    redo: str = ""  # `drafts` or `fuzzy`
    min_confidence: float = 0.0
    known_pairs: Callable[[], Iterable[tuple[str, str]]] = tuple  # those of the model's memory
    words: Callable[[], Collection[str]] = tuple  # that the model can write, the commonest first
    endings: Mapping[int, Mapping[str, Counter[str]]] = field(default_factory=dict)  # of the file's plural forms

    @classmethod
    def of(cls, translator: Translator, name: str, translate: Translate, progress: Progress) -> Job:
        """With the languages, settings and corrections of a model."""
        settings, memories, corrections = translator.settings, translator._memories, translator.corrections

        def recall(context: str, source: str) -> str | None:
            key = source.strip()
            found = (each.translation_of(key, context) for each in memories if each.translation_of(key))
            corrected = corrections.in_context(context, source) if context else corrections.targets.get(key)
            return corrected or next(found, None)

        return cls(
            *(name, translate, settings["text.target_lang"], progress),
            recall=recall if settings["memory.recall"] else lambda *_: None,
            source_lang=settings["text.source_lang"],
            settings=settings.section(DocumentSettings),
            known_pairs=lambda: chain(corrections.targets.items(), *(each.all_pairs() for each in memories)),
            words=cache(lambda: dict.fromkeys(translator.engine.target_words)),
        )

    def in_context(self, context: str, messages: Sequence[Message]) -> Iterator[Message]:
        """A context chooses among recalled translations. It does not win over a glossary, as none of them does."""
        for message, usual in zip(messages, self.translate(messages), strict=True):
            source = join_parts(message)
            target = self.recall(context, source) if is_recalled(usual) else None
            if target := with_inlines(target, source) if target and isinstance(source, MessageText) else target:
                chosen = Translated(parts_of(target))
                vars(chosen).update(vars(usual))
            yield chosen if target else usual

    def warn(self, message: str) -> None:
        self.progress.warn(f"{self.name}: {message}")

    def report(self, translated: int, total: int, things: str) -> None:
        self.progress.note(f"{self.name}: translated {translated:,} of {total:,} {things}")

    def check_language(self, stated: str) -> None:
        from ncode.formats.catalogues.directions import base_of
        from ncode.formats.language_guess import other_language

        written = self.target_lang or (other_language(list(self.words()), stated) if stated and self.in_place else "")
        if stated and written and base_of(stated) != base_of(written):
            cause = f"it is meant for {stated}, but the translations are in {written}"
            if self.in_place:
                raise InputError(self.name, None, cause, "leave it out, or use a model for its language")
            self.warn(cause)


def spliced(text: str, edits: Iterable[Edit]) -> str:
    parts: list[str] = []
    done = 0
    for start, end, new in sorted(edits, key=lambda edit: edit[:2]):
        parts += text[done:start], new
        done = end
    parts.append(text[done:])
    return "".join(parts)
