"""A grammar's derivation: its tree above the source words, and their links to the target words."""

from __future__ import annotations

from collections.abc import Sequence

from ncode.decoder.translation import Translation, Unit
from ncode.report.canvas import ROW, SMALL, Canvas, width_of
from ncode.report.lanes import place
from ncode.report.page import text
from ncode.report.source_figure import BELOW_WORDS, draw_words, word_widths
from ncode.text.sentence import Sentence

TARGET = 88  # the baseline of the target words
LEVEL = 22


def numbered_rules(units: Sequence[Unit]) -> list[tuple[int, int]]:
    """Each unit's index and depth, parents first and from the left. Glue, which only joins trees, is left out."""
    below = {child for unit in units for child in unit.children}
    waiting = [(index, 0) for index in reversed(range(len(units))) if index not in below]
    listed = []
    while waiting:
        index, depth = waiting.pop()
        if units[index].details.get("kind") != "glue":
            listed.append((index, depth))
            depth += 1
        waiting += [(child, depth) for child in reversed(units[index].children)]
    return listed


def derivation_figure(sentence: Sentence, translation: Translation) -> str:
    units = translation.units
    numbers = {index: number for number, (index, _) in enumerate(numbered_rules(units), 1)}
    captions = {index: f"{number}: {units[index].details.get('label', '')}" for index, number in numbers.items()}
    spans, levels = _extents(units)
    widths = word_widths(sentence)
    for index, caption in captions.items():
        first, last = spans[index]
        widths[first] += max(0, width_of(caption, SMALL) + 16 - sum(widths[first : last + 1]))
    above, below = place(widths, [width_of(word) + 14 for word in translation.words], translation.alignment)

    canvas = Canvas()
    draw_words(canvas, sentence, above)
    for index, caption in captions.items():
        (first, last), y = spans[index], -20 - levels[index] * LEVEL
        left, right = above[first] - widths[first] / 2 + 3, above[last] + widths[last] / 2 - 3
        for position in units[index].source_positions:
            canvas.line((above[position], y + LEVEL - 4), (above[position], -15))
        canvas.box(left, y, right - left, LEVEL - 4, "chosen" if units[index].children else "")
        canvas.label((left + right) / 2 if left // ROW == right // ROW else above[first], y + 13, caption, "small")
    for position, word in enumerate(translation.words):
        canvas.label(below[position], TARGET, word, "strong")
    for source, target in translation.alignment:
        canvas.link((above[source], BELOW_WORDS), (below[target], TARGET - 17))
    return canvas.html("The derivation tree, and the links from source to target words")


def derivation_table(units: Sequence[Unit]) -> str:
    rows = "".join(
        f'<tr><td class="number muted">{number}</td>'
        f'<td style="padding-left:{min(depth, 12) * 1.3:.1f}rem">{text(_rule(units[index]))}</td>'
        f'<td class="number">{units[index].score:.2f}</td></tr>'
        for number, (index, depth) in enumerate(numbered_rules(units), 1)
    )
    return f'<table><tr><th></th><th>rule</th><th class="number">score</th></tr>{rows}</table>'


def _rule(unit: Unit) -> object:
    return unit.details.get("rule") or f"{' '.join(unit.source)} → {' '.join(unit.target)} ({unit.details['kind']})"


def _extents(units: Sequence[Unit]) -> tuple[list[tuple[int, int]], list[int]]:
    """Each unit's first and last source position, and its height."""
    spans: list[tuple[int, int]] = []
    levels: list[int] = []
    for unit in units:
        positions = [*unit.source_positions, *(end for child in unit.children for end in spans[child])]
        spans.append((min(positions, default=0), max(positions, default=0)))
        levels.append(1 + max((levels[child] for child in unit.children), default=0))
    return spans, levels
