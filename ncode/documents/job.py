"""What the translation of a document needs besides the document."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import AnyStr

from ncode.execution.progress import Progress

#: From lines to their translations, of which `str` gives the text: `Model.translate_all` is one.
Translate = Callable[[Sequence[str]], Iterable[object]]


@dataclass(frozen=True)
class Job:
    name: str
    translate: Translate
    target_lang: str
    progress: Progress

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
