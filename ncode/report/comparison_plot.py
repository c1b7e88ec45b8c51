"""BLEU against speed, as SVG."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

from ncode.comparison.results import Result
from ncode.report.canvas import Canvas, width_of

LEFT, RIGHT, TOP, BOTTOM = 56, 800, 24, 340
LINE_HEIGHT, LONGEST_LABEL = 16, 28

#: The left, right and height of each point and label.
Taken = list[tuple[float, float, float]]


@dataclass(frozen=True)
class Axis:
    low: float
    high: float
    start: float
    end: float

    def __call__(self, value: float) -> float:
        return self.start + (value - self.low) / (self.high - self.low) * (self.end - self.start)


def quality_plot(results: Sequence[Result]) -> str:
    """Nothing if no system was timed. A system without a speed is a line across the plot."""
    timed = [(math.log10(speed), r.bleu) for r in results if (speed := r.costs.sentences_per_cpu_second)]
    speeds = [speed for speed, _ in timed]
    if not speeds:
        return ""
    low, high = (pick(r.bleu + sign * r.bleu_margin for r in results) for pick, sign in ((min, -1), (max, 1)))
    padding = max(high - low, 1) / 12
    x, y = Axis(min(speeds) - 0.3, max(speeds) + 0.4, LEFT, RIGHT), Axis(low - padding, high + padding, BOTTOM, TOP)
    canvas = Canvas()
    _draw_grid(canvas, x, y)
    taken = [(x(speed) - 5, x(speed) + 5, y(bleu)) for speed, bleu in timed]
    for result in sorted(results, key=lambda result: -result.bleu):
        level = y(result.bleu)
        if speed := result.costs.sentences_per_cpu_second:
            place = x(math.log10(speed))
            top, bottom = y(result.bleu + result.bleu_margin), y(result.bleu - result.bleu_margin)
            canvas.line((place, top), (place, bottom), "chosen")
            canvas.dot(place, level, f"{result.system}: BLEU {result.bleu:.2f}, {speed:,.0f} sentences/s")
            _draw_label(canvas, result.system, place, level, taken)
        else:
            canvas.line((LEFT, level), (RIGHT, level), "dashed")
            _draw_label(canvas, result.system, LEFT, level - 9, taken)
    return (
        '<h2>Quality against speed</h2>\n<p class="muted">Up and to the right is better. Bars span the 95% confidence '
        f"intervals.</p>\n{canvas.html('BLEU against speed')}"
    )


def _draw_grid(canvas: Canvas, x: Axis, y: Axis) -> None:
    for power in range(math.floor(x.low), math.ceil(x.high)):
        for speed in (multiple * 10.0**power for multiple in (1, 2, 5)):
            if LEFT <= (place := x(math.log10(speed))) <= RIGHT:
                canvas.line((place, TOP), (place, BOTTOM), "grid")
                canvas.label(place, BOTTOM + 18, f"{speed:,.10g}", "small")
    step = next(step for step in (0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10, 20, 50) if (y.high - y.low) / step <= 8)
    for tick in range(math.ceil(y.low / step), math.floor(y.high / step) + 1):
        canvas.line((LEFT, y(tick * step)), (RIGHT, y(tick * step)), "grid")
        canvas.label(LEFT - 8, y(tick * step) + 4, f"{tick * step:g}", "small end")
    canvas.label((LEFT + RIGHT) / 2, BOTTOM + 38, "sentences per CPU second", "small")
    canvas.label(LEFT - 8, TOP - 12, "BLEU", "small end")


def _draw_label(canvas: Canvas, name: str, x: float, y: float, taken: Taken) -> None:
    """Beside the point, but below any point or label in its way."""
    name = name if len(name) <= LONGEST_LABEL else "…" + name[1 - LONGEST_LABEL :]
    width = width_of(name)
    sides = [left for left in (x + 10, x - 10 - width) if LEFT <= left <= RIGHT - width] or [x + 10]
    left = min(sides, key=lambda left: _free_level(left, left + width, y, taken))
    level = _free_level(left, left + width, y, taken)
    taken.append((left, left + width, level))
    edge, anchor = (left, "start") if left > x else (left + width, "end")
    if level != y:
        canvas.line((x, y), (edge, level), "dashed")
    canvas.label(edge, level + 5, name, f"halo {anchor}")


def _free_level(left: float, right: float, level: float, taken: Taken) -> float:
    for start, end, height in sorted(taken, key=lambda place: place[2]):
        if left < end and start < right and abs(level - height) < LINE_HEIGHT:
            level = height + LINE_HEIGHT
    return level
