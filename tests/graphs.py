"""Small search graphs, every derivation in them, and engines that need no training."""

import itertools
import random
from dataclasses import dataclass, field, replace

from ncode._native import ExplicitGraph
from ncode.decoder.derivation import COPY, TAIL, WORD
from ncode.decoder.engine import Engine
from ncode.text.sentence import Sentence


def random_graph(seed, nodes=6, max_tails=2):
    """Few words and coarse scores, so that equal outputs and ties are common. Some nodes have no derivation."""
    rng = random.Random(seed)
    edges = []
    for head in range(nodes):
        for _ in range(rng.randint(head in (0, nodes - 1), 3)):
            tails = [rng.randrange(head) for _ in range(rng.randint(0, max_tails) if head else 0)]
            symbols = [(TAIL, index) for index in range(len(tails))]
            symbols += [(rng.choice([WORD, WORD, COPY]), rng.randrange(3)) for _ in range(rng.randint(0, 2))]
            rng.shuffle(symbols)
            features = [rng.randint(-8, 8) / 4, rng.randint(-8, 8) / 4]
            edges.append((head, tails, features[0] + 2 * features[1], symbols, features))
    rng.shuffle(edges)
    graph = ExplicitGraph(nodes, 2, nested=True)
    for edge in edges:
        graph.add_edge(*edge)
    return graph


def every_derivation(graph):
    """The goal's derivations as (score, words, edges), by exhaustive enumeration."""
    edges = [graph.edge(index) for index in range(graph.edge_count)]
    found = [[] for _ in range(graph.node_count)]
    for index, (head, tails, score, symbols) in sorted(enumerate(edges), key=lambda pair: pair[1][0]):
        for parts in itertools.product(*(found[tail] for tail in tails)):
            words = []
            for kind, value in symbols:
                words += parts[value][1] if kind == TAIL else [value if kind == WORD else ~value]
            below = [edge for part in parts for edge in part[2]]
            found[head].append((score + sum(part[0] for part in parts), words, [*below, index]))
    return found[-1]


@dataclass(frozen=True)
class FixedEngine(Engine):
    """Answers every source with one graph."""

    graph: ExplicitGraph
    target_words: list
    weights: dict = field(default_factory=dict)

    def search(self, source, *, alternatives):
        return self.graph

    def describe_unit(self, unit, notes):
        return {"kind": "rule", "rule": unit}


@dataclass(frozen=True)
class WordEngine(Engine):
    """Translates word by word. `options` gives a word's (target word numbers, features); other words are copied."""

    options: dict
    target_words: list
    weights: dict

    def with_weights(self, weights):
        return replace(self, weights={**self.weights, **weights})

    def search(self, source: Sentence, *, alternatives):
        graph = ExplicitGraph(len(source.words) + 1, len(self.weights))
        graph.add_edge(0, [], 0, [], listed=False)
        for position, word in enumerate(source.words):
            for target, features in self.options.get(word, [(None, [0] * len(self.weights))]):
                output = [(COPY, position)] if target is None else [(WORD, number) for number in target]
                score = sum(weight * value for weight, value in zip(self.weights.values(), features, strict=True))
                links = [(position, 1 + index) for index in range(len(output))]
                graph.add_edge(position + 1, [position], score, [(TAIL, 0), *output], features, [position], links)
        return graph

    def describe_unit(self, unit, notes):
        return {"kind": "tuple"}
