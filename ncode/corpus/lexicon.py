"""How often pairs of words occur: source words with the target words they are aligned to, or adjacent target words."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ncode.corpus.bitext import Arrays, Bitext, Ints, linked_positions
from ncode.corpus.table import Table
from ncode.corpus.vocabulary import UNKNOWN

Floats = NDArray[np.float64]
NULL = UNKNOWN  # what an unaligned word is aligned to; training text has no unknown words


def pair_keys(left: Ints, right: Ints) -> NDArray[np.int64]:
    return left.astype(np.int64) << 32 | right


def count_links(bitext: Bitext) -> Table:
    source_places, target_places = linked_positions(bitext)
    source, target = bitext.source.words, bitext.target.words
    lone_source, lone_target = np.delete(source, source_places), np.delete(target, target_places)
    left = np.concatenate([source[source_places], lone_source, np.full_like(lone_target, NULL)])
    right = np.concatenate([target[target_places], np.full_like(lone_source, NULL), lone_target])
    return Table.count(np.stack([left, right], axis=1))


@dataclass(frozen=True)
class PairCounts:
    keys: NDArray[np.int64]  # sorted
    counts: Floats
    left_totals: Floats
    right_totals: Floats

    @classmethod
    def of(cls, tables: Iterable[Table], left_size: int, right_size: int) -> PairCounts:
        table = Table.concatenate(tables)
        (left, right), counts = table.keys.T, table.values[:, 0]
        keys = pair_keys(left, right)
        order = np.argsort(keys)
        totals = np.bincount(left, counts, left_size), np.bincount(right, counts, right_size)
        return cls(keys[order], counts[order], *(total.astype(np.float64) for total in totals))

    @classmethod
    def from_arrays(cls, arrays: Arrays) -> PairCounts:
        return cls(**arrays)

    def pairs(self) -> tuple[Ints, Ints]:
        return (self.keys >> 32).astype(np.int32), self.keys.astype(np.int32)

    def count(self, left: Ints, right: Ints) -> Floats:
        wanted = pair_keys(left, right)
        found = np.minimum(np.searchsorted(self.keys, wanted), len(self.keys) - 1)
        return np.where(self.keys[found] == wanted, self.counts[found], 0.0)

    def conditionals(self, left: Ints, right: Ints) -> tuple[Floats, Floats]:
        """p(right | left) and p(left | right)."""
        count = self.count(left, right)
        return count / np.maximum(self.left_totals[left], 1), count / np.maximum(self.right_totals[right], 1)

    def association(self, left: Ints, right: Ints) -> Floats:
        """From 0 to 1: the geometric mean of both conditional probabilities."""
        forward, backward = self.conditionals(left, right)
        return np.sqrt(forward * backward)


def best_translations(links: PairCounts, most: int = 12) -> Arrays:
    """Between `starts`, each source word's commonest `targets`, with p(target | source) and p(source | target)."""
    source, target = links.pairs()
    order = np.lexsort((-links.counts, source))
    order = order[(source[order] != NULL) & (target[order] != NULL)]
    order = order[np.arange(len(order)) - np.searchsorted(source[order], source[order]) < most]
    forward, backward = (values.astype(np.float32) for values in links.conditionals(source[order], target[order]))
    starts = np.searchsorted(source[order], np.arange(len(links.left_totals) + 1)).astype(np.int32)
    return {"starts": starts, "targets": target[order], "forward": forward, "backward": backward}
