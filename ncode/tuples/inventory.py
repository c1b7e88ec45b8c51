"""The scored tuples of a model, grouped by source side. `native/tuples/inventory.h` reads the arrays."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from ncode.corpus.bitext import Arrays, Ints, with_prefix
from ncode.corpus.lexicon import NULL, Floats, PairCounts, pair_keys
from ncode.corpus.table import PAD, Table, find_rows, group_rows, row_hashes
from ncode.tuples.extraction import MAX_SOURCE, MAX_TARGET

DISCOUNT, UNSEEN_COUNT = 0.6, 0.1
ORIENTATION_PRIOR, UNIT_PRIOR = 1.5, 3.0  # in pseudo-counts
LEXICAL_FLOOR = 1e-6
FALLBACK_TUPLES = 2


def build_inventory(counts: Iterable[Table], lexicon: PairCounts, choices: int) -> Arrays:
    """The model's arrays under `model`, and what `tuple_numbers` needs. Tuples beyond `choices` are numbered last."""
    seen = Table.concatenate(counts)
    table = Table.concatenate([seen, _from_lexicon(seen.keys, lexicon)])
    count = table.values[:, :3].sum(axis=1)
    table = table.select(np.lexsort((row_hashes(table.keys), -count, *table.keys[:, MAX_SOURCE - 1 :: -1].T)))
    sources, targets, count = table.keys[:, :MAX_SOURCE], table.keys[:, MAX_SOURCE:], table.values[:, :3].sum(axis=1)
    new_side = np.append(True, (sources[1:] != sources[:-1]).any(axis=1))[: len(table)]
    side = np.cumsum(new_side) - 1
    kept = np.arange(len(table)) - np.flatnonzero(new_side)[side] < choices

    columns = [
        _relative_frequency(count, side),
        _relative_frequency(count, group_rows(targets)[1]),
        *_lexical_weights(sources, targets, lexicon),
        count == 1,
        count == 0,
        *_orientations(table.values[:, :3], side).T,
        *_orientations(table.values[:, 3:], side).T,
        np.log(UNIT_PRIOR / (count + UNIT_PRIOR)),
    ]
    model = {
        "sides": sources[new_side].ravel(),
        "side_starts": _starts(np.bincount(side[kept])),
        "target_starts": _starts((targets[kept] != PAD).sum(axis=1)),
        "target_words": targets[kept][targets[kept] != PAD],
        "scores": np.stack([column[kept].astype(np.float32) for column in columns], axis=1).ravel(),
    }
    hashes = row_hashes(table.keys)[np.argsort(~kept, kind="stable")]
    by_hash = np.argsort(hashes)
    index = {"hashes": hashes[by_hash], "numbers": by_hash.astype(np.int32), "counts": count[kept]}
    return with_prefix("model", model) | index


def tuple_numbers(inventory: Arrays, keys: Ints) -> Ints:
    """Tuples that were too long to count share the number after the last."""
    hashes, numbers = inventory["hashes"], inventory["numbers"]
    result = np.full(len(keys), len(hashes), np.int32)
    counted = keys[:, 0] != PAD
    result[counted] = numbers[np.searchsorted(hashes, row_hashes(keys[counted]))]
    return result


def with_units(inventory: Arrays, units: Iterable[Table]) -> Arrays:
    """The model's arrays, with log p(second | first) - log p(second) for the tuples that a split word's parts had."""
    counts, side_starts = inventory["counts"], inventory["model.side_starts"]
    table = Table.concatenate(units)
    table = table.select(table.keys.max(axis=1) < len(counts))
    first, second = table.keys.T
    side = np.repeat(np.arange(len(side_starts) - 1), np.diff(side_starts))
    alone = counts[second] / np.bincount(side, counts)[side[second]]
    together = (table.values[:, 0] - DISCOUNT + UNIT_PRIOR * alone) / (counts[first] + UNIT_PRIOR)
    keys = pair_keys(first, second)
    order = np.argsort(keys)
    model = {name.removeprefix("model."): array for name, array in inventory.items() if name.startswith("model.")}
    return model | {"unit_keys": keys[order], "unit_gains": np.log(together / alone)[order].astype(np.float32)}


