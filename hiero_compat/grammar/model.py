"""A trained grammar, opened for reading. It needs no NumPy."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import lru_cache
from itertools import accumulate, count, takewhile

from hiero_compat import _native
from hiero_compat.grammar.rule import Gap, Rule
from hiero_compat.grammar.symbols import unpack_names
from ncode.corpus.vocabulary import RESERVED, Vocabulary
from ncode.systems.family import ModelFolder

CACHED_SIDES = 4096  # one rule is read by decompressing its whole source side


def span_names(gaps: int) -> list[str]:
    """What the text form calls the span model's statistics: 0 is the rule's own span."""
    return [f"span_{k}_{moment}" for k in range(1 + gaps) for moment in ("mean", "deviation")]


class Grammar:
    def __init__(self, model: ModelFolder) -> None:
        self._index = model.parts["grammar"]
        names = takewhile(model.parts.__contains__, (f"grammar-{number}" for number in count()))
        self.parts = [model.parts[name] for name in names]
        self.labels, self.features = unpack_names(self._index["names"]), unpack_names(self._index["features"])
        self.source, self.target_words = source_vocabulary(model), _words(model, "target")
        sizes = len(self.features), len(self.labels), len(self.source), len(self.target_words)
        self.native = _native.Grammar(self._index, self.parts, *sizes)
        self.side = lru_cache(CACHED_SIDES)(self.native.rules)
        self.source_width, self.max_gaps, self.has_spans = self._index["shape"]
        self.unknown_labels: list[int] = self._index["unknown_labels"].tolist()
        self._first_rule = [0, *accumulate(part["first_rule"][-1] for part in self.parts)]
        self._first_source = [0, *accumulate(len(part["first_rule"]) - 1 for part in self.parts)]
        self.rule_count, self.generic_count = self._first_rule[-1], self._index["generic_rules"][0]

    def rule(self, source: int, number: int) -> Rule:
        """The rule with this number, which has that source side."""
        labels, left, right, links, features, spans, _ = self.side(source).rule(number)
        gaps = [Gap(self.labels[label], index) for index, label in enumerate(labels[1:], 1)]
        next_gap = iter(gaps).__next__
        return Rule(
            self.labels[labels[0]],
            tuple(self.source.words[symbol] if symbol >= 0 else next_gap() for symbol in left),
            tuple(self.target_words[symbol] if symbol >= 0 else gaps[~symbol] for symbol in right),
            dict(zip(self.features + (span_names(len(gaps)) if spans else []), features + spans, strict=True)),
            tuple((i, j) for i in range(len(left)) for j, bits in enumerate(links) if bits >> i & 1),
        )

    def source_and_count(self, number: int) -> tuple[int, int]:
        """A rule's source side, and how often training saw it (0 in an imported grammar)."""
        part = bisect_right(self._first_rule, number) - 1
        arrays, index = self.parts[part], number - self._first_rule[part]
        source = self._first_source[part] + bisect_right(arrays["first_rule"], index) - 1
        return source, round(self.side(source).rule(number)[-1])

    def tables(self) -> Iterator[Mapping[str, memoryview]]:
        """Each part's plain arrays, one part at a time."""
        return (self.native.decompress(k) if "codes" in part else part for k, part in enumerate(self.parts))

    def numbers(self, sentences: Iterable[Sequence[str]] | None, max_span: int) -> Iterator[tuple[int, int]]:
        """The source side and number of every rule, or of those that match somewhere in the sentences."""
        sources: Iterable[int] = range(self.native.source_count)
        if sentences is not None:
            matches = (self.native.matches(self.source.encode(words), max_span) for words in sentences)
            sources = sorted({source for found in matches for source in found})
        return ((source, number) for source in sources for number in range(*self.side(source).ids))


def source_vocabulary(model: ModelFolder) -> Vocabulary:
    imported = "source_words" in model.parts["grammar"]
    return Vocabulary(_words(model, "source")[RESERVED:]) if imported else model.vocabulary("source")


def _words(model: ModelFolder, side: str) -> Sequence[str]:
    """The corpus's words, then any that only an imported grammar has."""
    words, more = model.words(side), model.parts["grammar"].get(f"{side}_words")
    return words if more is None else [*words, *unpack_names(more)]
