"""The way of a translation through its lattices, and the rules that made it."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from ncode.decoder.translation import Translation
from ncode.lattice.lattice import Lattice
from ncode.report.lattice_figure import lattice_figure
from ncode.report.page import text
from ncode.report.tuple_figure import parts_of
from ncode.rules.notation import shown_rule
from ncode.rules.reordering_lattice import ReorderingLattice
from ncode.rules.spelling import spell_reorderings
from ncode.text.sentence import Sentence

if TYPE_CHECKING:
    from ncode.decoder.tuple_engine import TupleEngine


def input_section(lattice: Lattice, path: Sequence[int]) -> str:
    return _lattice_section("Input lattice", lattice, path)


def reordering_sections(engine: TupleEngine, source: Sentence | Lattice, translation: Translation) -> str:
    orders = engine.orders(source)
    tokens = translation.path or range(len(translation.source))
    steps = [(tokens[position], part) for own in parts_of(translation.units) for position, part in own]
    path = _path(orders, steps)
    lattice = spell_reorderings(source, orders)
    fired: dict[int, list[list[str]]] = {}
    previous = -1
    for index in path:
        if (rule := orders.arcs[index].rule) >= 0:
            if rule != previous:
                fired.setdefault(rule, []).append([])
            fired[rule][-1].append(lattice.arcs[index].word)
        previous = rule
    rows = "".join(_rule_row(engine, rule, places) for rule, places in fired.items())
    head = '<tr><th></th><th>rule</th><th>gave</th><th class="number">count</th><th class="number">probability</th>'
    if rows:
        rules = f"<table>{head}<th>learned from</th></tr>{rows}</table>"
    elif steps == sorted(steps):
        rules = '<p class="muted">None: the words were translated in their own order.</p>'
    else:
        rules = '<p class="muted">None: the new order came from the reordering model.</p>'
    return f"{_lattice_section('Word orders', lattice, path)}<h2>Rules that fired</h2>{rules}"


def _lattice_section(title: str, lattice: Lattice, path: Sequence[int]) -> str:
    figure, drawn = lattice_figure(lattice, path)
    extent = "all" if drawn == len(lattice.arcs) else f"{drawn} of"
    note = f"The chosen path is on top, its nearest rivals below: {extent} {len(lattice.arcs):,} arcs."
    return f'<h2>{title}</h2><p class="note">{note}</p>{figure}'


def _rule_row(engine: TupleEngine, index: int, places: list[list[str]]) -> str:
    rule = engine.rules[index]
    return (
        f'<tr><td class="number muted">{index + 1}</td><td>{text(shown_rule(rule))}</td>'
        f"<td>{text(' … '.join(' '.join(words) for words in places))}</td>"
        f'<td class="number">{rule.count:,}</td><td class="number">{rule.probability:.2f}</td>'
        f'<td class="muted">{text(rule.example)}</td></tr>'
    )


def _path(orders: ReorderingLattice, steps: Sequence[tuple[int, int]]) -> list[int]:
    """The arcs of the cheapest path that reads these tokens and parts."""
    reading: dict[tuple[int, int], list[int]] = {}
    for index, arc in enumerate(orders.arcs):
        reading.setdefault((arc.token, arc.part), []).append(index)
    reached: dict[int, tuple[float, list[int]]] = {0: (0.0, [])}
    for step in steps:
        earlier, reached = reached, {}
        for index in reading[step]:
            if (arc := orders.arcs[index]).start in earlier:
                cost, path = earlier[arc.start]
                way = (cost + arc.rule_cost + arc.reordering_cost, [*path, index])
                reached[arc.end] = min(way, reached.get(arc.end, way))
    return reached[max(reached)][1]
