"""The settings of tuples and of the models over them."""

from __future__ import annotations

from dataclasses import dataclass

from ncode.errors import check_range
from ncode.tuples.parts import MAX_PARTS

MAX_CHOICES = 64


@dataclass(frozen=True)
class TupleSettings:
    #: The order of the n-gram model over tuples.
    order: int = 4
    #: How many translations of one source side are kept.
    choices: int = 64
    #: Split source words that are aligned to separate target segments.
    splits: bool = True
    #: A word is split only if its alignment has a gap at least this often.
    split_count: int = 3
    #: … and in at least this share of its occurrences.
    split_share: float = 0.05
    #: The most parts of a split word. The reordering model makes two; more come only from rules.
    split_parts: int = 2
    #: Keep all links of a gappy word that is not split, which makes one large tuple. Off, its weaker links are dropped.
    weak_links: bool = False
    #: Score the second part of a split word given the translation of the first.
    whole_units: bool = True
    #: Learn which target words open an expression (`ne … pas`), and score those that a translation leaves open.
    expressions: bool = True
    #: Score how likely each tuple is to drop, invent or double a word.
    adequacy: bool = True
    #: Score whether the form of each target word agrees with the words before it.
    agreement: bool = True
    #: Score how each tuple follows the one before it: in order, swapped, or after a jump.
    orientation: bool = True
    #: Passes of the context model over the corpus; 0 leaves it out.
    context_passes: int = 2

    def __post_init__(self) -> None:
        check_range("tuples.order", self.order, 1, 20)
        check_range("tuples.choices", self.choices, 1, MAX_CHOICES)
        check_range("tuples.split_count", self.split_count, 1, 10**9)
        check_range("tuples.split_share", self.split_share, 0, 1)
        check_range("tuples.split_parts", self.split_parts, 2, MAX_PARTS)
        check_range("tuples.context_passes", self.context_passes, 0, 100)


@dataclass(frozen=True)
class ClassSettings:
    #: Classes of source words. They stand in for tags where the source has none.
    source: int = 50
    #: Classes of target words.
    target: int = 150
    #: The order of the n-gram model over target classes; 0 leaves it out.
    order: int = 7

    def __post_init__(self) -> None:
        check_range("classes.source", self.source, 1, 2000)
        check_range("classes.target", self.target, 1, 2000)
        check_range("classes.order", self.order, 0, 20)
