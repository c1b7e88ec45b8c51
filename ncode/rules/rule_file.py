"""Rules as a text file that users can edit."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator

from ncode.errors import InputError
from ncode.rules.notation import ARROWS, read_symbol, written_symbol
from ncode.rules.rule import Rule, Symbol
from ncode.tuples.parts import MAX_PARTS, PART_MARKS, WHOLE

MAX_SYMBOLS = 16

_HEADER = """\
# One rule a line:  LEFT -> NEW ORDER  [probability=P]  [count=N]  [# example]
# On the left, NOUN is a tag, "don't" a word, and [nsubj] a whole subtree with that relation.
# The new order counts the left side from 1; 1.1, 1.2 and so on are the parts of a split word.
"""
_PLACE = re.compile(r"([0-9]{1,3})(|\.[1-9]|[¹²³⁴-⁹])")
_PARTS = {mark: part for part, mark in enumerate(PART_MARKS)} | {f".{part}": part for part in range(1, MAX_PARTS + 1)}
_REMEDY = 'write a rule as ADJ NOUN -> 2 1, or with a split as "don\'t" VERB -> 1.1 2 1.2'


def written_rule(rule: Rule) -> str:
    left = " ".join(map(written_symbol, rule.left))
    right = " ".join(f"{index + 1}.{part}" if part else f"{index + 1}" for index, part in rule.right)
    example = f"  # {rule.example}" if rule.example else ""
    return f"{left} -> {right}  probability={rule.probability:.9g}  count={rule.count}{example}"


def write_rules(rules: Iterable[Rule]) -> str:
    return _HEADER + "".join(f"{written_rule(rule)}\n" for rule in rules)


def read_rules(lines: Iterable[str], file: object) -> Iterator[tuple[int, Rule]]:
    """Each rule with the number of its line."""
    seen: dict[object, int] = {}
    for number, line in enumerate(lines, 1):
        tokens = line.split()
        comment = next((index for index, token in enumerate(tokens) if token.startswith("#")), len(tokens))
        if not comment:
            continue
        try:
            rule = _rule(tokens[:comment], " ".join(tokens[comment:])[1:].strip())
        except ValueError as error:
            raise InputError(file, number, str(error), _REMEDY) from None
        if (earlier := seen.setdefault((rule.left, rule.right), number)) != number:
            raise InputError(file, number, f"the same rule stands on line {earlier}", "remove one of them")
        yield number, rule


def _rule(tokens: list[str], example: str) -> Rule:
    arrow = next((index for index, token in enumerate(tokens) if token in ARROWS), 0)
    if not arrow:
        raise ValueError("there is no left side with a -> after it")
    if arrow > MAX_SYMBOLS:
        raise ValueError(f"the left side has more than {MAX_SYMBOLS} symbols")
    left = tuple(map(read_symbol, tokens[:arrow]))
    right = tuple(_place(token) for token in tokens[arrow + 1 :] if "=" not in token)
    _check_order(left, right)
    options = dict(token.split("=", 1) for token in tokens[arrow + 1 :] if "=" in token)
    count, probability = options.pop("count", "0"), options.pop("probability", "1")
    if options:
        raise ValueError(f"{min(options)}= is neither probability= nor count=")
    if not re.fullmatch(r"[0-9]{1,9}", count):
        raise ValueError(f"the count {count} is not a whole number")
    if not (re.fullmatch(r"(\d++\.?\d*|\.\d+)([eE][-+]?\d+)?", probability) and 1e-30 <= float(probability) <= 1):
        raise ValueError(f"the probability {probability} is not above 0 and at most 1")
    return Rule(left, right, int(count), float(probability), example)


def _place(token: str) -> tuple[int, int]:
    if not (place := _PLACE.fullmatch(token)):
        raise ValueError(f"{token} is not the number of a symbol on the left")
    return int(place[1]) - 1, _PARTS[place[2]]


def _check_order(left: tuple[Symbol, ...], right: tuple[tuple[int, int], ...]) -> None:
    for index, _ in right:
        if not 0 <= index < len(left):
            raise ValueError(f"the left side has no symbol {index + 1}")
    for index, symbol in enumerate(left):
        parts = [part for place, part in right if place == index]
        if parts not in ([WHOLE], list(range(1, max(len(parts), 2) + 1))):
            raise ValueError(f"the new order must hold {index + 1} once, or {index + 1}.1 and later {index + 1}.2")
        if len(parts) > 1 and symbol.kind != "word":
            raise ValueError(f"{written_symbol(symbol)} is split, but is not a word in quotes")
    if right == tuple((index, WHOLE) for index in range(len(left))):
        raise ValueError("the rule changes nothing")
