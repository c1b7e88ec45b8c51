"""A message: text with typed inline parts, as a document hands it to a model and gets its translation back."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby
from typing import NamedTuple, cast

_PLAIN = frozenset({str})


class Inline(str):
    """Markup inside a message, spelt as in its file and never empty. A translation holds this very object, once."""

    __slots__ = ()


class Placeholder(Inline):
    """Stands for a word, and moves like one: a variable, an icon or a piece of code."""


class OpeningTag(Inline):
    """With the `ClosingTag` that it nests with, it holds the translation of what it held."""


class ClosingTag(Inline):
    """Closes the latest `OpeningTag` that is still open."""


class Boundary(Inline):
    """Nothing moves across it. A document cuts its message there, so a model never gets one."""


class Choice(NamedTuple):
    """One of several branches is shown, chosen by a number or a keyword. Each is translated as a whole sentence."""

    variable: str
    kind: str  # `plural`, `selectordinal` or `select`, as in ICU
    branches: dict[str, Message]  # by CLDR's plural category, or by keyword


class Message(tuple["str | Choice", ...]):
    """Its parts in order. A part that is no `Inline` and no `Choice` is plain text, and is never read as markup."""

    __slots__ = ()

    @property
    def text(self) -> str:
        """All parts as they are spelt, for a message without a choice."""
        return "".join(part for part in self if isinstance(part, str))


class MessageText(str):
    """A message without choices on its way through a model: a text that knows its `Inline` parts."""

    parts: Message


def join_parts(texts: Sequence[str | Choice]) -> str:
    """Like `"".join`, but if there are inline parts among or within the texts, it gives a `MessageText`."""
    if _PLAIN.issuperset(map(type, texts)):
        return "".join(cast("Sequence[str]", texts))
    parts: list[str] = []
    for is_inline, run in groupby(_flattened(texts), lambda part: isinstance(part, Inline)):
        texts_of_run = list(run)
        parts += texts_of_run if is_inline else ["".join(texts_of_run)]
    text = MessageText("".join(parts))
    text.parts = Message(parts)
    return text


def parts_of(text: str) -> tuple[str, ...]:
    return tuple(_flattened([text]))


def _flattened(texts: Iterable[str | Choice]) -> Iterator[str]:
    for text in texts:
        if isinstance(text, MessageText):
            yield from _flattened(text.parts)
        elif isinstance(text, str) and text:
            yield text
