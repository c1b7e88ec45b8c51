"""From the source to the translation: each word is linked to its tuple, and the parts of a gappy unit are joined."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

from ncode.decoder.translation import Unit
from ncode.report.canvas import ROW, SMALL, Canvas, width_of
from ncode.report.lanes import place
from ncode.report.page import text
from ncode.report.source_figure import BELOW_WORDS, draw_parse, draw_words, stacked, word_widths
from ncode.text.sentence import Sentence
from ncode.tuples.parts import PART_MARKS, WHOLE

TOP, HEIGHT = 72, 50  # of a tuple's box
NOTHING = "∅"


def parts_of(units: Sequence[Unit]) -> list[list[tuple[int, int]]]:
    """For each tuple its source positions with their parts. A split word is one that is read twice."""
    times = Counter(position for unit in units for position in unit.source_positions)
    seen: Counter[int] = Counter()

    def part(position: int) -> int:
        seen[position] += 1
        return seen[position] if times[position] > 1 else WHOLE

    return [[(position, part(position)) for position in unit.source_positions] for unit in units]


def source_side(sentence: Sentence, parts: Sequence[tuple[int, int]]) -> list[str]:
    return [sentence.words[position] + PART_MARKS[part] for position, part in parts]


def tuple_figure(sentence: Sentence, units: Sequence[Unit]) -> str:
    parts = parts_of(units)
    sources = [source_side(sentence, own) for own in parts]
    targets = [" ".join(unit.target) or NOTHING for unit in units]
    widths = [
        max(sum(width_of(word) + 6 for word in words), width_of(target)) + 22
        for words, target in zip(sources, targets, strict=True)
    ]
    links = [(position, index) for index, own in enumerate(parts) for position, _ in own]
    above, below = place(word_widths(sentence), widths, links)

    canvas = Canvas()
    draw_parse(canvas, sentence, above)
    draw_words(canvas, sentence, above, (position for own in parts for position, part in own if part))
    moved = _moved([position for position, _ in links])
    for unit, own, words, target, x, width in zip(units, parts, sources, targets, below, widths, strict=True):
        look = "gappy" if any(part for _, part in own) else "unknown" if unit.details.get("kind") == "unknown" else ""
        canvas.box(x - width / 2 + 3, TOP, width - 6, HEIGHT, look)
        canvas.label(x, TOP + 41, target, "strong" if unit.target else "faint")
        left = x - sum(width_of(word) + 6 for word in words) / 2
        for (position, part), word in zip(own, words, strict=True):
            centre = left + width_of(word) / 2 + 3
            left += width_of(word) + 6
            canvas.label(centre, TOP + 19, word, "gappy" if part else "faint")
            line = "gappy" if part else "chosen" if position in moved else ""
            canvas.link((above[position], BELOW_WORDS), (centre, TOP), line)
            if above[position] // ROW != centre // ROW:
                canvas.label(centre, TOP - 13, f"from {position + 1}", "small halo")
    _join_parts(canvas, sentence, parts, targets, below)
    return canvas.html("The source words, linked to the tuples that translate them")


def tuple_table(sentence: Sentence, units: Sequence[Unit]) -> str:
    rows = "".join(
        f"<tr><td>{text(' '.join(source_side(sentence, own)))}</td><td>{text(' '.join(unit.target) or NOTHING)}</td>"
        f'<td class="number">{unit.score:.2f}</td><td class="reasons">'
        f"{text(', '.join(f'{name} {value:.3g}' for name, value in unit.features.items()))}</td></tr>"
        for unit, own in zip(units, parts_of(units), strict=True)
    )
    head = '<tr><th>source</th><th>target</th><th class="number">score</th><th>features</th></tr>'
    return f"<details><summary>Each tuple's features</summary><table>{head}{rows}</table></details>"


def _moved(order: Sequence[int]) -> set[int]:
    """The positions that come before an earlier one."""
    moved, lowest = set(), len(order)
    for position in reversed(order):
        if position > lowest:
            moved.add(position)
        lowest = min(lowest, position)
    return moved


def _join_parts(
    canvas: Canvas, sentence: Sentence, parts: list[list[tuple[int, int]]], targets: list[str], centres: list[float]
) -> None:
    holders: dict[int, list[int]] = {}
    for index, own in enumerate(parts):
        for position, part in own:
            if part:
                holders.setdefault(position, []).append(index)
    spans = {position: (held[0], held[-1]) for position, held in holders.items() if held[0] != held[-1]}
    for (position, (first, last)), level in zip(spans.items(), stacked(list(spans.values())), strict=True):
        left, right, depth = centres[first], centres[last], level * 30 - 18
        canvas.bracket(left, right, TOP + HEIGHT, -depth, "gappy")
        caption = f"{sentence.words[position]} → {targets[first]} … {targets[last]}"
        half, row_end = width_of(caption, SMALL) / 2, (left // ROW + 1) * ROW
        middle = max(row_end - ROW + half, min((left + min(right, row_end)) / 2, row_end - half))
        canvas.label(middle, TOP + HEIGHT + depth + 14, caption, "small gappy")
