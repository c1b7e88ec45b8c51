"""A line of Moses's rule table: `ne [X][X] pas [X] ||| not [X][X] [X] ||| probabilities ||| 0-0 1-1 2-0`."""

from __future__ import annotations

import math
import re

NONTERMINAL = re.compile(r"\[(.{1,300})\]\[(.{1,300})\]")  # its label in the source, and in the target
FEATURES = ("source_given_target", "lexical_source_given_target", "target_given_source", "lexical_target_given_source")
LOWEST_SCORE = -100.0  # what Moses takes for the log of 0


def from_moses(source: list[str], target: list[str], scores: list[str], alignment: list[str]) -> list[list[str]]:
    """The five fields of the same rule in our form. Raises `ValueError` with the cause."""
    label, left, right = _label(source[-1][1:-1], target[-1][1:-1]), source[:-1], target[:-1]
    for index, position in enumerate((i for i, token in enumerate(source[:-1]) if NONTERMINAL.fullmatch(token)), 1):
        linked = [j for j, token in enumerate(right) if f"{position}-{j}" in alignment and token == source[position]]
        if len(linked) != 1:
            raise ValueError(f"the alignment of this Moses rule does not say where {source[position]} goes")
        left[position] = right[linked[0]] = f"[{_label(*NONTERMINAL.findall(source[position])[0])},{index}]"
    gaps = {str(i) for i, token in enumerate(left) if token != source[i]}
    names = FEATURES if len(scores) >= len(FEATURES) else ()
    features = [f"{names[k] if k < len(names) else ''}={_log(score)}" for k, score in enumerate(scores)]
    return [[f"[{label}]"], left, right, features, [link for link in alignment if link.partition("-")[0] not in gaps]]


def _label(source: str, target: str) -> str:
    return target if source == "X" else source if target == "X" else f"{source}+{target}"


def _log(score: str) -> float:
    try:
        return max(math.log(float(score)), LOWEST_SCORE) if float(score) else LOWEST_SCORE
    except ValueError:
        raise ValueError(f"the score {score!r} of this Moses rule is not a probability") from None
