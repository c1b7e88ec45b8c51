"""The names, order and starting weights of a grammar system's features."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from hiero_compat.computed_features import COUNTS
from hiero_compat.constraints.spans import mark_names
from hiero_compat.grammar.model import Grammar
from hiero_compat.settings import ConstraintSettings

LANGUAGE_MODEL_WEIGHT = 0.5
STORED = {
    **dict.fromkeys(("target_given_source", "source_given_target"), 0.25),
    **dict.fromkeys(("lexical_target_given_source", "lexical_source_given_target"), 0.15),
    **{"rareness": -0.5, "rule_given_label": 0.0},
}
# Where a rule has its frequencies both with and without labels, the better estimated ones start with most weight.
STORED_TWICE = {
    **dict.fromkeys(("target_given_source", "source_given_target"), 0.03),
    **dict.fromkeys(("hier_target_given_source", "hier_source_given_target"), 0.22),
    **dict.fromkeys(("mixed_target_given_source", "mixed_source_given_target"), 0.0),
    **{"rareness": -0.05, "hier_rareness": -0.45},
}


@dataclass(frozen=True)
class Layout:
    """Where each feature stands among the weights, for the decoder; see native/hiero_compat/scorer.h."""

    stored: int
    words: int
    rules: int
    one_gap: int
    two_straight: int
    two_swapped: int
    unknown: int
    glue: int
    generic_glue: int
    generic: int
    spans: int
    marks: int
    mark_count: int
    maxent: int
    logistic: int


def starting_weights(models: Sequence[str], grammar: Grammar, constraints: ConstraintSettings) -> dict[str, float]:
    stored = STORED | STORED_TWICE if "hier_rareness" in grammar.features else STORED
    weights = dict.fromkeys(models, LANGUAGE_MODEL_WEIGHT / len(models))
    weights |= {name: stored.get(name, 0.0) for name in grammar.features} | COUNTS | {"glue": 0.0}
    if 0 < grammar.generic_count < grammar.rule_count:
        weights |= {"generic_glue": 0.0, "generic": -0.2}
    if grammar.has_spans:
        weights |= {f"span_{k}": 0.02 for k in range(1 + grammar.max_gaps)}
    weights |= dict.fromkeys(mark_names(constraints), 0.0)
    if constraints.classifier != "none":
        separate = constraints.classifier == "both" and constraints.tune_interpolation
        weights |= dict.fromkeys(("ssc_maxent", "ssc_logreg") if separate else ("ssc",), 0.2)
    return weights


def layout_of(names: Sequence[str], models: int, constraints: ConstraintSettings) -> Layout:
    places = {name: index for index, name in enumerate(names)}

    def place(*choices: str) -> int:
        return next((places[name] for name in choices if name in places), -1)

    marks = mark_names(constraints)
    return Layout(
        stored=models,
        **{name: place(name) for name in (*COUNTS, "glue", "generic")},
        generic_glue=place("generic_glue", "glue"),
        spans=place("span_0"),
        marks=place(*marks),
        mark_count=len(marks),
        maxent=place("ssc_maxent", "ssc"),
        logistic=place("ssc_logreg", "ssc"),
    )
