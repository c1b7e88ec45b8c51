"""The network's beam search over subwords, steered by the lattice, for many sentences at once."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Mapping, Sequence
from itertools import pairwise
from operator import mul
from typing import NamedTuple

import numpy as np

from ncode.pretrained.runtime import Decoding, Floats, Network
from ncode.pretrained.source import MaskedSource
from ncode.pretrained.steering import ORDER, START, Steering
from ncode.pretrained.subwords import Subwords
from ncode.stopping import checkpoint
from ncode.text.memo import Memo

#: What each subword adds: its log probability, 1, and the lattice's posteriors of the n-grams that it ends.
FEATURES = ("network", "subwords", *(f"lattice_{order}gram" for order in range(1, ORDER + 1)))
#: A subword with one of these is written only where the source or the lattice has it, so that no span is invented.
_RISKY = re.compile(r'[\d%$&@<>()\[\]{}\\_"“”„«»]|^$')
_SURELY = math.log(0.8)
_NOTHING: Mapping[int, float] = {}
_UNEXPECTED: tuple[float, ...] = (0.0,) * ORDER


class Hypothesis(NamedTuple):
    score: float
    subwords: tuple[int, ...]  # after `START`
    written: int  # the state of the `SymbolOrder`
    on_best_path: bool  # whether it has followed the lattice's best path so far
    parent: Hypothesis | None = None
    parent_row: int = 0
    features: Sequence[float] = ()  # of its last subword
    attention: Floats | None = None  # to the source's subwords, while that was written

    def steps(self) -> list[Hypothesis]:
        steps, step = [], self
        while step.parent:
            steps.append(step)
            step = step.parent
        return steps[::-1]


class Limits(NamedTuple):
    beam: int
    margin: float  # how far a hypothesis may lie behind the best, in the network's log probability
    insistence: float


class Search:
    """One sentence's. The lattice's `best_path` is kept until it lies `patience` margins behind the best.

    `finish` takes each finished hypothesis, and gives its whole score, or minus infinity if it breaks a promise.
    No hypothesis but the best path holds any of the `banned` sequences of subwords.
    """

    def __init__(
        self,
        source: MaskedSource,
        steering: Steering,
        subwords: Subwords,
        best_path: Sequence[int],
        finish: Callable[[Hypothesis], float],
        banned: Sequence[tuple[int, ...]],
        patience: float,
    ) -> None:
        self._patience = patience
        self.source, self._steering, self._subwords, self._best_path = source, steering, subwords, best_path
        self._finish, self._banned, self._is_free = finish, banned, Memo(self._may_write)
        self.beam, self._best_finished = [Hypothesis(0.0, (START,), 0, True)], -math.inf
        self.longest = 2 * len(best_path) + 10  # whatever is longer repeats itself

    def advance(
        self,
        first_row: int,
        scores: Floats,
        attention: Floats,
        likely: Sequence[Sequence[int]],
        weights: Sequence[float],
        limits: Limits,
    ) -> None:
        """The arrays have a row for each hypothesis of all sentences. `likely` lists the network's own choices."""
        extensions = []
        for row, hypothesis in enumerate(self.beam, first_row):
            extensions += self._extensions(hypothesis, row, scores[row], likely[row], weights, limits)
        extensions.sort(key=lambda extension: -extension[0])
        margin, end, order = limits.margin * (abs(weights[0]) or 1), self._subwords.frame.end, self.source.order
        beam: list[Hypothesis] = []
        for score, subword, on_best_path, row, features in extensions:
            best = max(self._best_finished, beam[0].score if beam else -math.inf)
            if on_best_path and score < best - self._patience * margin:
                continue
            if not on_best_path and (len(beam) >= limits.beam or score < best - margin):
                continue
            parent = self.beam[row - first_row]
            position = order.allowed[parent.written].get(subword)
            written = parent.written if position is None else parent.written | 1 << position
            extended = (*parent.subwords, subword)
            hypothesis = Hypothesis(score, extended, written, on_best_path, parent, row, features, attention[row])
            if subword == end:
                self._best_finished = max(self._best_finished, min(self._finish(hypothesis), score))
            elif len(extended) <= self.longest:
                beam.append(hypothesis)
        self.beam = beam

    def _extensions(
        self,
        hypothesis: Hypothesis,
        row: int,
        scores: Floats,
        likely: Sequence[int],
        weights: Sequence[float],
        limits: Limits,
    ) -> list[tuple[float, int, bool, int, tuple[float, ...]]]:
        history, order, following = hypothesis.subwords, self.source.order, self._steering.following
        unigrams = following[()]
        bigrams, trigrams, fourgrams = (
            following.get(history[-size:], _NOTHING) if size <= len(history) else _NOTHING for size in range(1, ORDER)
        )
        insisted = self._steering.insisted
        choices = {each for each in (*likely, *bigrams, *insisted) if self._is_free[each]}
        choices.update(order.allowed[hypothesis.written])
        for *before, last in self._banned:
            if list(history[len(history) - len(before) :]) == before:
                choices.discard(last)
        if hypothesis.written == order.complete:
            end = self._subwords.frame.end
            # What follows a finished sentence is an afterthought, even if it has a word that the lattice asks for.
            choices = {end} if scores.item(end) > _SURELY else choices | {end}
        on_best_path = self._best_path[len(history) - 1] if hypothesis.on_best_path else None
        if on_best_path is not None:
            choices.add(on_best_path)
        extensions = []
        for subword in choices:
            # A subword is rewarded only as often as the lattice expects it, or repeating it would pay.
            left = unigrams.get(subword, 0.0) - history.count(subword)
            probability, posteriors = scores.item(subword), _UNEXPECTED
            if left > 0:
                left = min(left, 1.0)
                posteriors = (left, *[min(table.get(subword, 0.0), left) for table in (bigrams, trigrams, fourgrams)])
                if subword in insisted:  # half of the network's doubt is lifted anywhere, and half where it is expected
                    probability *= 1 - limits.insistence * (left + posteriors[1]) / 2
            features = (probability, 1.0, *posteriors)
            score = hypothesis.score + sum(map(mul, features, weights))
            extensions.append((score, subword, subword == on_best_path, row, features))
        return extensions

    def _may_write(self, subword: int) -> bool:
        """Wherever the network likes, which symbols and the end are not."""
        subwords = self._subwords
        if subword == subwords.frame.end or subwords.is_symbol(subword):
            return False
        risky = _RISKY.search(subwords.pieces[subword])
        return not risky or subword in self._steering.following[()] or subword in self.source.subwords


