"""A translation that comes whole from the memory or from a correction, and what a search can add to it."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from ncode.decoder.translation import Details, Structure, Translation, Unit
from ncode.text.message import ClosingTag, Inline, MessageText, OpeningTag, join_parts, parts_of


def with_inlines(target: str, source: MessageText) -> str | None:
    """The target with the source's inline parts where it spells them; nothing unless each is there once, nested."""
    unused: dict[str, list[Inline]] = {}
    closing: dict[int, Inline] = {}
    opened: list[Inline] = []
    for part in parts_of(source):
        if isinstance(part, ClosingTag) and opened:
            closing[id(opened.pop())] = part
        elif isinstance(part, Inline):
            opened += [part] * isinstance(part, OpeningTag)
            unused.setdefault(part, []).append(part)
    spellings = sorted({*unused, *closing.values()}, key=len, reverse=True)
    parts = re.split(f"({'|'.join(map(re.escape, spellings))})", target)
    opened.clear()
    for place in range(1, len(parts), 2):
        if opened and closing.get(id(opened[-1])) == parts[place]:
            parts[place] = closing[id(opened.pop())]
        elif unused.get(parts[place]):
            parts[place] = part = unused[parts[place]].pop(0)
            opened += [part] * (id(part) in closing)
        else:
            return None
    return None if opened or any(unused.values()) else join_parts(parts)


def ahead_of(searched: Translation, text: str, words: tuple[str, ...], origin: str, nbest: int) -> Translation:
    """A translation with this text, ahead of the search's. If the search did not find it, it has no features."""
    found = searched.alternatives or (searched,)
    first = next((each for each in found if each.text == text), None)
    first = first or Translation(text, words, 0.0, {}, _RecalledDetails(searched, words, origin))
    return first._with_others(tuple(each for each in found if each.text != text)[: nbest - 1] if nbest else None)


@dataclass(slots=True)
class _RecalledDetails(Details):
    searched: Translation
    words: tuple[str, ...]
    origin: str

    def features(self) -> Mapping[str, float]:
        return dict.fromkeys(self.searched.features, 0.0)

    def structure(self) -> Structure:
        source, words = self.searched.source, self.words
        positions = tuple(range(len(source))), tuple(range(len(words)))
        unit = Unit(source, positions[0], words, positions[1], 0.0, {}, (), {"kind": self.origin})
        return Structure(source, None, tuple(sorted(_shared_links(self.searched, words))), (unit,))


def _shared_links(searched: Translation, words: Sequence[str]) -> Iterator[tuple[int, int]]:
    """The search's links, for the words that both translations have."""
    free: dict[str, list[int]] = {}
    for position, word in enumerate(words):
        free.setdefault(word, []).append(position)
    places = {old: free[word].pop(0) for old, word in enumerate(searched.words) if free.get(word)}
    return ((source, places[target]) for source, target in searched.alignment if target in places)
