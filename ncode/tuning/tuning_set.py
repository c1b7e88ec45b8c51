"""The tuning sentences' references, against which each round's candidates are measured."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ncode.decoder.constraints import spellings_of
from ncode.errors import UsageError
from ncode.lattice.lattice import Lattice
from ncode.text.sentence import Sentence
from ncode.tuning.candidates import Candidates
from ncode.tuning.metrics import METRICS, Bleu, Lists, References, Rows, score_of


@dataclass(frozen=True)
class Measures:
    #: The metric's statistics, a row for each candidate.
    statistics: Rows
    #: The score of the best candidates, and their length over the references'.
    score: float
    length_ratio: float
    #: Whether any candidate has a word of its references.
    matched: bool


class TuningSet:
    def __init__(
        self, sources: Sequence[Sentence | Lattice], references: References, target_words: Sequence[str], metric: str
    ) -> None:
        if len(sources) != len(references) or not all(references):
            found = sum(map(bool, references))
            raise UsageError(f"{len(sources)} sentences to tune on have {found} references; give each at least one")
        self._given = sources, references, target_words, metric
        self._spell([""] * len(sources))

    def _spell(self, own_words: Sequence[str]) -> None:
        """The metric is told how all words are spelt: the vocabulary's, and each sentence's copies."""
        sources, references, target_words, metric = self._given
        spellings = list(target_words)
        starts = []
        for source, line in zip(sources, own_words, strict=True):
            starts.append(len(spellings))
            spellings += [*spellings_of(source), *filter(None, line.split("\t"))]
        self._token_starts = np.array(starts, np.int32)
        self.metric = METRICS[metric](references, spellings)
        self._bleu = self.metric if isinstance(self.metric, Bleu) else Bleu(references, spellings)

    def measure(self, candidates: Candidates) -> Measures:
        if any(own_words := candidates["own_words"].tobytes().decode().split("\n")[:-1]):
            self._spell(own_words)
        words, lengths, counts = candidates["words"], candidates["lengths"], candidates["counts"]
        starts = np.repeat(np.repeat(self._token_starts, counts), lengths)
        lists = Lists(np.where(words < 0, starts + ~words, words), lengths, counts)
        statistics = self.metric.statistics(lists)
        by_words = statistics if self._bleu is self.metric else self._bleu.statistics(lists)
        best = (np.cumsum(counts) - counts)[counts > 0]
        score = score_of(self.metric.formula, statistics[best].sum(axis=0, dtype=np.float64))
        ratio = lengths[best].sum() / max(by_words[best, -1].sum(dtype=np.float64), 1)
        return Measures(statistics, score, float(ratio), bool(by_words[:, 0].any()))
