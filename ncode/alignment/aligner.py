"""Word alignment: a Bayesian HMM with fertilities in both directions, joined by grow-diag-final-and."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ncode import _native
from ncode.corpus.bitext import Ints, Text

_CHAINS = 3
_EFFORT, _FEWEST_SWEEPS, _MOST_SWEEPS = 1500, 6, 40
_TINY = 50  # distinct sentences


def align_one_way(source: Text, target: Text, seed: int, reverse: bool = False, entries: int = 0) -> Ints:
    """For each target word its source position from 1, or 0 for none; with `reverse`, the other way round.

    The last pairs may be the `entries` of a dictionary, which say nothing about word order.
    """
    given, generated = (target, source) if reverse else (source, target)
    sweeps = int(np.clip(round(_EFFORT / max(len(given) - entries, 1) ** 0.5), _FEWEST_SWEEPS, _MOST_SWEEPS))
    early = max(2, sweeps // 4)
    # The diagonal is the best guess for a tiny corpus, and sweeps with words alone would forget it.
    tiny = len(given) < 10_000 and len(set(map(tuple, given))) < _TINY
    return _native.align(given, generated, _CHAINS, 0 if tiny else early, early, sweeps, seed % 2**64, entries)


def symmetrize(source: Text, target: Text, forward: Ints, backward: Ints) -> tuple[Ints, Ints]:
    """The links of all pairs as rows of (source position, target position), and where each pair's links start."""
    positions, starts = _native.symmetrise(source, target, forward, backward)
    return positions.reshape(-1, 2), starts


def join_texts(texts: Sequence[Text]) -> Text:
    """Several shards as one block, since the aligner does better the more it sees at once."""
    starts = np.cumsum(np.concatenate([[0], *(np.diff(text.starts) for text in texts)]))
    return Text(np.concatenate([text.words for text in texts]), starts.astype(np.int32))
