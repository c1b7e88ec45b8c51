"""Aligned pairs in a fraction of their bytes, as a model's memory keeps them."""

from __future__ import annotations

import zlib

import numpy as np

from ncode.corpus.bitext import Arrays, Bitext

_RISING = ("source.starts", "target.starts", "link_starts", "numbers")  # these are stored as differences


def compress(bitext: Bitext) -> Arrays:
    """Each array as its numbers' first bytes, then their second, and so on, since the high bytes shrink most."""
    stored = {}
    for name, array in bitext.to_arrays().items():
        values = (np.diff(array, prepend=0) if name in _RISING else array.ravel()).astype(np.int32)
        stored[name] = np.frombuffer(zlib.compress(values.view(np.uint8).reshape(-1, 4).T.tobytes(), 1), np.uint8)
    return stored


def decompress(stored: Arrays) -> Bitext:
    if stored["links"].ndim == 2:  # format 2 did not compress them
        return Bitext.from_arrays(stored)
    arrays = {}
    for name, data in stored.items():
        values = np.frombuffer(zlib.decompress(data.data), np.uint8).reshape(4, -1).T.copy().view(np.int32).ravel()
        arrays[name] = values.cumsum(dtype=np.int32) if name in _RISING else values
    return Bitext.from_arrays(arrays | {"links": arrays["links"].reshape(-1, 2)})
