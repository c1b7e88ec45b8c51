"""What the networks learn from: unfolded pairs, and batches of them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ncode.corpus.bitext import Arrays, Bitext, Ints, flatten
from ncode.corpus.vocabulary import BEGIN, END
from ncode.tuples.settings import MAX_CHOICES
from ncode.tuples.unfolding import Unfolded

Indices = NDArray[np.int64]
NO_TUPLE = 2**31 - 1
STRATA = np.array([*range(8), 10, 13, 17, 23, 31, 44, MAX_CHOICES])  # of a source side's tuples, the commonest first


@dataclass(frozen=True)
class Examples:
    """Sentence pairs cut into tuples. Each `*_starts` cuts the array that it is named after."""

    source: Ints
    source_starts: Ints  # by pair
    target: Ints
    target_starts: Ints  # by tuple
    positions: Ints  # in the source sentence
    position_starts: Ints  # by tuple
    tuples: Ints  # numbers in the inventory; those that it dropped come after its last
    tuple_starts: Ints  # by pair

    @classmethod
    def of(cls, shards: Sequence[tuple[Bitext, Unfolded, Ints]]) -> Examples:
        columns = [
            (
                (bitext.source.words, bitext.source.starts),
                (bitext.target.words, unfolded.target_starts),
                (unfolded.pieces // 3, unfolded.piece_starts),
                (numbers, unfolded.tuple_starts),
            )
            for bitext, unfolded, numbers in shards
        ]
        arrays = []
        for column in zip(*columns, strict=True):
            lengths = np.concatenate([np.diff(starts) for _, starts in column])
            arrays += [np.concatenate([values for values, _ in column]), np.append(0, np.cumsum(lengths))]
        return cls(*(array.astype(np.int32) for array in arrays))

    @classmethod
    def unaligned(cls, sources: Sequence[Sequence[int]], targets: Sequence[Sequence[int]]) -> Examples:
        """Each pair is one tuple, which no inventory has."""
        positions = flatten(range(len(source)) for source in sources)
        return cls(*flatten(sources), *flatten(targets), *positions, *flatten([NO_TUPLE] for _ in sources))

    @property
    def lengths(self) -> tuple[Ints, Ints]:
        """Of each pair's source and target."""
        return np.diff(self.source_starts), np.diff(self.target_starts[self.tuple_starts])


@dataclass(frozen=True)
class Batch:
    """Pairs whose sources are equally long. A decoder's *step* reads one word and predicts the next, or the end."""

    source: Indices  # pair, position; each ends in `END`
    read: Indices  # direction, step, pair
    predicted: Indices  # likewise; -1 beyond the end
    aligned: NDArray[np.bool_]  # direction, step, pair, position: the source words of the predicted word's tuple
    spans: NDArray[np.float32]  # pair, tuple, position: the weights of a mean over the tuple's source words
    places: Indices  # for each tuple, its row in `spans`, with the first two axes as one
    borders: Indices  # direction, tuple: the step that has read all up to the tuple, as `step * pairs + pair`
    tuples: Ints

    @property
    def targets(self) -> Indices:
        """The predicted words of one direction, then those of the other."""
        return self.predicted[self.predicted >= 0]


def runs(starts: Ints, chosen: Indices) -> tuple[Indices, Indices, Indices]:
    """For each item of the chosen runs: its index, which of them it is in, and its offset there."""
    lengths = starts[chosen + 1] - starts[chosen]
    owners = np.repeat(np.arange(len(chosen)), lengths)
    offsets = np.arange(len(owners)) - (np.cumsum(lengths) - lengths)[owners]
    return starts[chosen][owners] + offsets, owners, offsets


