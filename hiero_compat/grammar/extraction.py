"""Rule extraction: a shard's labelled phrases in, its counted rules out."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from hiero_compat import _native
from hiero_compat.grammar.counts import RuleCounts, rule_keys
from hiero_compat.grammar.lexicon import word_weights
from hiero_compat.grammar.phrases import SPANS, renumber_labels
from hiero_compat.grammar.symbols import GENERIC_LABEL
from hiero_compat.grammar.totals import Floats
from hiero_compat.settings import ExtractionSettings
from ncode.corpus.bitext import Arrays, Bitext, Ints
from ncode.corpus.lexicon import PairCounts

BATCH_PHRASES = 2_000  # so that the occurrences of their rules fit the processor's cache


def extract_rules(
    inputs: tuple[Arrays, Arrays], labels: Arrays, lexicon: Arrays, limits: ExtractionSettings, spans: bool
) -> Arrays:
    """From a shard and its phrases, the columns of merged `RuleCounts`."""
    bitext, phrases = Bitext.from_arrays(inputs[0]), inputs[1]["phrases"]
    numbers, weights = renumber_labels(inputs[1], labels), _phrase_weights(bitext, phrases, lexicon)
    batches = [
        _occurrences(bitext, phrases[rows], numbers[rows], weights[rows], limits, spans).merged()
        for rows in _batches(phrases)
    ]
    return vars(RuleCounts.concatenate(batches).merged())


def _batches(phrases: Ints) -> Iterator[slice]:
    """Runs of the phrases of whole pairs."""
    cuts = np.unique(np.searchsorted(phrases[:, 0], phrases[BATCH_PHRASES::BATCH_PHRASES, 0]))
    return (slice(first, last) for first, last in pairwise([0, *cuts.tolist(), len(phrases)]))


def _phrase_weights(bitext: Bitext, phrases: Ints, lexicon: Arrays) -> Floats:
    columns = []
    for side, weights in zip(SPANS, word_weights(bitext, PairCounts.from_arrays(lexicon)), strict=True):
        spans = phrases[:, SPANS[side]] + getattr(bitext, side).starts[phrases[:, :1]]
        columns.append(np.diff(np.append(0, np.cumsum(weights))[spans], axis=1))
    return np.hstack(columns)


def _occurrences(
    bitext: Bitext, phrases: Ints, labels: Ints, weights: Floats, limits: ExtractionSettings, spans: bool
) -> RuleCounts:
    used, source, target, links = _native.generalise(bitext, phrases.reshape(-1), limits)
    used = used.reshape(-1, 1 + limits.max_nonterminals)  # -1, for no gap, picks what is appended below
    source, target = source.reshape(-1, limits.max_source_symbols), target.reshape(-1, limits.max_phrase_length)
    weights = np.append(weights, [[0, 0]], axis=0)
    lexical = weights.take(used[:, 0], axis=0)
    for gap in used.T[1:]:
        lexical -= weights.take(gap, axis=0)
    log_lengths = np.log(np.append(phrases[:, 2] - phrases[:, 1], 1))[used if spans else used[:, :0]]
    source_hash, rule_labels = _native.hash_rows(source), np.append(labels, np.int32(GENERIC_LABEL))[used]
    sides_hash = source_hash * np.uint64(3) + _native.hash_rows(target)
    return RuleCounts(
        keys=rule_keys(source_hash, sides_hash, rule_labels),
        labels=rule_labels,
        source=source,
        target=target,
        source_hash=source_hash,
        sides_hash=sides_hash,
        counts=np.ones(len(used)),
        lexical=lexical.astype(np.float32),
        links=links.reshape(target.shape),
        means=log_lengths,
        squares=np.zeros_like(log_lengths),
    )
