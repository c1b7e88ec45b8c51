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
from ncode.lattice.lattice import Lattice, tokens_of
from ncode.pretrained.beam_search import FEATURES, Hypothesis, Limits, Search, run
from ncode.pretrained.candidates import KINDS, CandidateGraph, Unit, units_of
from ncode.pretrained.masking import Text
from ncode.pretrained.reading import Broken, Reader, Word
from ncode.pretrained.reliable_words import ReliableWords
from ncode.pretrained.runtime import Network
from ncode.pretrained.source import MaskedSource, Unreadable
from ncode.pretrained.steering import Steering
from ncode.text.sentence import Sentence

#: The weights before tuning: those of the beam search, and then those of a finished translation.
WEIGHTS = dict(zip(FEATURES, (1.0, 0.3, 0.5, 0.2, 0.1, 0.1), strict=True))
WEIGHTS |= {"coverage": 1.5, "unsupported": 0.0, "best_path": 0.0}
#: The search needs the network's probabilities to count, and BLEU hardly sees a dropped word.
FLOORS = {"network": 0.3, "coverage": 1.0}
MARGIN, WIDE_MARGIN, WIDEST_BEAM = 3.0, 12.0, 100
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
        beam: int,
        weights: Mapping[str, float],
    ) -> None:
        self.first_pass, self.target_words, self._text, self._reliable = (
            first_pass,
            first_pass.target_words,
            text,
            reliable,
        )
        # It is loaded when first needed: a line from the memory needs none, nor does tuning the first pass.
        self._network, self._limits = cache(partial(Network, network)), Limits(beam, MARGIN)
        self._numbers = {word: number for number, word in enumerate(self.target_words) if word}
        self.weights = {**first_pass.weights, **{name: weights.get(name, each) for name, each in WEIGHTS.items()}}

    def with_weights(self, weights: Mapping[str, float]) -> PretrainedEngine:
        other = copy.copy(self)
        other.first_pass = self.first_pass.with_weights(weights)
        other.weights = {name: weights.get(name, weight) for name, weight in self.weights.items()}
        return other

    def widened(self, beam: int) -> PretrainedEngine:
        other = copy.copy(self)
        other._limits = Limits(max(min(beam, WIDEST_BEAM), self._limits.beam), WIDE_MARGIN)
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
            searches = sorted((job for job in jobs if isinstance(job, Search)), key=lambda search: search.longest)
            size, weights = max(ROWS // self._limits.beam, 1), [float(self.weights[name]) for name in FEATURES]
            for first in range(0, len(searches), size):
                run(searches[first : first + size], self._network(), self._text.subwords, weights, self._limits)
            for source, job in zip(batch, jobs, strict=True):
                if isinstance(job, Search):
                    ranked = sorted(job.results, key=lambda result: -result[0])
                    job = [units for _, units in ranked[: None if alternatives else 1]]
                yield CandidateGraph(job, self.weights, self._numbers, len(spellings_of(source)))

    def _job(self, source: Sentence | Lattice, graph: _native.SearchGraph) -> Search[list[Unit]] | list[list[Unit]]:
        """The network's search; or where it cannot take the source, the lattice's best paths."""
        if best := graph.best():
            with suppress(Unreadable):
                return self._search(source, graph, *best[1:])
        paths = graph.nbest(self._limits.beam, number_spellings(spellings_of(source)))
        return [units_of(graph, edges, list(self.first_pass.weights)) for _, _, edges in paths]

    def _search(
        self, source: Sentence | Lattice, graph: _native.SearchGraph, words: Sequence[int], edges: Sequence[int]
    ) -> Search[list[Unit]]:
        best_units, frame = units_of(graph, edges), self._text.subwords.frame
        # Of a recogniser's lattice, the network reads the path that the first pass chose.
        read = sorted({token for unit in best_units for token in unit.tokens})
        masked = MaskedSource(
            source, read if isinstance(source, Lattice) else range(len(tokens_of(source))), self._text
        )
        steering = Steering(graph, source, masked, self.target_words, self._text)
        spelt, reader = steering.subwords(words), Reader(masked, steering, self._text, self._reliable)
        best_path = [subword for word in spelt for subword in word]
        if max(len(frame.prefix) + len(masked.subwords), len(frame.start) + len(best_path)) >= self._network().longest:
            raise Unreadable

        def accept(hypothesis: Hypothesis) -> tuple[float, list[Unit]] | None:
            if hypothesis.on_best_path:
                units = _scored(best_units, spelt, hypothesis)
            else:
                try:
                    units = _units(reader.read(hypothesis), reader, masked, hypothesis)
                except Broken:
                    return None
            return sum(self.weights[name] * value for unit in units for name, value in unit.features.items()), units

        return Search(masked, steering, self._text.subwords, best_path, accept)


def _features(steps: Iterable[Hypothesis]) -> dict[str, float]:
    return dict(zip(FEATURES, map(sum, zip(*(step.features for step in steps), strict=True)), strict=False))


def _scored(units: Sequence[Unit], spelt: Sequence[Sequence[int]], hypothesis: Hypothesis) -> list[Unit]:
    """The lattice's best path, with what the network makes of it."""
    steps, sizes = iter(hypothesis.steps()), map(len, spelt)
    scored = [unit._replace(features=_features(islice(steps, sum(islice(sizes, len(unit.words)))))) for unit in units]
    return [*scored, Unit((), (), (), 0, {**_features(steps), "best_path": 1.0}, listed=False)]


def _units(words: Sequence[Word], reader: Reader, source: MaskedSource, hypothesis: Hypothesis) -> list[Unit]:
    units, path = [], source.path
    for word in words:
        tokens = [path[position] for position in sorted(word.links)]
        features = _features(word.steps) | ({} if word.supported else {"unsupported": 1.0})
        is_own = not word.supported or (word.copy is None and any(map(source.is_unknown, word.links)))
        written = word.text if word.copy is None else ~path[word.copy]
        units.append(Unit([written], tokens, [(token, 0) for token in tokens], int(is_own), features))
    untranslated = reader.untranslated(words)
    for position in sorted(set(range(len(path))).difference(*(word.links for word in words))):
        features = {"coverage": -1.0} if position in untranslated else {}
        units.append(Unit((), [path[position]], (), 1, features))
    read = {len(step.subwords) for word in words for step in word.steps}
    rest = (step for step in hypothesis.steps() if len(step.subwords) not in read)
    return [*units, Unit((), (), (), 0, _features(rest), listed=False)]
