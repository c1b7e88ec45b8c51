"""A rule in words, and its line of text: `[X] ||| ne [X,1] pas ||| not [X,1] ||| name=value ... ||| 0-0 2-0`."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from hiero_compat.grammar.moses import from_moses
from hiero_compat.settings import MAX_SOURCE_SYMBOLS
from ncode.io.reading import split_words

KINDS = ("lexical", "hierarchical")  # a rule without nonterminals, and one with some
SEPARATOR = "|||"
NONTERMINAL = re.compile(r"\[(.{1,1000}),([0-9]{1,4})\]")
LABEL = re.compile(r"\[(.+)\]")
# A word that could be taken for markup gets a backslash, as does one that could be taken for such an escaped word.
NEEDS_ESCAPE = re.compile(r"\\*(\[.+\]|\|\|\|)")
MAX_TARGET_SYMBOLS = 200
MAX_VALUE = 1e30


class Gap(NamedTuple):
    label: str
    number: int  # from 1, in the order of the source side


Symbol = str | Gap


@dataclass(frozen=True)
class Rule:
    label: str
    source: tuple[Symbol, ...]
    target: tuple[Symbol, ...]
    features: Mapping[str, float]
    links: tuple[tuple[int, int], ...] = ()  # between positions of the two sides

    @property
    def text(self) -> str:
        return f"[{_without_spaces(self.label)}] ||| {_side_text(self.source)} ||| {_side_text(self.target)}"

    @property
    def line(self) -> str:
        features = " ".join(f"{name}={value + 0:.7g}" for name, value in self.features.items())
        links = " ".join(f"{i}-{j}" for i, j in self.links)
        return f"{self.text} ||| {features}" + (f" ||| {links}" if links else "")


def _side_text(side: Sequence[Symbol]) -> str:
    return " ".join(_symbol_text(symbol) for symbol in side)


def _symbol_text(symbol: Symbol) -> str:
    if isinstance(symbol, Gap):
        return f"[{_without_spaces(symbol.label)},{symbol.number}]"
    word = _without_spaces(symbol)
    return f"\\{word}" if NEEDS_ESCAPE.fullmatch(word) else word


def _without_spaces(name: str) -> str:
    """CoNLL-U can have a space inside a word or a tag."""
    return name.replace("&#", "&#38;#").replace(" ", "&#32;")


def _with_spaces(name: str) -> str:
    return name.replace("&#32;", " ").replace("&#38;#", "&#")


def parse_rule(line: str) -> Rule:
    """Raises `ValueError` with the cause. Features without names are called feature_0, feature_1 and so on."""
    fields: list[list[str]] = [[]]
    for token in split_words(line):
        fields.append([]) if token == SEPARATOR else fields[-1].append(token)
    if len(fields) < 4:
        raise ValueError(f"the line has {len(fields)} fields where a rule has 4 or 5")
    left, source, target, features, links, *_ = *fields, []
    if len(left) > 1 and source and LABEL.fullmatch(left[-1]) and LABEL.fullmatch(source[-1]):
        left, source, target, features, links = from_moses(left, source, target, features)
    if len(left) != 1 or not LABEL.fullmatch(left[0]):
        raise ValueError("the first field is not a label in square brackets, nor does it end in one as Moses's do")
    if not 0 < len(source) <= MAX_SOURCE_SYMBOLS or len(target) > MAX_TARGET_SYMBOLS:
        raise ValueError(f"a rule has 1 to {MAX_SOURCE_SYMBOLS} source and up to {MAX_TARGET_SYMBOLS} target symbols")
    label = _with_spaces(left[0][1:-1])
    return Rule(label, *_sides(*_indexed(source, target)), _features(features), _links(links, len(source), len(target)))


def _indexed(source: list[str], target: list[str]) -> tuple[list[str], list[str]]:
    """A nonterminal without an index, `[X]`, gets its place among those of the source side."""
    places = [i for i, token in enumerate(source) if LABEL.fullmatch(token) and not token[1:-1].isdigit()]
    bare = {i: f"{source[i][:-1]},{k}]" for k, i in enumerate(places, 1) if not NONTERMINAL.fullmatch(source[i])}
    by_label = {source[i]: indexed for i, indexed in bare.items()}
    for label in by_label:
        if label not in target and not any(f"[{places.index(i) + 1}]" in target or bare[i] in target for i in bare):
            raise ValueError(f"the nonterminal {label} is not on the target side (as a word, it is written \\{label})")
        if label in target and source.count(label) > 1:
            raise ValueError(f"{label} stands twice without an index, so the order of the two is not known")
    return [bare.get(i, token) for i, token in enumerate(source)], [by_label.get(token, token) for token in target]


def _sides(source: list[str], target: list[str]) -> tuple[tuple[Symbol, ...], tuple[Symbol, ...]]:
    written = [match for token in source if (match := NONTERMINAL.fullmatch(token))]
    gaps = {match[0]: Gap(_with_spaces(match[1]), number) for number, match in enumerate(written, 1)}
    gaps_by_index = {f"[{match[2]}]": gaps[match[0]] for match in written}  # cdec's short form on the target side
    if len(gaps_by_index) != len(written):
        raise ValueError("two nonterminals of the source side have one index")
    right = tuple(gaps.get(token) or gaps_by_index.get(token) or _word(token) for token in target)
    if sorted(symbol for symbol in right if isinstance(symbol, Gap)) != sorted(gaps.values()):
        raise ValueError("the two sides do not have the same nonterminals")
    return tuple(gaps.get(token) or _word(token) for token in source), right


def _word(token: str) -> str:
    if LABEL.fullmatch(token) and not token[1:-1].isdigit():
        raise ValueError(f"{token} is not on the source side (as a word, it is written \\{token})")
    return _with_spaces(token[1:] if token[0] == "\\" and NEEDS_ESCAPE.fullmatch(token) else token)


def _features(tokens: list[str]) -> dict[str, float]:
    features = {}
    for index, token in enumerate(tokens):
        name, _, text = token.rpartition("=")
        try:
            value = float(text)
        except ValueError:
            value = math.nan
        if not abs(value) < MAX_VALUE:
            raise ValueError(f"the feature {token!r} is not a finite number")
        features[name or f"feature_{index}"] = value
    return features


def _links(tokens: list[str], source_length: int, target_length: int) -> tuple[tuple[int, int], ...]:
    links = []
    for token in tokens:
        match = re.fullmatch(r"([0-9]{1,4})-([0-9]{1,4})", token)
        if not match or int(match[1]) >= source_length or int(match[2]) >= target_length:
            raise ValueError(f"{token!r} is not a link between two of the rule's symbols")
        links.append((int(match[1]), int(match[2])))
    return tuple(links)
