"""Where rules can match in an input whose words may already have been reordered."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from ncode.lattice.lattice import Lattice, tokens_of
from ncode.rules.rule import Rule, Symbol
from ncode.text.sentence import Sentence, subtree_words

Match = tuple[tuple[int, ...], ...]  # the tokens of each symbol on a rule's left side
Turn = tuple[int, int]  # minus the number of words matched, and the rule's index: sorted, the order of application


@dataclass(frozen=True)
class Patterns:
    """The rules' left sides as a trie, so that thousands of rules cost no more than those that match."""

    rules: list[int] = field(default_factory=list)
    longer: dict[Symbol, Patterns] = field(default_factory=dict)

    @classmethod
    def of(cls, rules: Sequence[Rule]) -> Patterns:
        root = cls()
        for index, rule in enumerate(rules):
            node = root
            for symbol in rule.left:
                node = node.longer.get(symbol) or node.longer.setdefault(symbol, cls())
            node.rules.append(index)
        return root


Readings = list[list[tuple[Symbol, tuple[int, ...]]]]


def readings(source: Sentence | Lattice, tags: Sequence[str] | None) -> Readings:
    """For each token the symbols that can begin at it, with the tokens that they stand for."""
    found: Readings = [[(Symbol("word", word), (token,))] for token, word in enumerate(tokens_of(source))]
    for token, tag in enumerate(tags or ()):
        found[token].append((Symbol("tag", tag), (token,)))
    if isinstance(source, Sentence) and source.heads and source.relations:
        for head, tokens in enumerate(subtree_words(source.heads)):
            if tokens[-1] - tokens[0] + 1 == len(tokens):
                found[tokens[0]].append((Symbol("subtree", source.relations[head]), tuple(tokens)))
    return found


def matches(patterns: Patterns, symbols: Readings, follows: Mapping[int, Collection[int]]) -> dict[Turn, list[Match]]:
    """Every match in which each token may follow the one before. Composition finds which of them lie on a path."""
    found: defaultdict[Turn, list[Match]] = defaultdict(list)

    def extend(node: Patterns, match: Match, used: frozenset[int], candidates: Collection[int]) -> None:
        for rule in node.rules:
            found[-len(used), rule].append(match)
        for token in candidates if node.longer else ():
            for symbol, tokens in symbols[token]:
                if (longer := node.longer.get(symbol)) and used.isdisjoint(tokens):
                    extend(longer, (*match, tokens), used.union(tokens), follows.get(tokens[-1], ()))

    extend(patterns, (), frozenset(), range(len(symbols)))
    return found


def rewritten(rule: Rule, match: Match) -> Iterator[tuple[int, int]]:
    """The tokens and their parts in the new order."""
    return ((token, part) for index, part in rule.right for token in match[index])
