"""The names, order and starting weights of a grammar system's features."""

from __future__ import annotations

from collections.abc import Collection, Sequence

from hiero_compat.computed_features import ARC_FEATURES, COUNTS
from hiero_compat.constraints.spans import indicator_names
from hiero_compat.grammar.model import Grammar
from hiero_compat.settings import ConstraintSettings
from ncode.text import translation_options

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


def starting_weights(
    models: Sequence[str],
    grammar: Grammar,
    constraints: ConstraintSettings,
    absent: Collection[str] = translation_options.WEIGHTS,
) -> dict[str, float]:
    """`absent` are the features of options that the model lacks."""
    stored = STORED | STORED_TWICE if "hier_rareness" in grammar.features else STORED
    weights = dict.fromkeys(models, LANGUAGE_MODEL_WEIGHT / len(models))
    weights |= {name: stored.get(name, 0.0) for name in grammar.features} | COUNTS | {"glue": 0.0}
    if 0 < grammar.generic_count < grammar.rule_count:
        weights |= {"generic_glue": 0.0, "generic": -0.2}
    if grammar.has_spans:
        weights |= {f"span_{k}": 0.02 for k in range(1 + grammar.max_gaps)}
    weights |= dict.fromkeys(indicator_names(constraints), 0.0)
    if constraints.classifier != "none":
        separate = constraints.classifier == "both" and constraints.tune_interpolation
        weights |= dict.fromkeys(("ssc_maxent", "ssc_logreg") if separate else ("ssc",), 0.2)
    return (
        weights
        | ARC_FEATURES
        | {name: weight for name, weight in translation_options.WEIGHTS.items() if name not in absent}
    )


def layout_of(names: Sequence[str], models: int, constraints: ConstraintSettings) -> dict[str, object]:
    """Where each feature stands among the weights: the `Layout` of native/hiero_compat/scorer.h."""
    indices = {name: index for index, name in enumerate(names)}

    def index_of(*choices: str) -> int:
        return next((indices[name] for name in choices if name in indices), -1)

    indicators = indicator_names(constraints)
    return dict(
        stored=models,
        inputs=[indices[name] for name in ARC_FEATURES],
        options=list(map(index_of, translation_options.WEIGHTS)),
        **{name: index_of(name) for name in (*COUNTS, "glue", "generic")},
        generic_glue=index_of("generic_glue", "glue"),
        spans=index_of("span_0"),
        indicators=index_of(*indicators),
        indicator_count=len(indicators),
        maxent=index_of("ssc_maxent", "ssc"),
        logistic=index_of("ssc_logreg", "ssc"),
    )
