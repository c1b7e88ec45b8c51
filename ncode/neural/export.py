"""Lays out the trained weights as `native/neural/networks.h` reads them."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from ncode.corpus.bitext import Arrays, under_prefix
from ncode.neural.settings import WIDTH_STEP


def export_networks(checkpoint: Arrays, lexicon: Arrays) -> Arrays:
    """The model's part, from what a round of training left."""
    weights = under_prefix("average", checkpoint)
    part = {name: lexicon[name] for name in ("source_layout", "target_rows", "log_frequencies")}
    for name, array in weights.items():
        layer, _, kind = name.rpartition(".")
        if not layer:
            part[name] = array
        elif kind == "weight":
            part[layer] = _panels(array, weights[f"{layer}.bias"])
        elif kind.startswith("weight_ih_l0"):  # an LSTM becomes one layer over its input and its last state
            way = kind.removeprefix("weight_ih_l0")
            bias = weights[f"{layer}.bias_ih_l0{way}"] + weights[f"{layer}.bias_hh_l0{way}"]
            part[layer + way] = _panels(np.hstack([array, weights[f"{layer}.weight_hh_l0{way}"]]), bias)
    return part


def _panels(matrix: NDArray[np.float32], bias: NDArray[np.float32]) -> NDArray[np.float32]:
    return np.column_stack([matrix, bias]).reshape(-1, WIDTH_STEP, matrix.shape[1] + 1).transpose(0, 2, 1).ravel()
