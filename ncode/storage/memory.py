"""The training pairs as users gave them, and the translations that come back from them or from corrections."""

from __future__ import annotations

import zlib
from bisect import bisect_left
from collections.abc import Iterator, Mapping
from itertools import pairwise

import xxhash

from ncode.errors import NcodeError
from ncode.io.reading import clean

BLOCK_PAIRS = 50  # more would compress better, and make each pair slower to fetch
SEPARATOR = b"\xff"  # which UTF-8 never has


def memory_key(text: str, tokenized: bool) -> str:
    """Raw text must match to the letter, since its translation keeps its case and its columns."""
    return " ".join(clean(text).split()) if tokenized else clean(text).strip()


def hash_of(key: str, context: str = "") -> int:
    return xxhash.xxh3_64_intdigest((f"{context}\x04{key}" if context else key).encode())


class Memory:
    """Pairs by their numbers, and by the hashes of their sources.

    `blocks` are compressed by zlib and lie between `block_starts`. Each holds the sides of `BLOCK_PAIRS` pairs, with
    `SEPARATOR` between them. `hashes` are the sorted upper halves of the sources' hashes, and each has one of `pairs`.
    """

    def __init__(self, arrays: Mapping[str, memoryview]) -> None:
        self._hashes, self._pairs = arrays["hashes"], arrays["pairs"]
        self._compressed = "blocks" in arrays  # format 2 has whole hashes, and plain `text` between `starts`
        self._text, self._starts = (
            arrays[k] for k in (("blocks", "block_starts") if self._compressed else ("text", "starts"))
        )

    def pair(self, number: int) -> tuple[str, str]:
        if self._compressed:
            block, place = divmod(number, BLOCK_PAIRS)
            sides = zlib.decompress(self._text[self._starts[block] : self._starts[block + 1]]).split(SEPARATOR)
            source, target = sides[2 * place : 2 * place + 2]
        else:
            start, middle, end = self._starts[2 * number : 2 * number + 3]
            source, target = bytes(self._text[start:middle]), bytes(self._text[middle:end])
        return source.decode(errors="replace"), target.decode(errors="replace")

    def all_pairs(self) -> Iterator[tuple[str, str]]:
        if not self._compressed:
            yield from map(self.pair, range(len(self._starts) // 2))
        for start, end in pairwise(self._starts if self._compressed else ()):
            sides = [side.decode(errors="replace") for side in zlib.decompress(self._text[start:end]).split(SEPARATOR)]
            yield from zip(sides[::2], sides[1::2], strict=False)

    def translation_of(self, key: str, context: str = "") -> str | None:
        """In a context, such as `msgctxt`, only a translation that differs from the usual one."""
        wanted = hash_of(key, context) >> 64 - 8 * self._hashes.itemsize
        place = bisect_left(self._hashes, wanted)
        while place < len(self._hashes) and self._hashes[place] == wanted:
            try:
                source, target = self.pair(self._pairs[place])
            except (LookupError, TypeError, ValueError, zlib.error) as error:
                raise NcodeError(f"the model's memory is damaged ({error}); copy it again or train it again") from None
            if source == key:
                return target
            place += 1
        return None
