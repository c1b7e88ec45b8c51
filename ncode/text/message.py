"""A message: text with typed inline parts, as a document hands it to a model and gets its translation back."""

from __future__ import annotations

from typing import NamedTuple


class Inline(str):
    """Markup inside a message, spelt as in its file. A translation holds this very object, exactly once."""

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
