"""Lets the pretrained network write each translation, steered and constrained by a first pass's search graph."""

from __future__ import annotations

import copy
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from functools import cache, partial
from itertools import islice

from ncode import _native
from ncode.decoder.constraints import spellings_of
from ncode.decoder.decoding import number_spellings
from ncode.decoder.engine import Engine
from ncode.lattice.lattice import Lattice
from ncode.pretrained.beam_search import FEATURES, Limits, Search, run
from ncode.pretrained.candidates import KINDS, CandidateGraph, Unit, units_of
from ncode.pretrained.job import Job
from ncode.pretrained.masking import Text
from ncode.pretrained.reliable_words import ReliableWords
from ncode.pretrained.runtime import Network
from ncode.pretrained.settings import PretrainedSettings
from ncode.pretrained.source import Unreadable
from ncode.text.sentence import Sentence

#: The weights before tuning: those of the beam search, and then those of a finished translation.
WEIGHTS = dict(zip(FEATURES, (1.0, 0.3, 0.5, 0.2, 0.1, 0.1), strict=True))
WEIGHTS |= {"coverage": 1.5, "unsupported": 0.0, "best_path": 0.0}
#: The search needs the network's probabilities to count, and BLEU hardly sees a dropped word.
FLOORS = {"network": 0.3, "coverage": 1.0}
MARGIN, WIDE_MARGIN, WIDEST_BEAM = 3.0, 12.0, 100
MOST_SEARCHES = 3  # of one sentence
#: Of a batch, sentences of about one length are searched together, with about so many places in their beams.
BATCH, ROWS = 256, 192


class PretrainedEngine(Engine):
    """Its weights are those of the `first_pass`, which shape the lattice, and after them its own."""

    writes_freely = True
    floors = FLOORS

    def __init__(
        self,
        first_pass: Engine,
        network: Mapping[str, memoryview],
        text: Text,
        reliable: ReliableWords | None,
        settings: PretrainedSettings,
        weights: Mapping[str, float],
    ) -> None:
        self.first_pass, self.target_words = first_pass, first_pass.target_words
        self._text, self._reliable = text, reliable
        # It is loaded when first needed: a line from the memory needs none, nor does tuning the first pass.
        self._network, self._limits = (
            cache(partial(Network, network)),
            Limits(settings.beam, MARGIN, settings.insistence),
        )
        self._numbers = {word: number for number, word in enumerate(self.target_words) if word}
        self.weights = {**first_pass.weights, **{name: weights.get(name, each) for name, each in WEIGHTS.items()}}

    def with_weights(self, weights: Mapping[str, float]) -> PretrainedEngine:
        other = copy.copy(self)
        other.first_pass = self.first_pass.with_weights(weights)
        other.weights = {name: weights.get(name, weight) for name, weight in self.weights.items()}
        return other

    def widened(self, beam: int) -> PretrainedEngine:
        other = copy.copy(self)
        other._limits = self._limits._replace(beam=max(min(beam, WIDEST_BEAM), self._limits.beam), margin=WIDE_MARGIN)
        return other

    def innermost(self) -> Engine:
        return self.first_pass.innermost()

    def describe_unit(self, unit: int, notes: Sequence[int]) -> Mapping[str, object]:
        return {"kind": KINDS[unit]}

    def search(self, source: Sentence | Lattice, *, alternatives: bool) -> _native.SearchGraph:
        return next(self.search_all([source], alternatives=alternatives))

    def search_all(self, sources: Iterable[Sentence | Lattice], *, alternatives: bool) -> Iterator[_native.SearchGraph]:
        ahead = iter(sources)
        while batch := list(islice(ahead, BATCH)):
            graphs = self.first_pass.search_all(batch, alternatives=True)
            jobs = [self._job(source, graph) for source, graph in zip(batch, graphs, strict=True)]
            for _ in range(MOST_SEARCHES):
                self._run([search for job in jobs if isinstance(job, Job) and (search := job.next_search())])
            for source, job in zip(batch, jobs, strict=True):
                found = job.ranked()[: None if alternatives else 1] if isinstance(job, Job) else job
                yield CandidateGraph(found, self.weights, self._numbers, len(spellings_of(source)))

    def _run(self, searches: list[Search]) -> None:
        searches.sort(key=lambda search: search.longest)
        size, weights = max(ROWS // self._limits.beam, 1), [float(self.weights[name]) for name in FEATURES]
        for first in range(0, len(searches), size):
            run(searches[first : first + size], self._network(), self._text.subwords, weights, self._limits)

    def _job(self, source: Sentence | Lattice, graph: _native.SearchGraph) -> Job | list[list[Unit]]:
        """Where the network cannot take the source, the lattice's best paths."""
        with suppress(Unreadable):
            job = Job(source, graph, self.target_words, self._text, self._reliable, self.weights)
            if job.length < self._network().longest:
                return job
        paths = graph.nbest(self._limits.beam, number_spellings(spellings_of(source)))
        return [units_of(graph, edges, list(self.first_pass.weights)) for _, _, edges in paths]