def has_both_parts(inventory: Arrays, vocabulary_size: int) -> NDArray[np.bool_]:
    """For each source word, whether each of its two parts is a source side on its own."""
    sides = inventory["model.sides"].reshape(-1, MAX_SOURCE)
    alone = np.zeros(3 * vocabulary_size, bool)
    alone[sides[sides[:, 1] == PAD, 0]] = True
    return alone[1::3] & alone[2::3]


def _from_lexicon(seen: Ints, lexicon: PairCounts) -> Table:
    """The best lexicon entries of words that occur mostly inside longer tuples, so that they can stand alone."""
    source, target = lexicon.pairs()
    alone = seen[(seen[:, 1] == PAD) & (seen[:, 0] % 3 == 0), 0] // 3
    wanted = (np.bincount(alone, minlength=len(lexicon.left_totals)) < FALLBACK_TUPLES)[source]
    source, target = (words[wanted & (source != NULL) & (target != NULL)] for words in (source, target))
    order = np.lexsort((-lexicon.association(source, target), source))
    best = order[np.arange(len(source)) - np.searchsorted(source, source) < FALLBACK_TUPLES]
    keys = np.full((len(best), MAX_SOURCE + MAX_TARGET), PAD, np.int32)
    keys[:, 0], keys[:, MAX_SOURCE] = 3 * source[best], target[best]
    keys = keys[find_rows(seen, keys) < 0]
    return Table(keys, np.zeros((len(keys), 6)))


def _relative_frequency(count: Floats, group: NDArray[np.intp]) -> Floats:
    return np.log(np.maximum(count - DISCOUNT, UNSEEN_COUNT) / np.maximum(np.bincount(group, count), 1)[group])


def _lexical_weights(sources: Ints, targets: Ints, lexicon: PairCounts) -> tuple[Floats, Floats]:
    """In each direction, the log probability of each word given its best partner in the tuple, or `NULL`."""
    nulls = np.full((len(sources), 1), NULL, np.int32)
    source_words = np.hstack([np.where(sources == PAD, sources, sources // 3), nulls])
    target_words = np.hstack([targets, nulls])
    best_source, best_target = (
        np.where(words == PAD, 1, LEXICAL_FLOOR).astype(np.float32) for words in (source_words, target_words)
    )
    for i, source in enumerate(source_words.T):
        present = np.flatnonzero(source != PAD)
        for j, target in enumerate(target_words.T):
            rows = present[target[present] != PAD]
            forward, backward = lexicon.conditionals(source[rows], target[rows])
            best_target[rows, j] = np.maximum(best_target[rows, j], forward)
            best_source[rows, i] = np.maximum(best_source[rows, i], backward)
    return np.log(best_target[:, :-1]).sum(axis=1), np.log(best_source[:, :-1]).sum(axis=1)


def _orientations(counts: Floats, side: NDArray[np.intp]) -> Floats:
    """Log probabilities for each tuple, smoothed towards its source side's, and those towards the corpus's."""

    def smoothed(observed: Floats, prior: Floats) -> Floats:
        total: Floats = observed.sum(axis=-1, keepdims=True)
        return (observed + ORIENTATION_PRIOR * prior) / (total + ORIENTATION_PRIOR)

    by_side = np.stack([np.bincount(side, column) for column in counts.T], axis=1).astype(np.float64)
    return np.log(smoothed(counts, smoothed(by_side, smoothed(counts.sum(axis=0), np.full(3, 1 / 3)))[side]))


def _starts(lengths: NDArray[np.intp]) -> Ints:
    return np.append(0, np.cumsum(lengths)).astype(np.int32)
