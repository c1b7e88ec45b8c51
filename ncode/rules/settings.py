"""The settings of rules and of the reordering model."""

from __future__ import annotations

from dataclasses import dataclass

from ncode.errors import check_range

MAX_SYMBOLS = 10


@dataclass(frozen=True)
class RuleSettings:
    #: The most symbols on a rule's left side; 0 learns no rules.
    length: int = 5
    #: Learn rules over dependency subtrees too, where the source is parsed.
    subtrees: bool = True
    #: A rule must have been seen this often.
    min_count: int = 3
    #: … and must apply to this share of the places that its left side matches.
    min_probability: float = 0.2
    #: Make the rules' probabilities weights of the lattice and a feature. Otherwise all paths are equally likely.
    weighted: bool = True
    #: Passes of the reordering model over the corpus; 0 leaves it out, and the rules alone make the lattice.
    ordering_passes: int = 2

    def __post_init__(self) -> None:
        check_range("rules.length", self.length, 0, MAX_SYMBOLS)
        check_range("rules.min_count", self.min_count, 1, 10**9)
        check_range("rules.min_probability", self.min_probability, 0, 1)
        check_range("rules.ordering_passes", self.ordering_passes, 0, 100)
