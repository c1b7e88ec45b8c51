"""The source words in a line, with their tags below and their parse above."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from ncode.report.canvas import SMALL, Canvas, width_of
from ncode.text.sentence import ROOT, Sentence

LEVEL = 17  # pixels between brackets that nest
BELOW_WORDS = 22  # where links leave; the words' baseline is at 0


def word_widths(sentence: Sentence) -> list[float]:
    widths = []
    for position, word in enumerate(sentence.words):
        relation = sentence.relations[position] if sentence.relations else ""
        note = max(width_of(_note(sentence, position), SMALL), width_of(relation, SMALL))
        widths.append(max(width_of(word), note) + 14)
    return widths


def draw_words(canvas: Canvas, sentence: Sentence, centres: Sequence[float], split: Iterable[int] = ()) -> None:
    gappy = set(split)
    for position, (word, x) in enumerate(zip(sentence.words, centres, strict=True)):
        canvas.label(x, 0, word, "strong gappy" if position in gappy else "strong")
        canvas.label(x, 16, _note(sentence, position), "small")


def draw_parse(canvas: Canvas, sentence: Sentence, centres: Sequence[float]) -> None:
    """An arrow from each head to its dependent, whose relation stands right above it."""
    if not sentence.heads:
        return
    links = [(head, word) for word, head in enumerate(sentence.heads) if head != ROOT]
    base = -34 if sentence.relations else -19
    for (head, word), level in zip(links, stacked([(min(link), max(link)) for link in links]), strict=True):
        x = centres[word]
        canvas.bracket(centres[head] + (7 if word > head else -7), x, base, 4 + level * 9)
        canvas.path("M{} L{} L{}", [(x - 3, base - 5), (x, base), (x + 3, base - 5)])
    for x, relation in zip(centres, sentence.relations or (), strict=False):
        canvas.label(x, -21, relation, "small")


def stacked(spans: Sequence[tuple[int, int]]) -> list[int]:
    """A level from 1 for each span, above every shorter one that overlaps it in more than an end."""
    levels = [0] * len(spans)
    skyline = [0] * max((last for _, last in spans), default=0)
    for index in sorted(range(len(spans)), key=lambda index: spans[index][1] - spans[index][0]):
        first, last = spans[index]
        levels[index] = 1 + max(skyline[first:last], default=0)
        skyline[first:last] = [levels[index]] * (last - first)
    return levels


def _note(sentence: Sentence, position: int) -> str:
    return f"{position + 1} {sentence.tags[position]}" if sentence.tags else str(position + 1)
