"""Remembered results for the loops over words, where even a call to `functools.lru_cache` costs too much."""

from __future__ import annotations

import weakref
from collections.abc import Callable
from types import MethodType
from typing import Any, TypeVar

Key = TypeVar("Key")
Value = TypeVar("Value")

_CAPACITY = 100_000


class Memo(dict[Key, Value]):
    """`memo[key]` is `function(key)`. It is remembered unless `keeps(key)` is false, as for a very long text.

    A method's object is held weakly, so that an object with a memo is freed without the cycle collector.
    """

    def __init__(self, function: Callable[[Key], Value], keeps: Callable[[Key], bool] | None = None) -> None:
        self._function: Callable[..., Value] = function.__func__ if isinstance(function, MethodType) else function
        self._owner = weakref.ref(function.__self__) if isinstance(function, MethodType) else None
        self._keeps = keeps

    def __missing__(self, key: Key) -> Value:
        value = self._function(self._owner(), key) if self._owner else self._function(key)
        if self._keeps is None or self._keeps(key):
            if len(self) >= _CAPACITY:
                self.clear()
            self[key] = value
        return value

    def __reduce__(self) -> tuple[Any, ...]:
        return Memo, (MethodType(self._function, self._owner()) if self._owner else self._function, self._keeps)
