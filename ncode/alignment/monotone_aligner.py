"""Alignment without crossings, for characters: each source symbol gives a run of target symbols, which may be empty.

The probabilities of the runs are learnt by expectation maximisation, as in Jiampojamarn, Kondrak and Sherif (2007).
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ncode.corpus.bitext import Ints, Text, distinct

Floats = NDArray[np.float64]
ITERATIONS = 8
LONGEST_RUN = 10  # as long as a tuple's target side
#: The cost of an empty run, and of each further symbol in a run. Without it a rare symbol takes all around it.
PENALTY = 0.3
FLOOR = 1e-7
BATCH = 2000
_MULTIPLIER = np.uint64(0x9E3779B97F4A7C15)


@dataclass(frozen=True)
class _Batch:
    """Pairs whose sources are equally long, and whose targets are."""

    places: Ints  # pair, target position: the place in the flat array of target symbols
    kinds: NDArray[np.uint64]  # the hash of each distinct source symbol with a run
    runs: Ints  # length of the run, source position, target position where it starts, pair: an index into `kinds`


def align_monotone(source: Text, target: Text) -> Ints:
    """For each target symbol its source position from 1, or 0 if its pair is too lopsided to align."""
    batches = list(_batches(source, target))
    kinds = distinct(np.concatenate([np.empty(0, np.uint64), *(batch.kinds for batch in batches)]))
    numbers = [np.searchsorted(kinds, batch.kinds) for batch in batches]
    symbols = np.unique(kinds >> np.uint64(40), return_inverse=True)[1]
    probabilities = np.ones(len(kinds))
    for _ in range(ITERATIONS):
        counts = np.zeros(len(kinds))
        for batch, number in zip(batches, numbers, strict=True):
            expected = _posteriors(_weights(batch, probabilities[number]))
            counts[number] += np.bincount(batch.runs.ravel(), expected.ravel(), len(number))
        probabilities = counts / (np.bincount(symbols, counts)[symbols] + FLOOR) + FLOOR
    positions = np.zeros(len(target.words), np.int32)
    for batch, number in zip(batches, numbers, strict=True):
        positions[batch.places] = _best(np.log(_weights(batch, probabilities[number])))
    return positions


def _batches(source: Text, target: Text) -> Iterator[_Batch]:
    lengths = np.stack([np.diff(source.starts), np.diff(target.starts)], axis=1)
    usual = int(np.ceil(lengths[:, 1].sum() / lengths[:, 0].sum() + 1.5))
    shapes, shape_of = np.unique(lengths, axis=0, return_inverse=True)
    for number, (sources, targets) in enumerate(shapes.tolist()):
        longest = min(max(usual, -(-targets // sources) + 1), LONGEST_RUN, targets)
        if longest * sources < targets:
            continue
        pairs = np.flatnonzero(shape_of.ravel() == number)
        for chosen in np.array_split(pairs, -(-len(pairs) // BATCH)):
            places = target.starts[chosen, None] + np.arange(targets)
            symbols = source.words[source.starts[chosen, None] + np.arange(sources)].T.astype(np.uint64)
            padded = np.pad(target.words[places].T, ((0, longest), (0, 0))).astype(np.uint64)
            hashes = np.zeros((longest + 1, targets + 1, len(chosen)), np.uint64)
            for length in range(longest):
                hashes[length + 1] = (hashes[length] + padded[length : length + targets + 1] + 1) * _MULTIPLIER
            keys = symbols[None, :, None] << np.uint64(40) | hashes[:, None] >> np.uint64(24)
            kinds, runs = np.unique(keys, return_inverse=True)
            yield _Batch(places, kinds, runs.reshape(keys.shape).astype(np.int32))


def _weights(batch: _Batch, probabilities: Floats) -> Floats:
    penalties: Floats = PENALTY ** np.abs(np.arange(len(batch.runs)) - 1.0)
    return probabilities[batch.runs] * penalties[:, None, None, None]


def _posteriors(weights: Floats) -> Floats:
    """Forward and backward, scaled at each source position."""
    lengths, sources, ends, pairs = weights.shape
    forward, backward = np.zeros((sources + 1, ends, pairs)), np.zeros((ends, pairs))
    forward[0, 0] = backward[-1] = 1
    for i in range(sources):
        for length in range(lengths):
            forward[i + 1, length:] += (forward[i] * weights[length, i])[: ends - length]
        forward[i + 1] /= forward[i + 1].max(axis=0)
    onward = np.zeros_like(weights)
    for i in reversed(range(sources)):
        for length in range(lengths):
            onward[length, i, : ends - length] = weights[length, i, : ends - length] * backward[length:]
        backward = onward[:, i].sum(axis=0)
        backward /= backward.max(axis=0)
    onward *= forward[:-1]
    posteriors: Floats = onward / np.maximum(onward.sum(axis=(0, 2), keepdims=True), 1e-300)
    return posteriors


def _best(scores: Floats) -> Ints:
    """By pair and target position. Scores are rounded, so that a tie, as over a doubled letter, always ends alike."""
    lengths, sources, ends, pairs = scores.shape
    scores = np.round(scores * 1024)
    best, choices = np.full((ends, pairs), -np.inf), []
    best[0] = 0
    for i in range(sources):
        ways = np.full((lengths, ends, pairs), -np.inf)
        for length in range(lengths):
            ways[length, length:] = (best + scores[length, i])[: ends - length]
        best = ways.max(axis=0)
        choices.append(ways.argmax(axis=0))
    end, positions = np.full(pairs, ends - 1), np.zeros((pairs, ends - 1), np.int32)
    for choice in reversed(choices):
        end = end - choice[end, np.arange(pairs)]
        positions += np.arange(ends - 1) >= end[:, None]
    return positions
