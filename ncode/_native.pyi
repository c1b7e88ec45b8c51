from collections.abc import Callable, Sequence
import enum
from typing import Annotated

import numpy
from numpy.typing import NDArray


def exchange_classes(firsts: Annotated[NDArray[numpy.int32], dict(shape=(None,), order='C', device='cpu', writable=False)], seconds: Annotated[NDArray[numpy.int32], dict(shape=(None,), order='C', device='cpu', writable=False)], counts: Annotated[NDArray[numpy.int64], dict(shape=(None,), order='C', device='cpu', writable=False)], initial: Annotated[NDArray[numpy.int32], dict(shape=(None,), order='C', device='cpu', writable=False)], movable: Annotated[NDArray[numpy.int32], dict(shape=(None,), order='C', device='cpu', writable=False)], passes: int) -> Annotated[NDArray[numpy.int32], dict(shape=(None,))]: ...

def align(given: object, generated: object, chains: int, words: int, jumps: int, fertilities: int, seed: int, entries: int = 0) -> Annotated[NDArray[numpy.int32], dict(shape=(None,))]: ...

def symmetrise(source: object, target: object, forward: Annotated[NDArray[numpy.int32], dict(shape=(None,), order='C', device='cpu', writable=False)], backward: Annotated[NDArray[numpy.int32], dict(shape=(None,), order='C', device='cpu', writable=False)]) -> tuple[Annotated[NDArray[numpy.int32], dict(shape=(None,))], Annotated[NDArray[numpy.int32], dict(shape=(None,))]]: ...

class NgramModel:
    def __init__(self, arrays: dict) -> None: ...

    @staticmethod
    def from_query(query: Callable[[Sequence[int], int], tuple[float, Sequence[int]]], order: int) -> NgramModel:
        """
        A model that asks `query(history, word)` for a score and the history to keep, and caches answers.
        """

    @property
    def begin(self) -> int:
        """The state at the start of a sentence."""

    @property
    def empty(self) -> int:
        """The state without history."""

    @property
    def order(self) -> int: ...

    def length(self, state: int) -> int:
        """How many words of history the state keeps."""

    def shorter(self, state: int) -> int:
        """The state that this one backs off to."""

    def step(self, state: int, word: int) -> tuple[float, int]:
        """The natural log probability of the word, and the state after it."""

    def score(self, words: Sequence[int]) -> float:
        """The natural log probability of a whole sentence, with its end."""

def pack_ngrams(levels: Sequence[tuple[Annotated[NDArray[numpy.int32], dict(shape=(None,), order='C', device='cpu', writable=False)], Annotated[NDArray[numpy.int32], dict(shape=(None,), order='C', device='cpu', writable=False)], Annotated[NDArray[numpy.float32], dict(shape=(None,), order='C', device='cpu', writable=False)], Annotated[NDArray[numpy.float32], dict(shape=(None,), order='C', device='cpu', writable=False)]]]) -> Annotated[NDArray[numpy.uint32], dict(shape=(None,))]: ...

def quantise_ngrams(levels: Sequence[tuple[Annotated[NDArray[numpy.int32], dict(shape=(None,), order='C', device='cpu', writable=False)], Annotated[NDArray[numpy.int32], dict(shape=(None,), order='C', device='cpu', writable=False)], Annotated[NDArray[numpy.float32], dict(shape=(None,), order='C', device='cpu', writable=False)], Annotated[NDArray[numpy.float32], dict(shape=(None,), order='C', device='cpu', writable=False)]]]) -> Annotated[NDArray[numpy.uint64], dict(shape=(None,))]: ...

class EdgeDetail:
    @property
    def id(self) -> int: ...

    @property
    def listed(self) -> bool: ...

    @property
    def tokens(self) -> list[int]: ...

    @property
    def notes(self) -> list[int]: ...

    @property
    def links(self) -> list[tuple[int, int]]: ...

    @property
    def features(self) -> list[float]: ...

