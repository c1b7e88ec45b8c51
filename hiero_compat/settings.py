"""The sections of the settings that grammar systems have."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field

from ncode.errors import UsageError, check_range, unknown_name
from ncode.settings.schema import LARGEST

MAX_SOURCE_SYMBOLS = 16
MAX_SPAN = 100
MAX_CATEGORIES = 15


def _one_of(key: str, value: str, choices: Sequence[str]) -> None:
    if value not in choices:
        raise unknown_name(key, value, choices)


@dataclass(frozen=True)
class ExtractionSettings:
    #: The most words on either side of a phrase pair that rules are made from.
    max_phrase_length: int = 10
    #: Whether a phrase pair must begin and end with aligned words.
    tight_phrases: bool = False
    #: The most nonterminals in a rule.
    max_nonterminals: int = 2
    #: The most words and nonterminals on a rule's source side.
    max_source_symbols: int = 5
    #: The fewest source words that a nonterminal may replace.
    min_nonterminal_span: int = 1
    #: Whether nonterminals may stand side by side in the source.
    consecutive_nonterminals: bool = False
    #: Whether to keep rules without source words.
    abstract_rules: bool = False
    #: Whether to keep rules whose source words are all unaligned.
    unaligned_rules: bool = False

    def __post_init__(self) -> None:
        check_range("extraction.max_phrase_length", self.max_phrase_length, 1, MAX_SPAN)
        check_range("extraction.max_nonterminals", self.max_nonterminals, 0, MAX_SOURCE_SYMBOLS)
        check_range("extraction.max_source_symbols", self.max_source_symbols, 1, MAX_SOURCE_SYMBOLS)
        check_range("extraction.min_nonterminal_span", self.min_nonterminal_span, 1)


@dataclass(frozen=True)
class GrammarSettings:
    #: A grammar in text form to use instead of extracting one.
    file: str = ""
    #: Rules without nonterminals that occur less often are dropped.
    min_lexical_count: int = 0
    #: Rules with nonterminals that occur less often are dropped.
    min_nonlexical_count: int = 0
    #: Rules with a lower relative frequency, given their labelled source side, are dropped.
    min_source_frequency: float = 0.0
    #: Give labelled rules the probabilities and rareness of their unlabelled form too, and the two interpolations.
    hierarchical_models: bool = False
    #: Add each labelled rule's variant with X for every label, an indicator, and a glue feature of their own.
    generic_rules: bool = False
    #: Score how well the lengths of a rule's source spans agree with those seen in training.
    span_model: bool = False
    #: The least standard deviation of a span's log length, which stands in where the sample's is zero or undefined.
    min_span_deviation: float = 0.5

    def __post_init__(self) -> None:
        check_range("grammar.min_lexical_count", self.min_lexical_count, 0)
        check_range("grammar.min_nonlexical_count", self.min_nonlexical_count, 0)
        check_range("grammar.min_source_frequency", self.min_source_frequency, 0, 1)
        check_range("grammar.min_span_deviation", self.min_span_deviation, 0.001, 100)


@dataclass(frozen=True)
class LabelSettings:
    #: Whose trees label the nonterminals: none (every label is X), target, source or both.
    side: str = "none"
    #: What a chain of unary nodes is called: top, bottom or all.
    unary: str = "all"
    #: Try C1+C2+C3 before FAIL.
    double_plus: bool = False
    #: Label a phrase with the tags of its first and last word alone.
    pos_only: bool = False

    def __post_init__(self) -> None:
        _one_of("labels.side", self.side, ("none", "target", "source", "both"))
        _one_of("labels.unary", self.unary, ("top", "bottom", "all"))

    @property
    def sides(self) -> tuple[str, ...]:
        return {"none": (), "both": ("source", "target")}.get(self.side, (self.side,))


@dataclass(frozen=True)
class TreeSettings:
    #: A file of Penn brackets with a tree for each source sentence, or stanza. Otherwise CoNLL-U is projected.
    source: str = ""
    #: The same for the target.
    target: str = ""
    #: A file of Penn brackets with trees of the sentences to tune on or translate, which are found by their words.
    input: str = field(default="", metadata={"kept": False, "file": True})


@dataclass(frozen=True)
class ConstraintSettings:
    #: Count the rules whose source span crosses a phrase of any category (XP+).
    crossing: bool = False
    #: Categories, such as NP, that get two features of their own: for crossing one and for matching one.
    categories: tuple[str, ...] = ()
    #: The classifier behind the unified feature: none, logreg, maxent or both.
    classifier: str = "none"
    #: The share of MaxEnt in the interpolation of both classifiers.
    interpolation: float = 0.86
    #: Give the two shares a weight each, so that tuning sets the interpolation.
    tune_interpolation: bool = False
    #: Weight each label's classifier by the label's prior probability.
    prior: bool = True
    #: The most instances that one label's classifiers are fitted to; more are sampled evenly.
    max_instances: int = 50_000

    def __post_init__(self) -> None:
        _one_of("constraints.classifier", self.classifier, ("none", "logreg", "maxent", "both"))
        check_range("constraints.interpolation", self.interpolation, 0, 1)
        check_range("constraints.max_instances", self.max_instances, 1)
        if not len(set(self.categories)) == len(self.categories) <= MAX_CATEGORIES:
            raise UsageError(f"constraints.categories is too long or repeats a name; give up to {MAX_CATEGORIES} names")

    @property
    def need_trees(self) -> bool:
        return self.crossing or bool(self.categories) or self.classifier != "none"


@dataclass(frozen=True)
class SearchSettings:
    #: How many combinations cube pruning tries in a cell: this many for X, as many for other labels, and for glue.
    beam: int = 100
    #: The most source words that a rule may cover; longer spans are glued.
    max_span: int = 20
    #: The most items with one label in a cell.
    label_limit: int = 100
    #: How far an item may fall below the best with its label, in nats of the language model.
    label_margin: float = 10.0
    #: Those two for single labels, each as LABEL:LIMIT:MARGIN. The label GLUE stands for what glue rules build.
    label_pruning: tuple[str, ...] = ()
    #: The most items in a cell over all labels but X.
    cell_limit: int = 1000
    #: How far an item may fall below the best over all labels but X, in nats of the language model.
    cell_margin: float = 15.0
    #: The words of n-gram history in the first of two passes; 0 means one pass with the full history.
    history: int = 0

    def __post_init__(self) -> None:
        check_range("search.beam", self.beam, 1)
        check_range("search.max_span", self.max_span, 1, MAX_SPAN)
        check_range("search.label_limit", self.label_limit, 1)
        check_range("search.label_margin", self.label_margin, 0)
        check_range("search.cell_limit", self.cell_limit, 1)
        check_range("search.cell_margin", self.cell_margin, 0)
        check_range("search.history", self.history, 0)
        self.by_label()

    def by_label(self) -> dict[str, tuple[int, float]]:
        """The limit and the margin of each label in `label_pruning`."""
        found = {}
        for entry in self.label_pruning:
            try:
                label, limit, margin = entry.rsplit(":", 2)
                found[label] = int(limit), float(margin)
                if not (label and 1 <= int(limit) <= LARGEST and float(margin) >= 0):
                    raise ValueError(entry)
            except ValueError:
                remedy = "give a label, a limit of 1 or more and a margin of 0 or more, as in NP:50:8"
                raise UsageError(f"search.label_pruning cannot hold {entry!r}; {remedy}") from None
        return found


SECTIONS: dict[str, type] = {
    "extraction": ExtractionSettings,
    "grammar": GrammarSettings,
    "labels": LabelSettings,
    "trees": TreeSettings,
    "constraints": ConstraintSettings,
    "search": SearchSettings,
}
