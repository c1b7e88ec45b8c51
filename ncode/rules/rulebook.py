"""A model's rules: arrays of numbers for the expander, `Rule` values for people."""

from __future__ import annotations

import math
from array import array
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise

from ncode.corpus.vocabulary import Vocabulary
from ncode.errors import NcodeError
from ncode.rules.rule import Rule, Symbol
from ncode.tuples.parts import packed, unpacked

KINDS = ("tag", "word", "subtree")  # in the order of their numbers in `ncode.rules.extraction`


@dataclass(frozen=True)
class Names:
    """The vocabularies that the three kinds of symbol are numbered from."""

    tag: Vocabulary
    word: Vocabulary
    subtree: Vocabulary

    def number(self, symbol: Symbol) -> int:
        vocabulary: Vocabulary = getattr(self, symbol.kind)
        if symbol.name not in vocabulary.numbers:
            raise NcodeError(f"the model knows no {symbol.kind} {symbol.name!r}; use one from its training text")
        return 3 * vocabulary.numbers[symbol.name] + KINDS.index(symbol.kind)

    def symbol(self, number: int) -> Symbol:
        kind = KINDS[number % 3]
        return Symbol(kind, getattr(self, kind).words[number // 3])  # type: ignore[arg-type]


def class_names(classes: int) -> Vocabulary:
    """The tags of a model whose source had none."""
    return Vocabulary(f"C{number}" for number in range(1, classes + 1))


def unpack_rules(arrays: Mapping[str, memoryview], names: Names) -> tuple[Rule, ...]:
    def rows(name: str) -> Iterable[Sequence[int]]:
        return (arrays[name][start:end] for start, end in pairwise(arrays[f"{name}_starts"]))

    examples = str(arrays["examples"], "utf-8").split("\n")[:-1]
    columns = zip(rows("left"), rows("right"), arrays["counts"], arrays["costs"], examples, strict=True)
    return tuple(
        Rule(tuple(map(names.symbol, left)), tuple(unpacked(right)), count, math.exp(-cost), example)
        for left, right, count, cost, example in columns
    )


def pack_rules(rules: Sequence[Rule], names: Names) -> dict[str, memoryview]:
    arrays: dict[str, array[int] | array[float] | bytes] = {
        "left": array("i", [names.number(symbol) for rule in rules for symbol in rule.left]),
        "left_starts": array("i", accumulate((len(rule.left) for rule in rules), initial=0)),
        "right": array("i", [packed(*item) for rule in rules for item in rule.right]),
        "right_starts": array("i", accumulate((len(rule.right) for rule in rules), initial=0)),
        "costs": array("f", [rule.cost for rule in rules]),
        "counts": array("q", [rule.count for rule in rules]),
        "examples": "".join(f"{rule.example}\n" for rule in rules).encode(),
    }
    return {name: memoryview(values) for name, values in arrays.items()}