class SearchGraph:
    """
    A derivation is (score, words, edges): a copied token is ~token; edges follow their tails'.
    """

    @property
    def node_count(self) -> int: ...

    @property
    def feature_count(self) -> int: ...

    @property
    def nested(self) -> bool: ...

    @property
    def edge_count(self) -> int: ...

    def edge(self, index: int) -> tuple[int, list[int], float, list[tuple[int, int]]]:
        """
        Head, tails, score and symbols: (0, word), (1, copied token) or (2, tail).
        """

    def describe(self, edge: int) -> EdgeDetail: ...

    def features(self, edges: Sequence[int]) -> list[float]: ...

    def steps(self, edges: Sequence[int]) -> list[tuple[EdgeDetail, float, list[int], list[int]]]:
        """
        For each edge: its detail, its score, its symbols' target positions and its tails' steps.
        """

    def links(self, edges: Sequence[int], whole_units: bool) -> list[tuple[int, int]]:
        """Tokens with the target positions that they are linked to."""

    def best(self) -> tuple[float, list[int], list[int]] | None: ...

    def nbest(self, size: int, spellings: Sequence[int] = [], distinct: bool = True) -> list[tuple[float, list[int], list[int]]]: ...

    def minimum_risk(self, size: int, derivations: int, scale: float, spellings: Sequence[int]) -> list[tuple[float, list[int], list[int]]]: ...

    def candidates(self, size: int, spellings: Sequence[int]) -> tuple[Annotated[NDArray[numpy.int32], dict(shape=(None,))], Annotated[NDArray[numpy.int32], dict(shape=(None,))], Annotated[NDArray[numpy.float32], dict(shape=(None,))]]:
        """Words, lengths and features of the distinct n-best."""

class ExplicitGraph(SearchGraph):
    def __init__(self, nodes: int, features: int = 0, nested: bool = False) -> None: ...

    def add_edge(self, head: int, tails: Sequence[int], score: float, symbols: Sequence[tuple[int, int]], features: Sequence[float] = [], tokens: Sequence[int] = [], links: Sequence[tuple[int, int]] = [], id: int = -1, listed: bool = True) -> None: ...

def unfold(segments: Annotated[NDArray[numpy.int32], dict(shape=(None,), order='C', device='cpu', writable=False)], segment_starts: Annotated[NDArray[numpy.int64], dict(shape=(None,), order='C', device='cpu', writable=False)], source_starts: Annotated[NDArray[numpy.int32], dict(shape=(None,), order='C', device='cpu', writable=False)], bonds: Annotated[NDArray[numpy.float64], dict(shape=(None,), order='C', device='cpu', writable=False)], target_starts: Annotated[NDArray[numpy.int32], dict(shape=(None,), order='C', device='cpu', writable=False)]) -> tuple: ...

def learn_agreement(traits: Annotated[NDArray[numpy.int32], dict(shape=(None,), order='C', device='cpu', writable=False)], examples: Annotated[NDArray[numpy.int32], dict(shape=(None,), order='C', device='cpu', writable=False)], rate: float, caution: float, seed: int) -> Annotated[NDArray[numpy.float32], dict(shape=(None,))]: ...

def count_matches(rules: object, attributes: object, text: dict) -> Annotated[NDArray[numpy.int64], dict(shape=(None,))]: ...

class LearningSettings:
    def __init__(self, linear_bits: int, row_bits: int, linear_rate: float, row_rate: float, seed: int) -> None: ...

class ContextLearner:
    def __init__(self, inventory: object, attributes: object, settings: LearningSettings) -> None: ...

    def learn(self, shards: list) -> None: ...

    def linear(self) -> Annotated[NDArray[numpy.float32], dict(shape=(None,))]: ...

    def inputs(self) -> Annotated[NDArray[numpy.float32], dict(shape=(None,))]: ...

    def outputs(self) -> Annotated[NDArray[numpy.float32], dict(shape=(None,))]: ...

