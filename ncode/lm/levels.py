"""A back-off model as lists of n-grams: the form in which it is estimated, read, written and filtered."""

from __future__ import annotations

import contextlib
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ncode import _native
from ncode.corpus.bitext import Arrays, Ints
from ncode.corpus.vocabulary import UNKNOWN
from ncode.errors import NcodeError

Floats = NDArray[np.float32]


@dataclass(frozen=True)
class Level:
    """The distinct n-grams of one order. The first level lists every word of the vocabulary, in order.

    A score of NaN marks what the model does not list: such a word is `UNKNOWN` by another number, and such a longer
    n-gram is there only as the context of others, and scores by backing off. An n-gram is a state of the model if
    it is a context or has a back-off other than +0.0.
    """

    contexts: Ints  # the n-gram without its last word, as an index into the level below
    words: Ints  # its last word
    scores: Floats  # natural logarithms, like the back-offs
    backoffs: Floats

    def __len__(self) -> int:
        return len(self.words)

    @classmethod
    def of_words(cls, scores: Floats, backoffs: Floats) -> Level:
        return cls(np.zeros(len(scores), np.int32), np.arange(len(scores), dtype=np.int32), scores, backoffs)


def pack(levels: Sequence[Level], quantised: bool = False) -> Arrays:
    """The arrays that `ncode.lm.model.load` takes. A model that the quantised layout cannot hold stays exact."""
    columns = [(level.contexts, level.words, level.scores, level.backoffs) for level in levels]
    if quantised and not any(UNKNOWN in level.words for level in levels[1:]):
        with contextlib.suppress(OverflowError):
            return {"quantised": _native.quantise_ngrams(columns)}
    try:
        return {"cells": _native.pack_ngrams(columns)}
    except OverflowError:
        raise NcodeError("an n-gram model would exceed 16 GB; lower its order or give it less text") from None
