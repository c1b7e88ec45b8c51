"""Opening a stored n-gram model. This is on the path of `translate`, so it does without NumPy."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ncode._native import NgramModel

KENLM_FILE = "kenlm"  # the array that holds a whole binary file of KenLM


def load(arrays: Mapping[str, Any], file: Path | None = None) -> NgramModel:
    """The model that reads `arrays` in place. `file` is where they are stored."""
    if KENLM_FILE in arrays:
        from ncode.lm.kenlm_binary import load_binary

        return load_binary(arrays[KENLM_FILE], str(arrays["spellings"], "utf-8").split("\n"), file)
    return NgramModel(dict(arrays))  # a dictionary of its own keeps the buffers alive, whatever the mapping does


def fallback_orders(arrays: Mapping[str, Any]) -> list[int]:
    """The orders whose counts were too few or too even to estimate discounts from.

    Order 1 is among them for any small closed vocabulary, such as word classes, however much text there is.
    """
    return [int(order) for order in arrays.get("fallback_orders", ())]
