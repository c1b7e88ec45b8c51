"""One translation from those of the segments of a line, or of the chunks of a long one."""

from __future__ import annotations

import heapq
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from ncode.decoder.translation import Details, Structure, Translation, Unit
from ncode.stopping import checkpoint


def joined(
    chunks: Sequence[Translation], sizes: Sequence[int], nbest: int, compose: Callable[[list[str]], str]
) -> Iterator[Translation]:
    """The chunks' translations in a row, and then the best `nbest` ways of putting their alternatives in a row.

    `sizes` are the chunks' numbers of source tokens, and `compose` makes one text of theirs.
    """
    yield _concatenate(chunks, sizes, compose)
    for changes in _best_changes([chunk.alternatives for chunk in chunks], nbest):
        yield _concatenate([changes.get(index, chunk) for index, chunk in enumerate(chunks)], sizes, compose)


def _best_changes(lists: Sequence[Sequence[Translation]], size: int) -> list[dict[int, Translation]]:
    """The `size` ways of replacing chunks by their alternatives that lose the least score."""
    best: list[tuple[float, dict[int, Translation]]] = [(0.0, {})]
    for index, alternatives in enumerate(lists):
        checkpoint()
        changed = [
            (loss + alternatives[0].score - other.score, {**changes, index: other})
            for rank, other in enumerate(alternatives[1:], 1)
            for loss, changes in best[: size // rank]
        ]
        best = heapq.nsmallest(size, best + changed, key=lambda way: way[0])
    return [changes for _, changes in best]


def _concatenate(
    chunks: Sequence[Translation], sizes: Sequence[int], compose: Callable[[list[str]], str]
) -> Translation:
    words: list[str] = []
    copies: dict[int, int] = {}
    start = 0
    for chunk, size in zip(chunks, sizes, strict=True):
        copies.update((len(words) + position, start + token) for position, token in chunk._copies.items())
        words += chunk.words
        start += size
    text, score = compose([chunk.text for chunk in chunks]), sum(chunk.score for chunk in chunks)
    whole = Translation(text, tuple(words), score, copies, _JoinedDetails(chunks))
    whole._assessor = chunks[0]._assessor
    return whole


@dataclass(slots=True)
class _JoinedDetails(Details):
    chunks: Sequence[Translation]

    def features(self) -> Mapping[str, float]:
        sums: dict[str, float] = {}
        for chunk in self.chunks:
            checkpoint()  # a freed search is made again
            for name, value in chunk.features.items():
                sums[name] = sums.get(name, 0.0) + value
        return sums

    def structure(self) -> Structure:
        source: list[str] = []
        alignment: list[tuple[int, int]] = []
        units: list[Unit] = []
        written = 0
        for chunk in self.chunks:
            checkpoint()
            alignment += [(len(source) + i, written + j) for i, j in chunk.alignment]
            units += [_shift(unit, len(source), written, len(units)) for unit in chunk.units]
            source += chunk.source
            written += len(chunk.words)
        return Structure(tuple(source), None, tuple(alignment), tuple(units))


def _shift(unit: Unit, source: int, target: int, units: int) -> Unit:
    return replace(
        unit,
        source_positions=tuple(source + position for position in unit.source_positions),
        target_positions=tuple(target + position for position in unit.target_positions),
        children=tuple(units + child for child in unit.children),
    )
