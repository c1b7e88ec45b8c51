"""A lattice as a railway: the chosen path is the main line, and its nearest rivals are sidings below it."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import islice

from ncode.lattice.lattice import Arc, Lattice
from ncode.lattice.pruning import detours
from ncode.report.canvas import Canvas, fitted, width_of

LANES = 4  # the main line and its sidings; more would be a tangle
LANE, PILL, SWITCH = 29, 23, 17  # pixels: between lanes, of a word's height, and on either side of a state
_TRIED = 6  # detours for each word of the chosen path


def lattice_figure(lattice: Lattice, chosen: Sequence[int]) -> tuple[str, int]:
    """The drawing, and the number of arcs in it. `chosen` holds the indices of the main line's arcs."""
    arcs = lattice.arcs
    chains = [list(chosen), *(chain for _, chain in islice(detours(arcs, chosen), _TRIED * len(chosen)))]
    shown = [chain for chain, _ in _assign_lanes(arcs, chains, _columns(arcs, chains))]
    columns = _columns(arcs, shown)  # closer, without what found no room
    laid = _assign_lanes(arcs, shown, columns)

    widths = [0.0] * max(columns.values())
    for arc in (arcs[index] for chain, _ in laid for index in chain):
        widths[columns[arc.start]] = max(widths[columns[arc.start]], width_of(arc.word) + 14 + 2 * SWITCH)
    places = [4.0]  # of each column's states
    for width in widths:
        places[-1] = fitted(places[-1] - 4, width + 8) + 4
        places.append(places[-1] + width)

    canvas = Canvas()
    heights = {0: 0} | {arcs[index].end: lane * LANE for chain, lane in reversed(laid) for index in chain}
    for chain, lane in reversed(laid):
        first, last, y = arcs[chain[0]].start, arcs[chain[-1]].end, lane * LANE
        start, end = places[columns[first]], places[columns[last]]
        _track(canvas, (start, heights[first]), y, (end, heights[last]), "" if lane else "chosen")
    for state in {state for chain, _ in laid[1:] for state in (arcs[chain[0]].start, arcs[chain[-1]].end)}:
        canvas.box(places[columns[state]] - 3, heights[state] - 3, 6, 6, "junction", 3)
    for chain, lane in laid:
        for arc in (arcs[index] for index in chain):
            centre, width = places[columns[arc.start]] + widths[columns[arc.start]] / 2, width_of(arc.word) + 14
            canvas.box(centre - width / 2, lane * LANE - PILL / 2, width, PILL, "" if lane else "chosen", PILL // 2)
            canvas.label(centre, lane * LANE + 5, arc.word, "faint" if lane else "strong")
    return canvas.html("The lattice, with the chosen path on top"), sum(len(chain) for chain, _ in laid)


def _columns(arcs: Sequence[Arc], chains: list[list[int]]) -> dict[int, int]:
    """For each state, the most words on a way to it."""
    columns = {0: 0}
    for start, end, _, _ in (arcs[index] for index in sorted(index for chain in chains for index in chain)):
        columns[end] = max(columns.get(end, 0), columns[start] + 1)
    return columns


def _assign_lanes(arcs: Sequence[Arc], chains: list[list[int]], columns: dict[int, int]) -> list[tuple[list[int], int]]:
    """The chains that find a free lane, each with the highest such lane."""
    busy: list[set[int]] = [set() for _ in range(LANES)]
    states, spelt, laid = {0, arcs[chains[0][-1]].end}, set(), []
    for chain in chains:
        first, last = arcs[chain[0]].start, arcs[chain[-1]].end
        span = range(columns[first], columns[last])
        lane = next((lane for lane, taken in enumerate(busy) if taken.isdisjoint(span)), None)
        spelling = (first, last, *(arcs[index].word for index in chain))
        if lane is not None and {first, last} <= states and spelling not in spelt:
            busy[lane].update(span)
            states.update(arcs[index].end for index in chain)
            spelt.add(spelling)
            laid.append((chain, lane))
    return laid


def _track(canvas: Canvas, start: tuple[float, float], y: float, end: tuple[float, float], css_class: str) -> None:
    (x0, y0), (x1, y1) = start, end
    leaving = [start, (x0 + SWITCH, y0), (x0, y), (x0 + SWITCH, y)]
    canvas.path("M{} C{} {} {}", leaving, css_class)
    canvas.line((x0 + SWITCH, y), (x1 - SWITCH, y), css_class)
    canvas.path("M{} C{} {} {}", [(x1 - SWITCH, y), (x1, y), (x1 - SWITCH, y1), end], css_class)