def make_batch(examples: Examples, pairs: Indices) -> Batch:
    count = len(pairs)
    words = examples.source[runs(examples.source_starts, pairs)[0]].reshape(count, -1)
    source = np.hstack([words, np.full((count, 1), END)])

    tuples, pair, rank = runs(examples.tuple_starts, pairs)
    pieces, owner, _ = runs(examples.position_starts, tuples)
    covers = np.zeros((len(tuples), source.shape[1]), bool)
    covers[owner, examples.positions[pieces]] = True
    spans = np.zeros((count, rank.max() + 1, source.shape[1]), np.float32)
    spans[pair, rank] = covers / covers.sum(axis=1, keepdims=True)

    first, end = (examples.target_starts[examples.tuple_starts[pairs + shift]] for shift in (0, 1))
    targets, owner, _ = runs(examples.target_starts, tuples)
    row, lengths = pair[owner], end - first
    predicted = np.full((2, lengths.max() + 1, count), -1)
    aligned = np.zeros((*predicted.shape, source.shape[1]), bool)
    for direction, step in enumerate((targets - first[row], end[row] - 1 - targets)):
        predicted[direction, step, row] = examples.target[targets]
        aligned[direction, step, row] = covers[owner]
    predicted[:, lengths, np.arange(count)] = END
    aligned[..., -1] = ~aligned.any(axis=-1)
    read = np.concatenate([np.full((2, 1, count), BEGIN), np.where(predicted < 0, END, predicted)[:, :-1]], axis=1)
    steps = np.stack([examples.target_starts[tuples] - first[pair], end[pair] - examples.target_starts[tuples + 1]])
    places = pair * spans.shape[1] + rank
    return Batch(source, read, predicted, aligned, spans, places, steps * count + pair, examples.tuples[tuples])


def group_pairs(examples: Examples, pairs: Indices, words: int, random: np.random.Generator) -> list[Indices]:
    """Batches of about so many words a side, in random order."""
    sources, targets = (lengths[pairs] for lengths in examples.lengths)
    # Similar targets save padding; equal ones would teach a different sentence length in every batch.
    order = np.lexsort((targets * random.uniform(0.85, 1.15, len(pairs)), sources))
    batches: list[Indices] = []
    for group in np.split(order, np.flatnonzero(np.diff(sources[order])) + 1):
        size = (sources[group].sum() + targets[group].sum()) / 2
        batches += np.array_split(pairs[group], min(max(round(size / words), 1), len(group)))
    return [batches[index] for index in random.permutation(len(batches))]


@dataclass(frozen=True)
class Choices:
    """The tuples that compete with those of a batch: the others of their source sides."""

    contested: Indices  # the tuples of the batch that have rivals
    rivals: Indices  # contested tuple, stratum: an index into `lengths`
    priors: NDArray[np.float32]  # likewise: log relative frequencies; -inf beyond the side's last tuple
    right: Indices  # the stratum of each contested tuple
    words: Indices  # the target words of the distinct rivals, end to end
    lengths: Indices


def find_choices(inventory: Arrays, tuples: Ints, random: np.random.Generator, strata: Indices = STRATA) -> Choices:
    """One rival is drawn from each stratum of ranks, and weighs as much as all of it."""
    starts = inventory["side_starts"]
    sides = np.minimum(np.searchsorted(starts, tuples, side="right"), len(starts) - 1) - 1
    first, sizes = starts[sides], starts[sides + 1] - starts[sides]
    contested = np.flatnonzero((tuples < starts[-1]) & (sizes > 1))
    first, ranks = first[contested, None], (tuples - first)[contested]
    borders = np.minimum(strata, sizes[contested, None])
    widths, right = np.diff(borders), np.searchsorted(strata, ranks, side="right") - 1
    drawn = np.where(widths > 0, borders[:, :-1] + (random.random(widths.shape) * widths).astype(int), 0)
    drawn[np.arange(len(right)), right] = ranks
    forward = inventory["scores"].reshape(starts[-1], -1)[first + drawn, 0]
    priors = np.where(widths > 0, forward + np.log(np.maximum(widths, 1)), -np.inf).astype(np.float32)
    distinct, rivals = np.unique(first + drawn, return_inverse=True)
    words = inventory["target_words"][runs(inventory["target_starts"], distinct)[0]]
    lengths = inventory["target_starts"][distinct + 1] - inventory["target_starts"][distinct]
    return Choices(contested, rivals.reshape(drawn.shape), priors, right, words, lengths)
