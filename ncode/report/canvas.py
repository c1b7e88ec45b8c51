"""A drawing of any width that is shown in rows, as a score is in staves."""

from __future__ import annotations

import unicodedata
from typing import NamedTuple

from ncode.report.page import text

ROW = 1200  # pixels
FONT, SMALL = 15, 11
_MAX_CHARACTERS = 28

STYLE = """
.figure { overflow-x: auto; }
.figure svg { display: block; margin: .5rem 0; height: auto; }
.figure svg + svg { border-top: 1px dashed var(--line); padding-top: .5rem; box-sizing: content-box; }
.figure text { text-anchor: middle; font-size: 15px; unicode-bidi: plaintext; }
.figure text.small { font-size: 11px; fill: var(--muted); }
.figure text.halo { paint-order: stroke; stroke: var(--paper); stroke-width: 5px; }
.figure text.strong { font-weight: 600; }
.figure text.faint { fill: var(--muted); }
.figure path { fill: none; stroke: var(--muted); stroke-opacity: .55; stroke-width: 1.2; }
.figure rect { fill: var(--panel); stroke: var(--line); }
.figure path.chosen { stroke: var(--accent); stroke-opacity: 1; stroke-width: 2; }
.figure rect.chosen { stroke: var(--accent); stroke-width: 1.5;
  fill: color-mix(in srgb, var(--accent) 12%, var(--paper)); }
.figure path.gappy { stroke: var(--gap); stroke-opacity: 1; stroke-width: 2; }
.figure rect.gappy { stroke: var(--gap); stroke-width: 1.5; fill: color-mix(in srgb, var(--gap) 12%, var(--paper)); }
.figure text.gappy { fill: var(--gap); }
.figure rect.junction { fill: var(--muted); stroke: none; }
.figure text.start { text-anchor: start; }
.figure text.end { text-anchor: end; }
.figure path.grid { stroke: var(--line); stroke-opacity: 1; }
.figure path.dashed { stroke-dasharray: 5 4; }
.figure circle { fill: var(--accent); }
.figure rect.unknown { stroke: var(--muted); stroke-dasharray: 3 3; fill: none; }
"""


def shortened(words: str) -> str:
    return words if len(words) <= _MAX_CHARACTERS * (1 + words.count(" ")) else words[: _MAX_CHARACTERS - 1] + "…"


def width_of(words: str, size: int = FONT) -> float:
    """A generous guess, since the reader's fonts are not known."""
    return size * sum(map(_em, shortened(words)))


def _em(character: str) -> float:
    if unicodedata.combining(character):
        return 0
    if unicodedata.east_asian_width(character) in "WF":
        return 1.05
    if character in "mwMW@%":
        return 0.95
    return 0.36 if character in " ijltfr.,:;'!|" else 0.72 if character.isupper() else 0.62


def fitted(x: float, width: float) -> float:
    """Where something of this width starts: at `x`, or on the next row if it would cross the end of this one."""
    return x if x % ROW + width <= ROW or not x % ROW else (x // ROW + 1) * ROW


class _Shape(NamedTuple):
    left: float
    right: float
    top: float
    bottom: float
    markup: str


class Canvas:
    """Later shapes lie above earlier ones, and text above all."""

    def __init__(self) -> None:
        self._shapes: list[_Shape] = []
        self._labels: list[_Shape] = []

    def label(self, x: float, y: float, words: str, css_class: str = "") -> None:
        """Centred on `x`, unless its class is `start` or `end`, with its baseline at `y`."""
        width = width_of(words, SMALL if "small" in css_class else FONT)
        left = x if "start" in css_class else x - width if "end" in css_class else x - width / 2
        markup = f'<text x="{x:.0f}" y="{y:.0f}" class="{css_class}">{text(shortened(words))}</text>'
        self._labels.append(_Shape(left, left + width, y - 15, y + 5, markup))

    def box(self, x: float, y: float, width: float, height: float, css_class: str = "", radius: int = 6) -> None:
        place = f'x="{x:.0f}" y="{y:.0f}" width="{width:.0f}" height="{height:.0f}" rx="{radius}"'
        self._shapes.append(_Shape(x, x + width, y, y + height, f'<rect {place} class="{css_class}"/>'))

    def dot(self, x: float, y: float, tooltip: str) -> None:
        markup = f'<circle cx="{x:.0f}" cy="{y:.0f}" r="4"><title>{text(tooltip)}</title></circle>'
        self._shapes.append(_Shape(x - 4, x + 4, y - 4, y + 4, markup))

    def line(self, start: tuple[float, float], end: tuple[float, float], css_class: str = "") -> None:
        self.path("M{} L{}", [start, end], css_class)

    def path(self, commands: str, points: list[tuple[float, float]], css_class: str = "") -> None:
        """`commands` is SVG path data with `{}` for each point."""
        xs, ys = zip(*points, strict=True)
        data = commands.format(*(f"{x:.0f} {y:.0f}" for x, y in points))
        self._shapes.append(_Shape(min(xs), max(xs), min(ys), max(ys), f'<path d="{data}" class="{css_class}"/>'))

    def link(self, start: tuple[float, float], end: tuple[float, float], css_class: str = "") -> None:
        """A curve from above to below. Between two rows it is left as two stubs, since nobody could follow it."""
        (x0, y0), (x1, y1) = start, end
        if x0 // ROW == x1 // ROW:
            self.path("M{} C{} {} {}", [start, (x0, (y0 + y1) / 2), (x1, (y0 + y1) / 2), end], css_class)
        else:
            self.line(start, (x0, y0 + 10), css_class)
            self.line((x1, y1 - 10), end, css_class)

    def bracket(self, x0: float, x1: float, y: float, rise: float, css_class: str = "") -> None:
        """From `x0` to `x1` by way of the height `y - rise`, with round corners."""
        across, up = min(8, abs(x1 - x0) / 2) * (1 if x1 > x0 else -1), 8 if rise > 0 else -8
        top = y - rise
        corners = [(x0, top + up), (x0, top), (x0 + across, top), (x1 - across, top), (x1, top), (x1, top + up)]
        self.path("M{} L{} Q{} {} L{} Q{} {} L{}", [(x0, y), *corners, (x1, y)], css_class)

    def html(self, description: str) -> str:
        shapes = self._shapes + self._labels
        rows: dict[int, list[_Shape]] = {}
        for shape in shapes:
            for row in range(int(max(shape.left, 0) // ROW), int((shape.right - 1) // ROW) + 1):
                rows.setdefault(row, []).append(shape)
        widest = min(ROW, max((shape.right for shape in shapes), default=0) + 3)
        drawn = "".join(_row(row * ROW, rows[row], widest, description) for row in sorted(rows))
        return f'<div class="figure">{drawn}</div>'


def _row(left: int, shapes: list[_Shape], widest: float, description: str) -> str:
    """In a narrow window all rows shrink alike, down to what can still be read; then they scroll."""
    top = min(shape.top for shape in shapes) - 3
    width = min(ROW, max(shape.right for shape in shapes) - left + 3)
    height = max(shape.bottom for shape in shapes) + 3 - top
    size = f"width:clamp({width * 0.7:.0f}px,{100 * width / widest:.1f}%,{width:.0f}px)"
    view = f'viewBox="{left} {top:.0f} {width:.0f} {height:.0f}"'
    markup = "".join(shape.markup for shape in shapes)
    return f'<svg role="img" aria-label="{text(description)}" {view} style="{size}">{markup}</svg>'
