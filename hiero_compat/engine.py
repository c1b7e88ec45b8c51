"""A loaded grammar system with fixed weights: a sentence or lattice in, the chart's search graph out."""

from __future__ import annotations

import math
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from hiero_compat import _native
from hiero_compat.constraints.source_syntax import NO_TABLES, SourceSyntax
from hiero_compat.features import layout_of, starting_weights
from hiero_compat.grammar.model import Grammar
from hiero_compat.settings import MAX_SPAN, ConstraintSettings, SearchSettings
from hiero_compat.syntax.origin import TreeOrigin
from ncode.decoder.engine import Engine
from ncode.errors import NcodeError, unknown_name
from ncode.settings.schema import LARGEST
from ncode.systems.family import absent_option_features, source_encoder
from ncode.text.sentence import Sentence

if TYPE_CHECKING:
    from ncode._native import NgramModel, SearchGraph
    from ncode.decoder.encoder import SourceEncoder
    from ncode.lattice.lattice import Lattice
    from ncode.settings.schema import Settings
    from ncode.systems.family import ModelFolder

GLUE_RULE, UNKNOWN_RULE = -2, -3
GLUE = "GLUE"


@dataclass(frozen=True)
class ChartModel:
    """Everything but the weights."""

    grammar: Grammar
    encoder: SourceEncoder
    language_models: Mapping[str, NgramModel]
    search: SearchSettings
    constraints: ConstraintSettings
    classifiers: _native.Classifiers | None
    syntax: SourceSyntax | None


class ChartEngine(Engine):
    def __init__(self, model: ChartModel, weights: Mapping[str, float]) -> None:
        self.model, self.weights, self.target_words = model, weights, model.encoder.target_words
        self.encoder = model.encoder
        constraints = model.constraints
        maxent_share = {"maxent": 1.0, "logreg": 0.0}.get(constraints.classifier, constraints.interpolation)
        scorer = _native.Scorer(
            model.grammar.native,
            list(model.language_models.values()),
            list(weights.values()),
            layout_of(list(weights), len(model.language_models), constraints),
            model.grammar.unknown_labels,
            model.classifiers,
            maxent_share,
            1 - maxent_share,
            constraints.prior,
        )
        # Margins in nats of the language model mean the same however tuning scales the weights.
        unit = sum(abs(weights[name]) for name in model.language_models) or 1
        self._decoder = _native.Decoder(scorer, model.search, _label_limits(model.search, model.grammar.labels), unit)

    @classmethod
    def load(cls, model: ModelFolder, settings: Settings, weights: Mapping[str, float]) -> ChartEngine:
        grammar, constraints = Grammar(model), settings.section(ConstraintSettings)
        classifiers = None
        if constraints.classifier != "none":
            arrays = model.parts["classifiers"]  # an older model's have no limit, and were tuned without one
            classifiers = _native.Classifiers(arrays, arrays["max_span"][0] if "max_span" in arrays else MAX_SPAN)
        syntax = None
        if constraints.need_trees:
            syntax = SourceSyntax(constraints, TreeOrigin.of(settings, "source"), settings["trees.input"])
        encoder = source_encoder(model, settings, grammar.target_words, grammar.source)
        search = settings.section(SearchSettings)
        loaded = ChartModel(grammar, encoder, model.language_models, search, constraints, classifiers, syntax)
        starting = starting_weights(list(loaded.language_models), grammar, constraints, absent_option_features(model))
        return cls(loaded, {name: weights.get(name, value) for name, value in starting.items()})

    def with_weights(self, weights: Mapping[str, float]) -> ChartEngine:
        for name in weights:
            if name not in self.weights:
                raise unknown_name("feature", name, self.weights)
        return ChartEngine(self.model, {**self.weights, **weights})

    def widened(self, beam: int) -> ChartEngine:
        search = self.model.search
        limits = {name: max(beam, getattr(search, name)) for name in ("beam", "label_limit", "cell_limit")}
        search = replace(search, label_margin=math.inf, cell_margin=math.inf, label_pruning=(), **limits)
        return ChartEngine(replace(self.model, search=search), self.weights)

    def search(self, source: Sentence | Lattice, *, alternatives: bool) -> SearchGraph:
        syntax = self.model.syntax
        tables = syntax.tables(source, self.model.search.max_span) if syntax else NO_TABLES
        words, constraints = self.model.encoder.encode(source)
        try:
            return self._decoder.search(words, *self._arcs(source, words), constraints, *tables, alternatives)
        except ValueError as error:  # rules are checked when a sentence first needs them
            raise NcodeError(f"the model is damaged or its weights are too large: {error}; train it again") from None

    def _arcs(
        self, source: Sentence | Lattice, words: Sequence[int]
    ) -> tuple[Sequence[int], Sequence[int], Sequence[float]]:
        """The starts and ends, and the `ARC_FEATURES` end to end."""
        if isinstance(source, Sentence):
            return range(len(words)), range(1, len(words) + 1), ()
        starts, ends, _, scores = zip(*source.arcs, strict=True)
        rarest = len(self.model.grammar.source)
        # Words are numbered by falling frequency, so by Zipf's law a number's log is about minus that of the frequency.
        rows = ((1, math.log(word or rarest), *own) for word, own in zip(words, scores, strict=True))
        return starts, ends, [value for row in rows for value in row]

    def describe_unit(self, unit: int, notes: Sequence[int]) -> Mapping[str, object]:
        source, label, *span = notes
        if unit == GLUE_RULE:
            return {"kind": "glue", "label": GLUE, "span": span}
        grammar = self.model.grammar
        if unit == UNKNOWN_RULE:
            return {"kind": "unknown", "label": grammar.labels[label], "span": span}
        return {"kind": "rule", "label": grammar.labels[label], "span": span, "rule": grammar.rule(source, unit).text}


def _label_limits(search: SearchSettings, labels: Sequence[str]) -> list[tuple[int, float]]:
    """Of glue, which by default only the beam limits, and then of each label."""
    given = {GLUE: (LARGEST, search.label_margin), **search.by_label()}
    for label in given.keys() - {GLUE, *labels}:
        warnings.warn(f"search.label_pruning names {label!r}, which is no label of this grammar", stacklevel=1)
    return [given.get(label, (search.label_limit, search.label_margin)) for label in (GLUE, *labels)]
