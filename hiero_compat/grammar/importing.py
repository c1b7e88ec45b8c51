"""A grammar from text, read twice: once for its names and sizes, once for its rules."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path

import numpy as np

from hiero_compat.computed_features import is_computed
from hiero_compat.grammar.model import span_names
from hiero_compat.grammar.packing import pack_rules
from hiero_compat.grammar.rule import Gap, Rule, parse_rule
from hiero_compat.grammar.symbols import GAP, PADDING, pack_names
from hiero_compat.grammar.totals import partition, partition_count
from hiero_compat.grammar.training import with_index
from hiero_compat.syntax.labels import GENERIC
from ncode.corpus.bitext import Arrays
from ncode.corpus.table import row_hashes
from ncode.corpus.vocabulary import RESERVED, Vocabulary
from ncode.errors import InputError
from ncode.execution.runner import Runner, Stored
from ncode.io.reading import read_lines

CHUNK_RULES = 100_000
MAX_FEATURES = 200
SPAN_STATISTIC = re.compile(r"span_\d+_(mean|deviation)")
REMEDY = "write a rule as [X] ||| ne [X,1] pas ||| not [X,1] ||| name=-1.5"


@dataclass
class GrammarShape:
    source: Vocabulary
    target: Vocabulary
    labels: dict[str, int] = field(default_factory=lambda: {GENERIC: 0})
    features: dict[str, None] = field(default_factory=dict)
    source_width: int = 0
    target_width: int = 0
    gaps: int = 0

    def add(self, rule: Rule) -> None:
        labels = _labels(rule)
        for label in labels:
            self.labels.setdefault(label, len(self.labels))
        self.features.update(dict.fromkeys(rule.features))
        self.source_width = max(self.source_width, len(rule.source))
        self.target_width = max(self.target_width, len(rule.target))
        self.gaps = max(self.gaps, len(labels) - 1)


def read_rules(path: Path) -> Iterator[Rule]:
    for number, line in enumerate(read_lines(path), 1):
        if line.strip():
            try:
                yield parse_rule(line)
            except ValueError as error:
                raise InputError(path, number, str(error), REMEDY) from None


def import_grammar(runner: Runner, path: Path, source: Vocabulary, target: Vocabulary) -> dict[str, Stored]:
    """The model's parts. Words that the corpus lacks are numbered after its own."""
    shape = GrammarShape(Vocabulary(source.words[RESERVED:]), Vocabulary(target.words[RESERVED:]))
    for rule in read_rules(path):
        shape.add(rule)
        if len(shape.features) > MAX_FEATURES:
            raise InputError(path, None, f"it has over {MAX_FEATURES} features", "remove the sparse ones")
    if not shape.source_width:
        raise InputError(path, None, "it holds no rule", REMEDY)
    names = [name for name in shape.features if not SPAN_STATISTIC.fullmatch(name)]
    spans = span_names(shape.gaps) if len(names) < len(shape.features) else []
    rules, chunks = read_rules(path), []
    while chunk := list(islice(rules, CHUNK_RULES)):
        chunks.append(runner.store(_columns(chunk, shape, names, spans)))
    partitions = partition_count(chunks)
    parts = runner.map("grammar import", _pack, range(partitions), partitions, chunks)
    words = {"source_words": shape.source.words[len(source) :], "target_words": shape.target.words[len(target) :]}
    labels = runner.store({name: pack_names(each) for name, each in {"names": list(shape.labels), **words}.items()})
    return with_index(runner, parts, labels, [f"grammar_{name}" if is_computed(name) else name for name in names])


def _labels(rule: Rule) -> list[str]:
    return [rule.label, *(symbol.label for symbol in rule.source if isinstance(symbol, Gap))]


def _columns(rules: list[Rule], shape: GrammarShape, features: list[str], spans: list[str]) -> Arrays:
    source, target = (np.full((len(rules), n), PADDING, np.int32) for n in (shape.source_width, shape.target_width))
    labels, links = np.zeros((len(rules), 1 + shape.gaps), np.int32), np.zeros(target.shape, np.uint16)
    for row, rule in enumerate(rules):
        own = [shape.labels[label] for label in _labels(rule)]
        labels[row, : len(own)] = own
        source[row, : len(rule.source)] = [GAP if isinstance(s, Gap) else shape.source.add(s) for s in rule.source]
        right = [-s.number if isinstance(s, Gap) else shape.target.add(s) for s in rule.target]
        target[row, : len(right)] = right
        for i, j in rule.links:
            links[row, j] |= 1 << i
    # A rule without span statistics gets a deviation so wide that every length fits.
    absent = {name: 1e9 for name in spans if name.endswith("deviation")}
    columns: dict[str, np.ndarray] = {"source": source, "target": target, "labels": labels, "links": links}
    columns["source_hash"] = columns["keys"] = row_hashes(source)
    for column, names in (("features", features), ("spans", spans)):
        values = [[rule.features.get(name, absent.get(name, 0)) for name in names] for rule in rules]
        columns[column] = np.array(values, np.float32)
    order = np.argsort(columns["keys"], kind="stable")
    return {"counts": np.zeros(len(rules)), **{name: column[order] for name, column in columns.items()}}


def _pack(number: int, partitions: int, chunks: Sequence[Arrays]) -> Arrays:
    return pack_rules(partition(chunks, number, partitions))
