"""The count in a plural message, and the words after it, which agree with it."""

from __future__ import annotations

import re
from collections.abc import Sequence

from ncode.text.message import Message

#: The numbers whose forms a source spells out. Five takes the general plural also where there is a dual or a paucal.
SINGULAR, PLURAL = 1, 5

_INTEGER = r"%(?:\d{1,9}\$|\(\w{1,60}\))?'?[hlzjtq]{0,2}[diu]|%<PRI[du]\w{1,9}>|%L?n|(?<![^\s{])#"
_NAMED = r"(?:%\(|[%$]?\{\{? ?\$?)(?:(?:\w{1,30}_)?(?:count|num|number|n)(?:_\w{1,30})?|\w{1,30}Count)(?:\)s| ?\}\}?)"
_ANY = r"%(?:\d{1,9}\$|\(\w{1,60}\))?[s@]|%\d|[%$]?\{\{? ?\$?\w{0,60} ?\}\}?"
_AFTER = r"(?:</[\w:]{1,20}>)?(?P<gap>[- \xa0])(?P<words>[^\W\d_]{1,60}+(?: [^\W\d_]{1,60}+)?)"
NUMBER = re.compile(rf"(?P<count>{_INTEGER}|{_NAMED}){_AFTER}")
_PLACEHOLDER = re.compile(rf"(?P<count>{_ANY}){_AFTER}")


class PluralForm(Message):
    """A sentence that will be shown for `number` and its like."""

    number: int

    @classmethod
    def of(cls, message: Message, number: int | None) -> Message:
        if number is None:
            return message
        form = cls(message)
        form.number = number
        return form


def typical(numbers: Sequence[int]) -> int:
    """Of those that take one form."""
    return next(n for n in (SINGULAR, PLURAL, *(n for n in numbers if n), *numbers) if n in (numbers or [PLURAL]))


def count_in(text: str) -> re.Match[str] | None:
    """The last placeholder for a number that words follow, or else the only one of any kind."""
    sure, others = (list(pattern.finditer(text)) for pattern in (NUMBER, _PLACEHOLDER))
    return sure[-1] if sure else others[0] if len(others) == 1 else None


def with_number(text: str, number: int) -> str | None:
    count = count_in(text)
    return count and f"{text[: count.start('count')]}{number}{text[count.end('count') :]}"