class ReorderingLearner:
    def __init__(self, attributes: object, settings: LearningSettings) -> None: ...

    def learn(self, shards: list) -> None: ...

    def linear(self) -> Annotated[NDArray[numpy.float32], dict(shape=(None,))]: ...

    def rows(self) -> Annotated[NDArray[numpy.float32], dict(shape=(None,))]: ...

class Source:
    pass

class Graphs:
    def take(self, index: int) -> SearchGraph: ...

class Evidence:
    def __init__(self, arrays: object | None, kinds: Annotated[NDArray[numpy.uint8], dict(shape=(None,), order='C', device='cpu', writable=False)]) -> None: ...

class Constraints:
    def __init__(self, evidence: Evidence, words: Sequence[int], needs: Sequence[Sequence[int]], zones: Sequence[Sequence[int]], precedences: Sequence[Sequence[int]], is_sentence: bool) -> None: ...

    def add_option(self, first: int, end: int, target: Sequence[int], known: Sequence[int], scores: Sequence[float]) -> None: ...

    def origin(self, index: int) -> list[int]: ...

class TupleModel:
    def __init__(self, parts: dict, tuple_lm: NgramModel, class_lm: NgramModel | None, target_lms: Sequence[NgramModel], max_rule_cost: float) -> None: ...

class SearchLimits:
    def __init__(self, beam: int, tries: int, finalists: int, preview: float, margin: float, optimism: float, rule_cost: float, rule_matches: int, order_states: int, order_margin: float) -> None: ...

class Decoder:
    def __init__(self, model: TupleModel, slots: Sequence[int], weights: Sequence[float], limits: SearchLimits) -> None: ...

    def sentence(self, words: Sequence[int], tags: Sequence[int], heads: Sequence[int], relations: Sequence[int], constraints: Constraints) -> Source: ...

    def lattice(self, words: Sequence[int], starts: Sequence[int], ends: Sequence[int], scores: Sequence[float], pruning_weights: Sequence[float], constraints: Constraints) -> Source: ...

    def orders(self, source: Source, by_rules: Sequence[tuple[int, int, int, int, float, float, int]] | None, rules_only: bool) -> list[tuple[int, int, int, int, float, float, int]]: ...

    def search(self, source: Source, by_rules: Sequence[tuple[int, int, int, int, float, float, int]] | None, alternatives: bool) -> SearchGraph: ...

    def search_all(self, sources: Sequence[Source]) -> Graphs: ...

def expand(rules: object, attributes: object, words: Sequence[int], tags: Sequence[int], heads: Sequence[int], relations: Sequence[int], starts: Sequence[int], ends: Sequence[int]) -> list[tuple[int, int, int, int, float, float, int]]: ...

class WordReader:
    """
    A reading is a probability, target words, known words and the parts' sizes.
    """

    def __init__(self, arrays: object, source_words: object, source_numbers: dict, target_words: object, target_set: object, reliability: dict) -> None: ...

    def by_stem(self, text: str) -> list: ...

    def by_parts(self, text: str, hidden: int = 0) -> list: ...

    def translations(self, number: int) -> list:
        """Each with its probability."""

    def relatives(self, text: str) -> list:
        """
        The change of affix that leads to each, its shape, and the translations of its stem.
        """

class Layer:
    def __init__(self, arrays: dict, lexicon: object | None, first_new_word: int, number: int) -> None: ...

    def add_options(self, tokens: Sequence[int], base_words: Sequence[int], pairs: Sequence[int], is_sentence: bool, constraints: Constraints) -> None: ...

    def near_matches(self, tokens: Sequence[int]) -> list[int]: ...

    def linked_words(self, word: int, most: int) -> list[int]: ...

def suffix_order(text: Annotated[NDArray[numpy.int32], dict(shape=(None,), order='C', device='cpu', writable=False)]) -> bytes: ...

