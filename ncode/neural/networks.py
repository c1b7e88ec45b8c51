"""The networks in PyTorch: one encoder, a decoder in each direction, and three classifiers of tuples.

`native/neural/` computes the same scores from the same arrays, by the names that they have here.
"""

from __future__ import annotations

from typing import Any

import numpy as np
import torch
from numpy.typing import NDArray
from torch import Tensor, nn
from torch.nn import functional

from ncode.corpus.bitext import Arrays
from ncode.neural.examples import Batch, Choices, Indices
from ncode.tuples.extraction import MAX_TARGET


class Dropout(nn.Module):
    """Draws a byte for each value, which takes a fifth of the time of PyTorch's own on a CPU."""

    def __init__(self, share: float) -> None:
        super().__init__()
        self.threshold = round(256 * share)

    def forward(self, values: Tensor) -> Tensor:
        if not self.training or not self.threshold:
            return values
        bits = torch.empty(values.numel() // 8, dtype=torch.int64, device=values.device).random_(-(2**63), None)
        kept = bits.view(torch.uint8).view(values.shape).ge_(self.threshold)
        return values * kept.to(values.dtype).mul_(256 / (256 - self.threshold))


def normalised(values: Tensor) -> Tensor:
    return functional.layer_norm(values, values.shape[-1:])


class Decoder(nn.Module):
    """Two LSTMs, each followed by attention. Nothing is fed back, so each layer runs over a whole batch at once."""

    def __init__(self, width: int, drop: Dropout) -> None:
        super().__init__()
        self.drop = drop
        self.lower, self.upper = nn.LSTM(width, width), nn.LSTM(2 * width, width)
        self.lower_query, self.upper_query = nn.Linear(width, width), nn.Linear(width, width)
        self.output = nn.Linear(3 * width, width)

    def forward(self, words: Tensor, source: Tensor) -> tuple[Tensor, Tensor, Tensor]:
        """By step and pair: the state, the vector that scores the next word, and the lower attention."""
        lower = self.lower(self.drop(words))[0]
        attention, first = self._attend(self.lower_query(lower), source)
        both = self.drop(torch.cat([lower, first], -1))
        state = lower + self.upper(both)[0]
        _, second = self._attend(self.upper_query(state), source)
        return state, normalised(self.output(self.drop(torch.cat([state, first, second], -1)))), attention

    @staticmethod
    def _attend(queries: Tensor, source: Tensor) -> tuple[Tensor, Tensor]:
        weights = (queries.transpose(0, 1) @ source.mT * source.shape[-1] ** -0.5).softmax(-1)
        return weights.transpose(0, 1), (weights @ source).transpose(0, 1)


class Classifier(nn.Module):
    """Makes the vector that scores a source side's tuples."""

    def __init__(self, inputs: int, width: int) -> None:
        super().__init__()
        self.hidden, self.output = nn.Linear(inputs * width, width), nn.Linear(width, width)

    def forward(self, inputs: Tensor) -> Tensor:
        vector: Tensor = self.output(self.hidden(inputs[:, : self.hidden.in_features]).relu())
        return vector


class Networks(nn.Module):
    """`lexicon` has each side's `rows` (see `affixes.py`) and the target words' `log_frequencies`."""

    def __init__(self, lexicon: Arrays, width: int, dropout: float) -> None:
        super().__init__()
        self.lexicon, self.drop = lexicon, Dropout(dropout)
        self.source_table, self.target_table, self.length_table = (
            nn.Parameter(torch.randn(int(rows), width) * 0.3 * width**-0.5)
            for rows in (lexicon["source_layout"].sum(), lexicon["target_layout"].sum(), MAX_TARGET + 1)
        )
        self.input_scale = width**0.5 / 2
        self.encoder, self.encoder_output = nn.LSTM(width, width, bidirectional=True), nn.Linear(2 * width, width)
        self.decoders = nn.ModuleList(Decoder(width, self.drop) for _ in range(2))
        # They see the tuple's source words; also the target before the tuple; also the target after it.
        self.classifiers = nn.ModuleList(Classifier(inputs, width) for inputs in (1, 2, 3))

    def forward(
        self, batch: Batch, source_rows: Indices, choices: Choices, words: Indices, biases: NDArray[np.float32]
    ) -> tuple[Tensor, Tensor, Tensor]:
        """Logits of the `words` for each of `batch.targets`; log probabilities of their alignment; and those of each
        classifier's tuples. The `words` have the `biases`.
        """
        needed = np.concatenate([words, batch.read.ravel(), choices.words])
        distinct, places = np.unique(needed, return_inverse=True)
        embedded = self._embed(self.target_table, self.lexicon["target_rows"][distinct])
        outputs, inputs, in_tuples = map(self._tensor, np.split(places, [len(words), len(words) + batch.read.size]))
        read = (embedded.index_select(0, inputs) * self.input_scale).view(*batch.read.shape, -1)

        source = self._encode(source_rows)
        decoded = [decoder(each, source) for decoder, each in zip(self.decoders, read, strict=True)]
        states, vectors, attention = (torch.stack(each).flatten(1, 2) for each in zip(*decoded, strict=True))
        real = np.flatnonzero(batch.predicted[0] >= 0)
        vectors = vectors.index_select(1, self._tensor(real)).flatten(0, 1)
        logits = functional.linear(vectors, embedded.index_select(0, outputs), self._tensor(biases))
        on_tuple = (attention * self._tensor(batch.aligned).flatten(1, 2)).sum(-1).index_select(1, self._tensor(real))

        spans = (self._tensor(batch.spans) @ source).flatten(0, 1)
        rows = self._tensor(np.vstack([batch.places, batch.borders])[:, choices.contested])
        around = torch.cat([each.index_select(0, row) for each, row in zip((spans, *states), rows, strict=True)], -1)
        return logits, (on_tuple + 1e-6).log(), self._choose(self.drop(around), choices, embedded, in_tuples)

    def _encode(self, rows: Indices) -> Tensor:
        words = self._embed(self.source_table, rows.reshape(-1, rows.shape[-1])).view(*rows.shape[:2], -1)
        words = self.drop(words * self.input_scale)
        states = self.encoder(words.transpose(0, 1))[0].transpose(0, 1)
        return normalised(self.encoder_output(self.drop(states)) + words)

    def _choose(self, around: Tensor, choices: Choices, embedded: Tensor, words: Tensor) -> Tensor:
        lengths = self._tensor(choices.lengths)
        targets = functional.embedding_bag(words, embedded, lengths.cumsum(0) - lengths, mode="sum")
        targets = targets + self.length_table.index_select(0, lengths)
        rivals = targets.index_select(0, self._tensor(choices.rivals.ravel()))
        vectors = torch.stack([classifier(around) for classifier in self.classifiers], -1)
        logits = (
            rivals.view(*choices.rivals.shape, targets.shape[1]) @ vectors + self._tensor(choices.priors)[..., None]
        )
        right = self._tensor(choices.right)[:, None].expand(-1, len(self.classifiers))
        return -functional.cross_entropy(logits, right, reduction="none").T

    def _embed(self, table: Tensor, rows: Indices) -> Tensor:
        return functional.embedding_bag(self._tensor(rows), table, mode="sum")

    def _tensor(self, array: NDArray[Any]) -> Tensor:
        return torch.from_numpy(array.astype(np.int64) if array.dtype.kind == "i" else array).to(
            self.source_table.device
        )