def run(
    searches: Sequence[Search], network: Network, subwords: Subwords, weights: Sequence[float], limits: Limits
) -> None:
    """Until each search has finished."""
    prefix, start, end = subwords.frame
    decoding = Decoding(network, [[*prefix, *search.source.subwords, end] for search in searches])
    sentences = list(range(len(searches)))
    parents = [0] * len(searches)
    for subword in start[:-1]:
        decoding.step(sentences, parents, [subword] * len(searches))
        parents = sentences
    last = [start[-1]] * len(searches)
    for search in searches:
        search.longest = min(search.longest, network.longest - len(start))
    while sentences:
        checkpoint()
        scores, attention = decoding.step(sentences, parents, last)
        likely, row = _likely(scores, limits), 0
        for search in searches:
            if rows := len(search.beam):
                search.advance(row, scores, attention[:, len(prefix) :], likely, weights, limits)
                row += rows
        sentences = [number for number, search in enumerate(searches) for _ in search.beam]
        parents = [hypothesis.parent_row for search in searches for hypothesis in search.beam]
        last = [hypothesis.subwords[-1] for search in searches for hypothesis in search.beam]


def _likely(scores: Floats, limits: Limits) -> list[list[int]]:
    """For each row its best subwords. Comparing with the maximum first is far quicker than sorting."""
    places = np.flatnonzero(scores >= scores.max(axis=1, keepdims=True) - (limits.margin + 1))
    rows, subwords = np.divmod(places, scores.shape[1])
    ranked = subwords[np.lexsort((-scores.ravel()[places], rows))].tolist()
    bounds = np.searchsorted(rows, np.arange(len(scores) + 1)).tolist()
    return [ranked[first : min(end, first + limits.beam + 2)] for first, end in pairwise(bounds)]
