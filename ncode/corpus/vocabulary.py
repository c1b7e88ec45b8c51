"""Words and their numbers."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import repeat

# Reserved numbers have no spelling, so `<s>` and `<unk>` in users' text are ordinary words.
UNKNOWN, BEGIN, END = 0, 1, 2
RESERVED = 3


class Vocabulary:
    """Distinct words, numbered from `RESERVED` in the given order."""

    def __init__(self, words: Iterable[str] = ()) -> None:
        self.words = [""] * RESERVED + list(words)
        self.numbers = dict(zip(self.words[RESERVED:], range(RESERVED, len(self.words)), strict=True))

    def __len__(self) -> int:
        return len(self.words)

    def encode(self, words: Iterable[str]) -> list[int]:
        return list(map(self.numbers.get, words, repeat(UNKNOWN)))

    def add(self, word: str) -> int:
        number = self.numbers.setdefault(word, len(self.words))
        if number == len(self.words):
            self.words.append(word)
        return number

    def to_bytes(self) -> bytes:
        return "".join(f"{word}\n" for word in self.words[RESERVED:]).encode()

    @classmethod
    def from_bytes(cls, data: bytes | memoryview) -> Vocabulary:
        return cls(str(data, "utf-8").split("\n")[:-1])
