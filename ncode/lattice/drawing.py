"""Lattices and transducers as Graphviz drawings."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Sequence
from typing import NamedTuple

from ncode.errors import NcodeError
from ncode.lattice.lattice import Lattice, last_state

MAX_DRAWN_ARCS = 2000  # beyond this Graphviz takes minutes, and nobody can read the result


class Automaton(NamedTuple):
    """It starts at state 0."""

    arcs: Sequence[tuple[int, int, str]]
    finals: Collection[int]


def automaton_of(lattice: Lattice) -> Automaton:
    arcs = [(start, end, weighted(word, -sum(scores))) for start, end, word, scores in lattice.arcs]
    last = last_state(lattice)
    return Automaton(arcs, {last} if lattice.accepts_empty is None else {0, last})


def weighted(label: str, cost: float) -> str:
    return f"{label} / {cost:.2f}" if abs(cost) >= 0.005 else label


def write_dot(automata: Sequence[Automaton], title: str = "") -> str:
    """One drawing, with the automata below each other."""
    lines = [
        "digraph {",
        f'  graph [rankdir=LR, fontname="sans-serif", labelloc=t, label={_quoted(title)}]',
        '  node [shape=circle, fontname="sans-serif", fontsize=10, width=0.35, margin=0]',
        '  edge [fontname="sans-serif", fontsize=12, arrowsize=0.7]',
    ]
    for index, automaton in reversed(list(enumerate(automata))):  # Graphviz stacks from the bottom
        lines += _statements(automaton, f"s{index}_")
    return "\n".join([*lines, "}\n"])


def write_picture(automata: Sequence[Automaton], format: str, title: str = "") -> bytes:
    """In one of Graphviz's formats, such as svg, png or pdf."""
    if (count := sum(len(automaton.arcs) for automaton in automata)) > MAX_DRAWN_ARCS:
        cause = f"{count:,} arcs are past the limit of {MAX_DRAWN_ARCS:,} for {format.upper()}"
        raise NcodeError(f"{cause}; give less input, or use --format dot")
    import graphviz

    try:
        return bytes(graphviz.pipe("dot", format, write_dot(automata, title).encode(), quiet=True))
    except graphviz.ExecutableNotFound:
        remedy = "run `apt install graphviz` or `brew install graphviz`"
        raise NcodeError(f"{format.upper()} needs Graphviz, which is not installed; {remedy}") from None
    except graphviz.CalledProcessError as error:
        raise NcodeError(f"Graphviz failed with status {error.returncode}; use --format dot") from None


def _statements(automaton: Automaton, prefix: str) -> Iterable[str]:
    for state in sorted({0, *automaton.finals, *(state for arc in automaton.arcs for state in arc[:2])}):
        look = (", shape=doublecircle" if state in automaton.finals else "") + ("" if state else ", penwidth=2")
        yield f"  {prefix}{state} [label={state}{look}]"
    for start, end, label in automaton.arcs:
        yield f"  {prefix}{start} -> {prefix}{end} [label={_quoted(label)}]"


def _quoted(label: str) -> str:
    """Graphviz reads both backslash escapes and HTML entities inside quotes, and XML allows no control characters."""
    shown = "".join(
        character if character >= " " and character not in "\ufffe\uffff" else "\ufffd" for character in label
    )
    return '"' + shown.replace("\\", "\\\\").replace('"', '\\"').replace("&", "&amp;") + '"'
