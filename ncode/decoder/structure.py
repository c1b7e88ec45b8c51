"""Reading a derivation's features, units and alignment off the search graph."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

from ncode.decoder.constraints import options_of
from ncode.decoder.translation import Structure, Unit
from ncode.lattice.lattice import Lattice, tokens_of
from ncode.text.marking import MarkedSentence
from ncode.text.sentence import Sentence
from ncode.text.symbols import UNKNOWN_WORD
from ncode.text.translation_options import GLOSSARY

if TYPE_CHECKING:
    from ncode._native import SearchGraph
    from ncode.decoder.engine import Engine

#: The kinds of an edge's symbols.
WORD, COPY, TAIL = range(3)
FIRST_OPTION = -16  # as in native/lattice/constraints.h


def read_features(engine: Engine, graph: SearchGraph, edges: Sequence[int]) -> dict[str, float]:
    return dict(zip(engine.weights, graph.features(edges), strict=True))


def read_structure(
    engine: Engine,
    graph: SearchGraph,
    edges: Sequence[int],
    source: Sentence | Lattice,
    words: Sequence[str],
) -> Structure:
    """The structure of the derivation with these `edges`, which spells `words` and reads `source` or a path of it."""
    tokens, is_lattice = tokens_of(source), isinstance(source, Lattice)
    copied = {token: kind for token, _, kind in source.needs if kind} if isinstance(source, MarkedSentence) else {}
    listed = (option for option in options_of(source) if option.kind == GLOSSARY)
    terms = {token: option.origin for option in listed for token in range(option.start, option.end)}
    details = [graph.describe(edge) for edge in edges]
    _, tails, scores, symbols = zip(*map(graph.edge, edges), strict=True)
    below = _steps_below([len(nodes) for nodes in tails])
    places = _target_positions(symbols, below)
    # A lattice's arcs are sorted by their start, so the order of their indices is that of the path.
    path = sorted({token for detail in details for token in detail.tokens}) if is_lattice else range(len(tokens))
    position = {token: index for index, token in enumerate(path)}

    units: list[Unit] = []
    links: set[tuple[int, int]] = set()
    tops: list[tuple[int, ...]] = []  # for each step, the outermost units within it
    for detail, score, place, steps in zip(details, scores, places, below, strict=True):
        links.update((position[token], place[symbol]) for token, symbol in detail.links)
        children = tuple(unit for step in steps for unit in tops[step]) if graph.nested else ()
        tops.append((len(units),) if detail.listed else children)
        if detail.listed:
            if detail.id <= FIRST_OPTION:
                option = options_of(source)[FIRST_OPTION - detail.id]
                described: Mapping[str, object] = {"kind": option.kind, "origin": option.origin}
            else:
                described = engine.describe_unit(detail.id, detail.notes)
                described = described if children else _with_copies(described, detail.tokens, copied)
                if terms and not terms.keys().isdisjoint(detail.tokens):
                    described = {**described, "kind": GLOSSARY, "origin": terms[detail.tokens[0]]}
            unit = Unit(
                source=tuple(tokens[token] for token in detail.tokens),
                source_positions=tuple(position[token] for token in detail.tokens),
                target=tuple(words[index] for index in place.values()),
                target_positions=tuple(place.values()),
                score=score,
                features={name: value for name, value in zip(engine.weights, detail.features, strict=True) if value},
                children=children,
                details=described,
            )
            units.append(unit)
    read = tuple(tokens[token] for token in path)
    return Structure(read, tuple(path) if is_lattice else None, tuple(sorted(links)), tuple(units))


def _with_copies(
    details: Mapping[str, object], tokens: Sequence[int], copied: Mapping[int, str]
) -> Mapping[str, object]:
    """A unit that only copies its token is `unknown` or `verbatim`, whichever tuple or rule scored it."""
    if len(tokens) != 1 or not (kind := copied.get(tokens[0])):
        return details
    return (
        {**details, "kind": "unknown"}
        if kind == UNKNOWN_WORD
        else {**details, "kind": "verbatim", "copies": kind.strip("⟨⟩")}
    )


def _steps_below(tail_counts: Sequence[int]) -> list[list[int]]:
    """For each step of a derivation, the steps that derive its tails."""
    below, waiting = [], list[int]()
    for step, count in enumerate(tail_counts):
        first = len(waiting) - count
        below.append(waiting[first:])
        waiting[first:] = [step]
    return below


def _target_positions(symbols: Sequence[Sequence[tuple[int, int]]], below: list[list[int]]) -> list[dict[int, int]]:
    """For each step, where in the target each of its symbols stands, tails aside."""
    places: list[dict[int, int]] = [{} for _ in symbols]
    written = 0
    open_steps = [(len(symbols) - 1, enumerate(symbols[-1]))]
    while open_steps:
        step, rest = open_steps[-1]
        for index, (kind, value) in rest:
            if kind == TAIL:
                child = below[step][value]
                open_steps.append((child, enumerate(symbols[child])))
                break
            places[step][index] = written
            written += 1
        else:
            open_steps.pop()
    return places
