"""The grammar systems as `ncode` finds them, through the entry points `ncode.systems`."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING

from hiero_compat.engine import ChartEngine
from hiero_compat.grammar.model import Grammar, source_vocabulary
from hiero_compat.grammar.rows import RuleRows
from hiero_compat.settings import MAX_SPAN, SECTIONS, ConstraintSettings
from hiero_compat.systems import PRESETS
from ncode.errors import UsageError
from ncode.text.sentence import Sentence

if TYPE_CHECKING:
    from ncode.corpus.vocabulary import Vocabulary
    from ncode.lattice.lattice import Lattice
    from ncode.settings.schema import Settings
    from ncode.systems.family import Inputs, ModelFolder

Sentences = Iterable[Sequence[str]]


class GrammarFamily:
    name = "grammars"
    trainer = "hiero_compat.training:train"
    sections = SECTIONS
    presets = PRESETS
    adjustable = ("search", "trees.input")

    def check(self, inputs: Inputs, settings: Settings) -> None:
        from hiero_compat.checks import check

        check(inputs, settings)

    def load(self, model: ModelFolder, settings: Settings, weights: Mapping[str, float]) -> ChartEngine:
        return ChartEngine.load(model, settings, weights)

    def reads_parses(self, settings: Settings) -> bool:
        return settings.section(ConstraintSettings).need_trees and not settings["trees.source"]

    def source_vocabulary(self, model: ModelFolder) -> Vocabulary:
        return source_vocabulary(model)

    def describe(self, model: ModelFolder) -> Mapping[str, object]:
        from hiero_compat.constraints.report import describe_classifiers

        grammar = Grammar(model)
        rows: dict[str, object] = {"rules": grammar.rule_count, "source sides": grammar.native.source_count}
        if len(grammar.labels) > 1:
            rows |= {"labels": len(grammar.labels) - 1, "rules labelled X": grammar.generic_count}
        return rows | (describe_classifiers(model.parts["classifiers"]) if "classifiers" in model.parts else {})

    def list_rules(self, model: ModelFolder) -> RuleRows:
        grammar = Grammar(model)
        return RuleRows(grammar, range(grammar.rule_count))

    def model_words(self, engine: ChartEngine, source: Sentence | Lattice) -> list[str]:
        """A sentence to filter for, as the rules spell it: a copied token is its symbol."""
        if not isinstance(source, Sentence):
            raise UsageError("a grammar is filtered for sentences, not for lattices; leave out --input")
        return [engine.model.grammar.source.words[word] for word in engine.model.encoder.encode(source)[0]]

    def export_rules(self, model: ModelFolder, sentences: Sentences | None) -> Iterator[str]:
        """The grammar as lines of text: all of it, or the rules whose source side matches one of the sentences."""
        grammar = Grammar(model)
        return (grammar.rule(*numbers).line for numbers in grammar.numbers(sentences, MAX_SPAN))

    def target_vocabulary(self, model: ModelFolder, sentences: Sentences | None) -> set[int]:
        """The target words that those rules can write, and so all that a language model needs for the sentences."""
        grammar, known = Grammar(model), len(model.words("target"))
        targets = (grammar.side(source).rule(number)[2] for source, number in grammar.numbers(sentences, MAX_SPAN))
        return {word for target in targets for word in target if 0 <= word < known}


FAMILY = GrammarFamily()
