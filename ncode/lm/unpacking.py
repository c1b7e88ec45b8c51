"""The inverse of `levels.pack`. The cells are described in `native/lm/layout.h`."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from ncode.errors import NcodeError
from ncode.lm.levels import Floats, Level

WORD_ROWS = 2
VACANT_KEY = 0


def unpack(arrays: Mapping[str, Any]) -> list[Level]:
    if "kenlm" in arrays:
        raise NcodeError("a KenLM binary model cannot list its n-grams; train with its ARPA file instead")
    quantised = "quantised" in arrays
    cells, entry_cells = (np.asarray(arrays["quantised"]), 1) if quantised else (np.asarray(arrays["cells"]), 3)
    order, size = cells[:WORD_ROWS].tolist()
    entries = WORD_ROWS + entry_cells * np.arange(size)
    length_starts = [*cells[entries[-1] + entry_cells :][: order - 1].tolist(), len(cells)]
    keys, words_of_keys = np.unique(_entries(cells, entries)[0], return_index=True)
    contexts, words = np.zeros(size, np.int32), np.arange(size, dtype=np.int32)
    listed = np.isin(words, words_of_keys)  # the other words share the entry of the unknown word
    levels = []
    for start in length_starts:
        _, scores, next_states = _entries(cells, entries)
        states = np.flatnonzero((next_states >= start) & listed)
        weights, slots, first_entries = _headers(cells, next_states[states])
        backoffs = np.zeros(len(entries), np.float32)
        backoffs[states] = np.where(weights == 0, -0.0, weights)
        levels.append(Level(contexts, words, np.where(listed, scores, np.nan), backoffs))

        entries = np.repeat(first_entries - entry_cells * (np.cumsum(slots) - slots), slots)
        entries += entry_cells * np.arange(len(entries))
        found = _entries(cells, entries)[0]
        used = found != VACANT_KEY
        entries, contexts = entries[used], np.repeat(states, slots)[used].astype(np.int32)
        words = words_of_keys[np.searchsorted(keys, found[used])].astype(np.int32)
        listed = np.ones(len(entries), np.bool_)
    return levels


def _entries(cells: Any, at: Any) -> tuple[Any, Floats, Any]:
    """Their keys, scores and next states."""
    if cells.dtype == np.uint32:
        return cells[at], cells[at + 1].view(np.float32), cells[at + 2].astype(np.int64)
    packed = cells[at].view(np.int64)
    return packed >> 40, (packed >> 28 & 4095).astype(np.float32) / -128, packed & (1 << 28) - 1


def _headers(cells: Any, at: Any) -> tuple[Floats, Any, Any]:
    """The records' back-offs, numbers of slots, and where their entries begin."""
    if cells.dtype == np.uint32:
        slots = cells[at + 2].astype(np.int64)
        return cells[at].view(np.float32), slots, at + 4 + slots // 4
    packed = cells[at].view(np.int64)
    slots = (packed >> 38 & 63) << (packed >> 44 & 15)
    return (packed >> 28 & 1023).astype(np.float32) / -64, slots, at + (slots // 4 + 7) // 4
