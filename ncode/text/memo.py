"""Remembered results for the loops over words, where even a call to `functools.lru_cache` costs too much."""

from __future__ import annotations

from collections.abc import Callable
from typing import TypeVar

Key = TypeVar("Key")
Value = TypeVar("Value")

_CAPACITY = 100_000


class Memo(dict[Key, Value]):
    """`memo[key]` is `function(key)`."""

    def __init__(self, function: Callable[[Key], Value]) -> None:
        self.function = function

    def __missing__(self, key: Key) -> Value:
        if len(self) >= _CAPACITY:
            self.clear()
        value = self[key] = self.function(key)
        return value
