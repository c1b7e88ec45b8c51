"""The training pairs as users gave them, and the translations that come back from them or from corrections."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Iterator, Mapping, Sequence

import xxhash

from ncode.decoder.translation import Structure, Translation, Unit
from ncode.io.reading import clean


def memory_key(text: str, tokenized: bool) -> str:
    """Raw text must match to the letter, since its translation keeps its case and its columns."""
    return " ".join(clean(text).split()) if tokenized else clean(text).strip()


def hash_of(key: str) -> int:
    return xxhash.xxh3_64_intdigest(key.encode())


class Memory:
    """`text` holds each pair's source and target, between `starts`. `hashes` are sorted, and each has its pair."""

    def __init__(self, arrays: Mapping[str, memoryview]) -> None:
        self.arrays = arrays
        self._hashes, self._pairs, self._text, self._starts = (arrays[k] for k in ("hashes", "pairs", "text", "starts"))

    def pair(self, number: int) -> tuple[str, str]:
        start, middle, end = self._starts[2 * number : 2 * number + 3]
        return str(self._text[start:middle], "utf-8", "replace"), str(self._text[middle:end], "utf-8", "replace")

    def translation_of(self, key: str) -> str | None:
        place = bisect_left(self._hashes, wanted := hash_of(key))
        if place == len(self._hashes) or self._hashes[place] != wanted:
            return None
        source, target = self.pair(self._pairs[place])
        return target if source == key else None


def recalled(decoded: Translation, text: str, words: tuple[str, ...], origin: str, nbest: int) -> Translation:
    """A translation with this text, ahead of the search's. If the search did not find it, it has no features."""
    found = decoded.alternatives or (decoded,)
    first = next((each for each in found if each.text == text), None)
    if first is None:
        features = dict.fromkeys(decoded.features, 0.0)
        first = Translation(text, words, 0.0, {}, features, lambda: _structure(decoded, words, origin))
    first = first._with_others(tuple(each for each in found if each.text != text)[: nbest - 1] if nbest else None)
    first.origin = origin
    return first


def _structure(decoded: Translation, words: tuple[str, ...], origin: str) -> Structure:
    source, positions = decoded.source, (tuple(range(len(side))) for side in (decoded.source, words))
    unit = Unit(source, next(positions), words, next(positions), 0.0, {}, (), {"kind": origin})
    return Structure(source, None, tuple(sorted(_shared_links(decoded, words))), (unit,))


def _shared_links(decoded: Translation, words: Sequence[str]) -> Iterator[tuple[int, int]]:
    """The search's links, for the words that both translations have."""
    free: dict[str, list[int]] = {}
    for position, word in enumerate(words):
        free.setdefault(word, []).append(position)
    places = {old: free[word].pop(0) for old, word in enumerate(decoded.words) if free.get(word)}
    return ((source, places[target]) for source, target in decoded.alignment if target in places)
