from collections.abc import Sequence
from typing import Annotated, Any

import ncode._native
import numpy
from numpy.typing import NDArray


def compress(part: object, source_width: int, max_gaps: int, features: int, has_spans: bool) -> dict[str, Any]: ...

class SideRules:
    @property
    def ids(self) -> tuple[int, int]: ...

    def rule(self, id: int) -> tuple[list[int], list[int], list[int], list[int], list[float], list[float], float]:
        """Labels, source, target, links, features, span statistics and count."""

class Grammar:
    def __init__(self, index: object, parts: list, features: int, labels: int, source_words: int, target_words: int) -> None: ...

    @property
    def source_count(self) -> int: ...

    def rules(self, source: int) -> SideRules: ...

    def decompress(self, part: int) -> dict[str, Any]: ...

    def matches(self, words: Sequence[int], max_span: int) -> list[int]:
        """The source sides that match somewhere in a sentence."""

def find_phrases(bitext: object, max_length: int, tight: bool) -> Annotated[NDArray[numpy.int32], dict(shape=(None,))]:
    """Five numbers a phrase: its pair, its source span and its target span."""

def generalise(bitext: object, phrases: Annotated[NDArray[numpy.int32], dict(shape=(None,), order='C', device='cpu', writable=False)], limits: object) -> tuple[Annotated[NDArray[numpy.int32], dict(shape=(None,))], Annotated[NDArray[numpy.int32], dict(shape=(None,))], Annotated[NDArray[numpy.int32], dict(shape=(None,))], Annotated[NDArray[numpy.uint16], dict(shape=(None,))]]:
    """
    For each occurrence of a rule in the pairs that these phrases are of: phrases, source, target, links.
    """

def hash_rows(rows: Annotated[NDArray[numpy.int32], dict(shape=(None, None), order='C', writable=False)], labels: Annotated[NDArray[numpy.int32], dict(shape=(None, None), order='C', writable=False)] | None = None) -> Annotated[NDArray[numpy.uint64], dict(shape=(None,))]:
    """
    64 bits a row. With rules' labels, the rows are their target sides, and a gap counts by its label alone.
    """

def find_instances(bitext: object, limits: object) -> tuple[int, Annotated[NDArray[numpy.int32], dict(shape=(None,))]]:
    """
    How many pairs parse, and rows of: whether positive, pair, span, and each gap's span or zeros.
    """

def biparse(source: Sequence[int], target: Sequence[int], rules: Sequence[tuple[Sequence[int], Sequence[int]]], max_gaps: int) -> tuple[bool, Annotated[NDArray[numpy.int32], dict(shape=(None,))]]:
    """The same for one pair and the given rules."""

def instance_features(rows: Annotated[NDArray[numpy.int32], dict(shape=(None, None), order='C', writable=False)], starts: Annotated[NDArray[numpy.int32], dict(shape=(None,), order='C', device='cpu', writable=False)], tags: Annotated[NDArray[numpy.int32], dict(shape=(None,), order='C', device='cpu', writable=False)], labels: Annotated[NDArray[numpy.int32], dict(shape=(None,), order='C', device='cpu', writable=False)], width: int) -> tuple[Annotated[NDArray[numpy.uint64], dict(shape=(None,))], Annotated[NDArray[numpy.int32], dict(shape=(None,))]]:
    """The instances' features end to end, and how many each has."""

class Classifiers:
    def __init__(self, arrays: object, max_span: int) -> None: ...

class Scorer:
    def __init__(self, grammar: Grammar, models: Sequence[ncode._native.NgramModel], weights: Sequence[float], layout: object, unknown_labels: Sequence[int], classifiers: Classifiers | None, maxent_share: float, logistic_share: float, by_prior: bool) -> None: ...

class Decoder:
    def __init__(self, scorer: Scorer, search: object, limits: Sequence[tuple[int, float]], margin_unit: float) -> None: ...

    def search(self, words: Sequence[int], starts: Sequence[int], ends: Sequence[int], features: Sequence[float], constraints: ncode._native.Constraints, tags: Sequence[int], labels: Sequence[int], indicators: Sequence[int], alternatives: bool) -> ncode._native.SearchGraph: ...
