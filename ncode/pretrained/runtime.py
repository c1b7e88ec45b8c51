"""Runs the exported network in ONNX Runtime, one step at a time, for the hypotheses of many sentences."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import onnxruntime
from numpy.typing import NDArray

from ncode.pretrained.subwords import LONGEST

Floats = NDArray[np.float32]
_MASKED = np.float32(-1e9)
_DROP_SHARE = 0.75  # finished sentences are dropped from the arrays when no more than this share is left


class Network:
    """Threads may share it. Each call runs on the thread that makes it."""

    def __init__(self, arrays: Mapping[str, memoryview]) -> None:
        width, self.heads, self.head_width = arrays["shape"]
        self._embeddings = np.asarray(arrays["embeddings"]).reshape(-1, width)
        self._scales = np.asarray(arrays["embedding_scales"]).reshape(len(self._embeddings), 1)
        sides = ("encoder", "decoder")
        self._positions = {side: np.asarray(arrays[f"{side}_positions"]).reshape(-1, width) for side in sides}
        self.distances = {side: np.asarray(arrays[f"{side}_distances"]).reshape(self.heads, -1) for side in sides}
        self.encoder, self.decoder = (_session(bytes(arrays[side])) for side in sides)
        #: The most subwords of a source or a target.
        self.longest = len(self._positions["decoder"])

    def embed(self, side: str, subwords: Sequence[int], positions: Any) -> Floats:
        states: Floats = self._embeddings[subwords] * self._scales[subwords] + self._positions[side][positions]
        return states


class Decoding:
    """Encodes the sources, and keeps what the hypotheses have written so far."""

    def __init__(self, network: Network, sources: Sequence[Sequence[int]]) -> None:
        self._network, self._written = network, 0
        owners = np.repeat(np.arange(len(sources)), list(map(len, sources)))
        layout, places = _layout(owners, len(sources))
        span = np.arange(layout["places"].shape[1])
        lengths = np.array(list(map(len, sources)))
        padding = np.where(span < lengths[:, None], np.float32(0), _MASKED)[:, None, None]
        bias = network.distances["encoder"][:, LONGEST - 1 + span - span[:, None]] + padding
        states = network.embed("encoder", [number for source in sources for number in source], places)
        encoded = network.encoder.run(None, {"states": states, "bias": bias, **layout})
        names = [output.name for output in network.encoder.get_outputs()]
        self._sources = {**dict(zip(names, encoded, strict=True)), "source_bias": padding}
        self._kept = np.arange(len(sources))
        nothing = np.zeros((1, network.heads, 0, network.head_width), np.float32)
        self._past = {name.replace("source", "past"): nothing for name in names}

    def step(self, sentences: Sequence[int], parents: Sequence[int], subwords: Sequence[int]) -> tuple[Floats, Floats]:
        """For each hypothesis, the log probabilities of the next subword and the attention to the source's.

        A hypothesis is of one of the `sentences`, which are sorted, and adds a subword to its parent: a hypothesis of
        the last step, or 0 in the first.
        """
        network, active = self._network, np.unique(sentences)
        if len(active) <= _DROP_SHARE * len(self._kept):
            left = np.searchsorted(self._kept, active)
            self._sources, self._kept = {name: array[left] for name, array in self._sources.items()}, active
        layout, _ = _layout(np.searchsorted(self._kept, sentences), len(self._kept))
        inputs = {
            "states": network.embed("decoder", subwords, self._written),
            "bias": network.distances["decoder"][:, None, LONGEST - 1 - self._written : LONGEST],
            "parents": np.array(parents, np.int64),
        }
        scores, attention, *present = network.decoder.run(None, inputs | layout | self._sources | self._past)
        self._past, self._written = dict(zip(self._past, present, strict=True)), self._written + 1
        return scores, attention.reshape(-1, attention.shape[-1])[layout["rows"]]


def _layout(owners: NDArray[np.int64], count: int) -> tuple[dict[str, NDArray[np.int64]], NDArray[np.int64]]:
    """`places` is a table of each sentence's rows, and `rows` finds them in it. Also each row's column there."""
    columns = np.arange(len(owners)) - np.searchsorted(owners, owners)
    places = np.zeros((count, columns.max() + 1), np.int64)
    places[owners, columns] = np.arange(len(owners))
    return {"places": places, "rows": owners * places.shape[1] + columns}, columns


def _session(model: bytes) -> Any:
    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads, options.log_severity_level = 1, 4
    options.enable_mem_pattern = False  # no two steps have the same shapes
    try:
        return onnxruntime.InferenceSession(model, options, providers=["CPUExecutionProvider"])
    except Exception as error:  # its errors have no common class
        raise ValueError("ONNX Runtime cannot load the network") from error
