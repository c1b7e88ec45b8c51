"""What the model did not choose freely, and where it learnt what it did choose."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from ncode.decoder.constraints import ConstrainedSentence
from ncode.decoder.translation import NearMatch, Translation, Unit
from ncode.report.examples import Examples
from ncode.report.page import text
from ncode.report.tuple_figure import NOTHING
from ncode.text.translation_options import CORRECTION, NEAR_MATCH, OWN_PHRASE
from ncode.translation.confidence import DROPPED

_KINDS = {"glossary": "a term of the glossary", CORRECTION: "from a correction", "unknown": "unknown, and copied"}
_KINDS |= {OWN_PHRASE: "from your own pairs", NEAR_MATCH: "from a near match"}


def recall_section(recalled: Translation) -> str:
    origin = "a correction" if recalled.origin == CORRECTION else "the memory of the training pairs"
    return (
        f'<h1 dir="auto">{text(recalled.text)}</h1>'
        f'<p class="note">This translation comes from {origin}. What follows is the one that the search found.</p>'
    )


def match_section(match: NearMatch | None) -> str:
    return f"<h2>Near match, {match.similarity:.0%} alike</h2>{_table([(match.source, match.target)])}" if match else ""


def constraints_section(source: object, translation: Translation) -> str:
    rows = [
        (what, " ".join(unit.source), note)
        for unit in translation.units
        for what, note in _fixed(unit)  # at most one
    ]
    if isinstance(source, ConstrainedSentence):
        rows += [
            ("a zone", " ".join(source.words[start:end]), "translated in one piece") for start, end in source.zones
        ]
    rows += [(f"a {each.kind}", " ".join(each.words), "") for each in translation.warnings if each.kind == DROPPED]
    return f"<h2>Spans, zones and terms</h2>{_table(rows)}" if rows else ""


def examples_section(examples: Examples, units: Sequence[Unit]) -> str:
    rows = [
        (f"{' '.join(unit.source)} → {' '.join(unit.target) or NOTHING}", *pair)
        for unit in units
        if (pair := examples.of(unit))
    ]
    return f"<details><summary>Training pairs that taught them</summary>{_table(rows)}</details>" if rows else ""


def _fixed(unit: Unit) -> Iterator[tuple[str, object]]:
    kind = str(unit.details.get("kind"))
    if kind == "verbatim":
        yield "protected, and copied", unit.details["copies"]
    elif kind in _KINDS or "origin" in unit.details:
        yield _KINDS.get(kind, f"unknown, and guessed ({kind})"), unit.details.get("origin", "")


def _table(rows: Sequence[Sequence[object]]) -> str:
    cells = ("".join(f'<td dir="auto">{text(cell)}</td>' for cell in row) for row in rows)
    return f"<table>{''.join(f'<tr>{row}</tr>' for row in cells)}</table>"
