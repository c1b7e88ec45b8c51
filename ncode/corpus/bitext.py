"""Sentences and sentence pairs as flat integer arrays: the form in which training holds one shard of a corpus."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, fields, replace
from itertools import chain, pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int32]
Arrays = Mapping[str, NDArray[Any]]
Link = tuple[int, int]


def flatten(rows: Iterable[Sequence[int]]) -> tuple[Ints, Ints]:
    """The rows end to end, and where each starts (with the total length last)."""
    listed = list(rows)
    starts = np.cumsum([0, *map(len, listed)]).astype(np.int32)
    return np.fromiter(chain.from_iterable(listed), np.int32, starts[-1]), starts


def unflatten(values: NDArray[Any], starts: Ints) -> Iterator[list[Any]]:
    listed = values.tolist()
    return (listed[start:end] for start, end in pairwise(starts.tolist()))


def distinct(values: NDArray[Any]) -> NDArray[Any]:
    """As `np.unique`, which hashes since NumPy 2.3 and then is far slower on many distinct values."""
    ordered = np.sort(values)
    return np.compress(np.append(True, ordered[1:] != ordered[:-1])[: len(ordered)], ordered)


def with_prefix(prefix: str, arrays: Arrays) -> dict[str, NDArray[Any]]:
    return {f"{prefix}.{name}": array for name, array in arrays.items()}


def under_prefix(prefix: str, arrays: Arrays) -> dict[str, NDArray[Any]]:
    return {name[len(prefix) + 1 :]: array for name, array in arrays.items() if name.startswith(f"{prefix}.")}


@dataclass(frozen=True)
class Text:
    """Sentence `i` is `words[starts[i]:starts[i + 1]]`. The optional arrays run beside `words`."""

    words: Ints
    starts: Ints
    tags: Ints | None = None
    heads: Ints | None = None  # positions inside the sentence; -1 for a root
    relations: Ints | None = None

    def __len__(self) -> int:
        return len(self.starts) - 1

    def __iter__(self) -> Iterator[list[int]]:
        return unflatten(self.words, self.starts)

    def sentence_numbers(self) -> Ints:
        """For each word, its sentence."""
        return np.repeat(np.arange(len(self), dtype=np.int32), np.diff(self.starts))

    def to_arrays(self) -> dict[str, Ints]:
        return {field.name: array for field in fields(self) if (array := getattr(self, field.name)) is not None}

    @classmethod
    def from_arrays(cls, arrays: Arrays) -> Text:
        return cls(**arrays)


@dataclass(frozen=True)
class Bitext:
    """Sentence pairs, neither side empty, with their word alignments."""

    source: Text
    target: Text
    links: Ints  # rows of (source position, target position), sorted and distinct within a pair
    link_starts: Ints
    numbers: Ints  # each pair's index in the user's files, which differs once pairs have been skipped

    def __len__(self) -> int:
        return len(self.source)

    def alignments(self) -> Iterator[list[Link]]:
        return ([(i, j) for i, j in links] for links in unflatten(self.links, self.link_starts))

    def to_arrays(self) -> dict[str, Ints]:
        sides = with_prefix("source", self.source.to_arrays()) | with_prefix("target", self.target.to_arrays())
        return sides | {"links": self.links, "link_starts": self.link_starts, "numbers": self.numbers}

    @classmethod
    def from_arrays(cls, arrays: Arrays) -> Bitext:
        source, target = (Text.from_arrays(under_prefix(side, arrays)) for side in ("source", "target"))
        return cls(source, target, arrays["links"], arrays["link_starts"], arrays["numbers"])


def linked_positions(bitext: Bitext) -> tuple[Ints, Ints]:
    """For every link its places in the flat arrays of source and target words."""
    counts = np.diff(bitext.link_starts)
    source, target = (np.repeat(side.starts[:-1], counts) for side in (bitext.source, bitext.target))
    return source + bitext.links[:, 0], target + bitext.links[:, 1]


def with_links(bitext: Bitext, source: Ints, target: Ints) -> Bitext:
    """The pairs with other links, given as by `linked_positions`, in any order."""
    keys = distinct(source.astype(np.int64) << 32 | target)
    source, target = (keys >> 32).astype(np.int32), keys.astype(np.int32)
    pair = bitext.source.sentence_numbers()[source]
    links = np.stack([source - bitext.source.starts[pair], target - bitext.target.starts[pair]], axis=1)
    return replace(bitext, links=links, link_starts=np.searchsorted(source, bitext.source.starts).astype(np.int32))