class Metric(enum.Enum):
    BLEU = 0

    CHRF = 1

    NIST = 2

    ACCURACY = 3

def metric_scores(metric: Metric, statistics: Annotated[NDArray[numpy.float64], dict(shape=(None,), order='C', device='cpu', writable=False)]) -> Annotated[NDArray[numpy.float64], dict(shape=(None,))]:
    """The score of each row of statistics."""

def clipped_matches(references: tuple[Annotated[NDArray[numpy.int32], dict(shape=(None,), order='C', device='cpu', writable=False)], Annotated[NDArray[numpy.int32], dict(shape=(None,), order='C', device='cpu', writable=False)], Annotated[NDArray[numpy.int32], dict(shape=(None,), order='C', device='cpu', writable=False)]], candidates: tuple[Annotated[NDArray[numpy.int32], dict(shape=(None,), order='C', device='cpu', writable=False)], Annotated[NDArray[numpy.int32], dict(shape=(None,), order='C', device='cpu', writable=False)], Annotated[NDArray[numpy.int32], dict(shape=(None,), order='C', device='cpu', writable=False)]], order: int, values: Annotated[NDArray[numpy.float32], dict(shape=(None,), order='C', device='cpu', writable=False)]) -> Annotated[NDArray[numpy.float32], dict(shape=(None,))]: ...

class Pool:
    def __init__(self, metric: Metric, sentences: int, features: int) -> None: ...

    @property
    def metric(self) -> Metric: ...

    @property
    def sentence_count(self) -> int: ...

    def add(self, counts: Annotated[NDArray[numpy.int32], dict(shape=(None,), order='C', device='cpu', writable=False)], features: Annotated[NDArray[numpy.float32], dict(shape=(None,), order='C', device='cpu', writable=False)], statistics: Annotated[NDArray[numpy.float32], dict(shape=(None,), order='C', device='cpu', writable=False)]) -> int: ...

    def deviations(self) -> Annotated[NDArray[numpy.float64], dict(shape=(None,))]: ...

    def score(self, weights: Annotated[NDArray[numpy.float64], dict(shape=(None,), order='C', device='cpu', writable=False)]) -> float: ...

    def mira(self, weights: Annotated[NDArray[numpy.float64], dict(shape=(None,), order='C', device='cpu', writable=False)], order: Annotated[NDArray[numpy.int32], dict(shape=(None,), order='C', device='cpu', writable=False)], deviations: Annotated[NDArray[numpy.float64], dict(shape=(None,), order='C', device='cpu', writable=False)], floors: Annotated[NDArray[numpy.float64], dict(shape=(None,), order='C', device='cpu', writable=False)], gain_scale: float, max_step: float) -> tuple[Annotated[NDArray[numpy.float64], dict(shape=(None,))], Annotated[NDArray[numpy.float64], dict(shape=(None,))]]:
        """The last and the mean weights."""

    def line_search(self, weights: Annotated[NDArray[numpy.float64], dict(shape=(None,), order='C', device='cpu', writable=False)], direction: Annotated[NDArray[numpy.float64], dict(shape=(None,), order='C', device='cpu', writable=False)]) -> tuple[Annotated[NDArray[numpy.float64], dict(shape=(None,))], Annotated[NDArray[numpy.float64], dict(shape=(None,))]]:
        """The steps where the score changes, and the scores around them."""

class Networks:
    def __init__(self, arrays: object, tuples: object, width: int) -> None: ...

    def rescore(self, graph: SearchGraph, words: Sequence[int], rows: Sequence[int], is_lattice: bool, spellings: Sequence[int], weights: Sequence[float], beam: int, nbest: int, margin: float) -> SearchGraph: ...

def posteriors(graph: SearchGraph, scale: float, least: float) -> tuple[list[tuple[list[int], float]], list[tuple[tuple[int, int], float]]]:
    """
    The expected counts of target n-grams, and of links between a source token and a target word.
    """
