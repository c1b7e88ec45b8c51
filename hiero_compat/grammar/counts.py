"""Counted rules in columns, which can be cut by source side and merged in any grouping."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from hiero_compat import _native
from hiero_compat.grammar.span_model import Moments, merge_moments
from hiero_compat.grammar.totals import LOW_BITS, Floats, Hashes, concatenate_columns
from ncode.corpus.bitext import Ints


@dataclass(frozen=True)
class RuleCounts:
    """A row for each rule. Once merged, rows are distinct and sorted by `keys`."""

    keys: Hashes  # see `rule_keys`
    labels: Ints  # of the left side, then of each gap
    source: Ints
    target: Ints
    source_hash: Hashes  # of the source side without labels
    sides_hash: Hashes  # of both sides without labels
    counts: Floats
    lexical: NDArray[np.float32]  # log weights of the source and of the target
    links: NDArray[np.uint16]  # for each target symbol, a bit for each source symbol
    means: Floats  # no columns without the span model
    squares: Floats

    def __len__(self) -> int:
        return len(self.counts)

    @property
    def moments(self) -> Moments:
        return Moments(self.means, self.squares)

    def select(self, rows: NDArray[np.intp]) -> RuleCounts:
        return RuleCounts(**{name: column.take(rows, axis=0) for name, column in vars(self).items()})

    @classmethod
    def concatenate(cls, tables: Sequence[RuleCounts]) -> RuleCounts:
        return cls(**concatenate_columns([vars(table) for table in tables]))

    def merged(self) -> RuleCounts:
        """Equal rules become one, with the links and lexical weights of its best-aligned occurrence."""
        if not len(self):
            return self
        order = np.argsort(self.keys, kind="stable")  # which is quick on sorted runs
        keys = self.keys[order]
        firsts = np.flatnonzero(np.append(True, keys[1:] != keys[:-1]))
        counts, quality = self.counts[order], (self.lexical[:, 0] + self.lexical[:, 1])[order]
        is_best = quality == np.repeat(np.maximum.reduceat(quality, firsts), np.diff(firsts, append=len(self)))
        best = order[np.minimum.reduceat(np.where(is_best, np.arange(len(self)), len(self)), firsts)]
        means, squares = merge_moments(counts, Moments(self.means[order], self.squares[order]), firsts)
        return replace(self.select(best), counts=np.add.reduceat(counts, firsts), means=means, squares=squares)

    def generic(self) -> RuleCounts:
        """The same rules with X for every label."""
        labels = np.zeros_like(self.labels)
        return replace(self, labels=labels, keys=rule_keys(self.source_hash, self.sides_hash, labels)).merged()


def rule_keys(source_hash: Hashes, sides_hash: Hashes, labels: Ints) -> Hashes:
    """A hash of the whole rule whose highest bits are its source side's, so that a partition has all of that side."""
    low = np.uint64((1 << LOW_BITS) - 1)
    return source_hash & ~low | with_labels(sides_hash, labels) & low


def with_labels(hashes: Hashes, labels: Ints) -> Hashes:
    return hashes ^ _native.hash_rows(labels)
