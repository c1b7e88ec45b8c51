"""Translates with a tuple engine, and lets the networks choose among the paths of its search graph."""

from __future__ import annotations

import copy
import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

from ncode import _native
from ncode.corpus.vocabulary import END
from ncode.decoder.constraints import spellings_of
from ncode.decoder.decoding import number_spellings
from ncode.decoder.engine import Engine
from ncode.decoder.tuple_engine import Parts, TupleEngine
from ncode.lattice.lattice import Lattice, tokens_of
from ncode.neural.affixes import embedding_rows
from ncode.neural.features import first_pass_weights, initial_weights
from ncode.neural.settings import NeuralSettings
from ncode.text.sentence import Sentence

MARGIN = 6.0  # how far behind the best an edge's promise may lie for the networks to score it


class NeuralEngine(Engine):
    """The `first_pass` comes with its default weights."""

    def __init__(
        self, first_pass: TupleEngine, parts: Parts, settings: NeuralSettings, weights: Mapping[str, float]
    ) -> None:
        self.first_pass, self.target_words = first_pass, first_pass.target_words
        self._parts, self._settings = parts, settings  # the native networks only point into the parts
        self._networks = _native.Networks(parts["networks"], parts["tuples"], settings.width)
        self._own_rows, self._buckets = parts["networks"]["source_layout"]
        self.weights, self._margin = initial_weights(first_pass.weights), MARGIN
        self._weigh(weights)

    def with_weights(self, weights: Mapping[str, float]) -> NeuralEngine:
        other = copy.copy(self)
        other._weigh(weights)
        return other

    def widened(self, beam: int) -> NeuralEngine:
        other, settings = copy.copy(self), self._settings
        other.first_pass, other._margin = self.first_pass.widened(beam), math.inf
        other._settings = replace(settings, beam=max(beam, settings.beam), nbest=max(beam, settings.nbest))
        return other

    def search(self, source: Sentence | Lattice, *, alternatives: bool) -> _native.SearchGraph:
        tokens = tokens_of(source)
        words = self.first_pass.word_numbers(source)
        known = self.first_pass.names.word.words
        rows = [
            row
            for token, word in zip((*tokens, ""), (*words, END), strict=True)
            for row in embedding_rows(known[word] or token, word, self._own_rows, self._buckets)
        ]
        return self._networks.rescore(
            self.first_pass.search(source, alternatives=True),
            words,
            rows,
            isinstance(source, Lattice),
            number_spellings(spellings_of(source)),
            list(self.weights.values()),
            self._settings.beam,
            self._settings.nbest,
            self._margin,
        )

    def innermost(self) -> Engine:
        return self.first_pass

    def describe_unit(self, unit: int, notes: Sequence[int]) -> Mapping[str, object]:
        return self.first_pass.describe_unit(unit, notes)

    def _weigh(self, weights: Mapping[str, float]) -> None:
        self.weights = {name: weights.get(name, weight) for name, weight in self.weights.items()}
        self.first_pass = self.first_pass.with_weights(first_pass_weights(self.weights))
