"""What is settled before training: the embedding tables, the held-out pairs, and how many steps there are."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count, islice

import numpy as np

from ncode.corpus.bitext import Arrays
from ncode.corpus.vocabulary import END, RESERVED, Vocabulary
from ncode.neural.affixes import embedding_rows
from ncode.neural.examples import Batch, Examples, Indices, group_pairs, make_batch
from ncode.neural.settings import NeuralSettings

WORDS_A_MINUTE = 220_000  # of each side, at the width 128, on one core of an AMD EPYC of 2021
MOST_OWN_ROWS, MOST_BUCKETS = 20_000, 4096
HELD_OUT, HELD_OUT_SHARE = 500, 0.05
FEWEST_ROUNDS = 10
PEAK_RATE, WARM_UP = 0.006, 60
HALF_DROPOUT_EPOCHS = 6


def affordable_words(settings: NeuralSettings) -> float:
    return settings.minutes * WORDS_A_MINUTE / math.pow(settings.width / 128, 1.5)


def make_lexicon(examples: Examples, source: Vocabulary, target: Vocabulary) -> Arrays:
    """For each side its words' `rows`, and the `layout` of its table: the numbers of own rows and of buckets."""
    counts = np.bincount(examples.target, minlength=len(target))
    counts[END] = len(examples.source_starts) - 1
    lexicon = {"log_frequencies": np.log(np.maximum(counts, 1) / counts.sum()).astype(np.float32)}
    for side, words, text in (("source", source.words, examples.source), ("target", target.words, examples.target)):
        repeated = np.count_nonzero(np.bincount(text) > 1)  # these come first in a vocabulary
        layout = RESERVED + min(int(repeated), MOST_OWN_ROWS), min(2 * len(words), MOST_BUCKETS)
        rows = [embedding_rows(word, number, *layout) for number, word in enumerate(words)]
        lexicon |= {f"{side}_rows": np.array(rows, np.int32), f"{side}_layout": np.array(layout, np.int32)}
    return lexicon


@dataclass(frozen=True)
class Schedule:
    """Training goes in *rounds*. After each, the networks are judged on the held-out pairs, and stored."""

    examples: Examples
    trained: Indices
    judged: Examples
    held_out: Indices  # among `judged`
    batch_words: int
    dropout: float
    steps: int
    rounds: int
    seed: int

    @classmethod
    def of(cls, examples: Examples, dev: Examples | None, settings: NeuralSettings, seed: int) -> Schedule:
        """Without `dev`, some of the examples are held out."""
        sources, targets = examples.lengths
        random = np.random.default_rng(seed)
        pairs = random.permutation(len(sources))
        held_out, trained = np.split(pairs, [0 if dev else min(HELD_OUT, int(HELD_OUT_SHARE * len(pairs)))])
        if dev:
            held_out = random.permutation(len(dev.lengths[0]))[:HELD_OUT]
        words = (sources[trained].sum() + targets[trained].sum()) / 2
        batch_words = int(np.clip(3 * math.sqrt(words), 256, 768))
        epochs = min(settings.epochs, affordable_words(settings) / words)
        steps = math.ceil(epochs * len(group_pairs(examples, trained, batch_words, random)))
        rounds = min(max(FEWEST_ROUNDS, round(math.sqrt(steps) / 8)), math.ceil(steps / 20))
        # Text that is read once cannot be overfitted, and dropout slows learning.
        dropout = settings.dropout * epochs / (epochs + HALF_DROPOUT_EPOCHS)
        return cls(examples, trained, dev or examples, held_out, batch_words, dropout, steps, rounds, seed)

    def batches(self, round_number: int) -> Iterator[tuple[int, Indices]]:
        """The number and the pairs of each step of a round."""
        epochs = (self._grouped(self.examples, self.trained, epoch) for epoch in count())
        every = enumerate(pairs for epoch in epochs for pairs in epoch)
        return islice(every, *(self.steps * number // self.rounds for number in (round_number, round_number + 1)))

    def held_out_batches(self) -> Iterator[Batch]:
        groups = self._grouped(self.judged, self.held_out, 0) if len(self.held_out) else []
        return (make_batch(self.judged, pairs) for pairs in groups)

    def rate(self, step: int) -> float:
        return PEAK_RATE * min((step + 1) / WARM_UP, 1, (1 - step / self.steps) / 0.7)

    def _grouped(self, examples: Examples, pairs: Indices, epoch: int) -> list[Indices]:
        return group_pairs(examples, pairs, self.batch_words, np.random.default_rng([self.seed, epoch]))
