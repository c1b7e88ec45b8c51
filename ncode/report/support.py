"""Which words of a network's translation the lattice supports, and which the network wrote alone."""

from __future__ import annotations

from collections.abc import Sequence

from ncode.decoder.derivation import NETWORK
from ncode.decoder.translation import Unit
from ncode.report.page import text
from ncode.report.tuple_figure import NOTHING

_LEGEND = "The network wrote the marked words alone. The lattice has the others too, perhaps with another ending."
_HEAD = '<tr><th>target</th><th>source</th><th>from</th><th class="number">score</th><th>features</th></tr>'


def support_section(units: Sequence[Unit]) -> str:
    words, rows = [], []
    for unit in units:
        target, alone = text(" ".join(unit.target)), unit.details.get("kind") == NETWORK
        words.append(f"<mark>{target}</mark>" if alone and target else target)
        features = ", ".join(f"{name} {value:.3g}" for name, value in unit.features.items())
        rows.append(
            f'<tr><td dir="auto">{words[-1] or NOTHING}</td>'
            f'<td dir="auto">{text(" ".join(unit.source) or NOTHING)}</td>'
            f'<td>{"the network" if alone else "the lattice"}</td><td class="number">{unit.score:.2f}</td>'
            f'<td class="reasons">{text(features)}</td></tr>'
        )
    return (
        f'<h2>Support from the lattice</h2><p class="note">{_LEGEND}</p><p dir="auto">{" ".join(words)}</p>'
        f"<table>{_HEAD}{''.join(rows)}</table>"
    )
