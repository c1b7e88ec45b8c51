"""One translation from those of the segments of a line, or of the chunks of a long one."""

from __future__ import annotations

import heapq
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from itertools import accumulate

from ncode.decoder.translation import Structure, Translation, Unit

#: Makes the text of the whole, which has all else, or from its chunks.
Compose = Callable[[Translation, Sequence[Translation]], str]


def join(chunks: Sequence[Translation], sizes: Sequence[int], compose: Compose, nbest: int) -> Translation:
    """The chunks' translations in a row, with up to `nbest` alternatives.

    `sizes` are the chunks' numbers of source tokens, so that `compose` sees the words and positions of the whole.
    """
    lists = [chunk.alternatives for chunk in chunks]
    starts = list(accumulate(sizes, initial=0))
    whole = _concatenate(chunks, starts, compose)
    if not nbest:
        return whole
    by_text = {whole.text: whole}
    for changes in _best_changes(lists, nbest):
        other = _concatenate([changes.get(index, chunk) for index, chunk in enumerate(chunks)], starts, compose)
        by_text.setdefault(other.text, other)
    return whole._with_others(tuple(by_text.values())[1:nbest])


def _best_changes(lists: Sequence[Sequence[Translation]], size: int) -> list[dict[int, Translation]]:
    """The `size` ways of replacing chunks by their alternatives that lose the least score."""
    best: list[tuple[float, dict[int, Translation]]] = [(0.0, {})]
    for index, alternatives in enumerate(lists):
        changed = [
            (loss + alternatives[0].score - other.score, {**changes, index: other})
            for rank, other in enumerate(alternatives[1:], 1)
            for loss, changes in best[: size // rank]
        ]
        best = heapq.nsmallest(size, best + changed, key=lambda way: way[0])
    return [changes for _, changes in best]


def _concatenate(chunks: Sequence[Translation], starts: Sequence[int], compose: Compose) -> Translation:
    words: list[str] = []
    copies: dict[int, int] = {}
    for chunk, start in zip(chunks, starts, strict=False):
        copies.update((len(words) + position, start + token) for position, token in chunk._copies.items())
        words += chunk.words
    score = sum(chunk.score for chunk in chunks)
    whole = Translation("", tuple(words), score, copies, partial(_features, chunks), partial(_structure, chunks))
    whole.text = compose(whole, chunks)
    return whole


def _features(chunks: Sequence[Translation]) -> dict[str, float]:
    sums: dict[str, float] = {}
    for chunk in chunks:
        for name, value in chunk.features.items():
            sums[name] = sums.get(name, 0.0) + value
    return sums


def _structure(chunks: Sequence[Translation]) -> Structure:
    source: list[str] = []
    alignment: list[tuple[int, int]] = []
    units: list[Unit] = []
    written = 0
    for chunk in chunks:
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
