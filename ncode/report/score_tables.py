"""Why a translation won: what each feature gave to its score, and where the runners-up fell behind."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from difflib import SequenceMatcher

from ncode.decoder.translation import Translation
from ncode.report.page import number_cells, text

STYLE = """
.shares td, .shares th { border: 0; padding-block: .08rem; white-space: nowrap; }
.shares .bar { width: 7rem; min-width: 3rem; padding: 0; vertical-align: middle; }
.shares .bar div { height: .7rem; background: var(--good); border-radius: 0 3px 3px 0; }
.shares .bar.loss { border-right: 1px solid var(--muted); }
.shares .bar.loss div { margin-left: auto; background: var(--bad); border-radius: 3px 0 0 3px; }
.shares tr:last-child td { border-top: 1px solid var(--line); font-weight: 600; }
.shares:has(+ details:not([open])) .minor { display: none; }
.reasons { font-size: .85rem; color: var(--muted); }
.reasons span { white-space: nowrap; }
mark { color: inherit; background: color-mix(in srgb, var(--accent) 22%, var(--paper));
  border-radius: 3px; padding: 0 2px; }
del { color: var(--muted); }
"""
_NOTICEABLE = 0.005


def feature_table(translation: Translation, weights: Mapping[str, float]) -> str:
    """A share is the size of a feature's part of the score, among the sizes of all."""
    parts = {name: weights[name] * value for name, value in translation.features.items() if value}
    largest, whole = max(map(abs, parts.values()), default=0) or 1, sum(map(abs, parts.values())) or 1
    minor = {name for name, part in parts.items() if abs(part) < _NOTICEABLE * whole}
    rows = []
    for name, part in sorted(parts.items(), key=lambda item: -abs(item[1])):
        bar = f'<div style="width:{100 * abs(part) / largest:.1f}%"></div>'
        numbers = (
            f"{translation.features[name]:.2f}",
            f"{weights[name]:.3f}",
            f"{part:+.2f}",
            f"{abs(part) / whole:.0%}",
        )
        rows.append(
            f"<tr{' class=minor' if name in minor else ''}><td>{text(name)}</td>{number_cells('td', numbers)}"
            f'<td class="bar loss">{bar if part < 0 else ""}</td><td class="bar">{bar if part > 0 else ""}</td></tr>'
        )
    head = f"<tr><th>feature</th>{number_cells('th', ('value', '× weight', '= score', 'share'))}</tr>"
    total = f"<tr><td>total</td>{number_cells('td', ('', '', f'{translation.score:+.2f}', ''))}</tr>"
    switch = f"<details><summary>{len(minor)} more under {_NOTICEABLE:.1%}</summary></details>" if minor else ""
    return f'<table class="shares">{head}{"".join(rows)}{total}</table>{switch}'


def runners_up(best: Translation, weights: Mapping[str, float]) -> str:
    rows = []
    for other in best.alternatives[1:]:
        changes = sorted(
            (weights[name] * (value - best.features[name]), name) for name, value in other.features.items()
        )
        lost = _reasons("loses on", "bad", [change for change in changes[:3] if change[0] < -_NOTICEABLE])
        won = _reasons("gains on", "good", [change for change in changes[:-3:-1] if change[0] > _NOTICEABLE])
        path = f"reads: {_differences(best.source, other.source)}<br>" if other.source != best.source else ""
        rows.append(
            f'<tr><td class="number">{other.score - best.score:+.2f}</td>'
            f'<td><div dir="auto">{_differences(_words(best), _words(other))}</div>'
            f'<div class="reasons">{path}{"; ".join(filter(None, (lost, won))) or "a tie"}</div></td></tr>'
        )
    return f"<table>{''.join(rows)}</table>" if rows else '<p class="muted">The search kept no other translation.</p>'


def _words(translation: Translation) -> Sequence[str]:
    """As they were finished, except in a script that is written without spaces."""
    finished = translation.text.split()
    return finished if 2 * len(finished) > len(translation.words) else translation.words


def _reasons(verb: str, css_class: str, changes: list[tuple[float, str]]) -> str:
    listed = ", ".join(
        f'<span>{text(name)} <span class="{css_class}">{change:+.2f}</span></span>' for change, name in changes
    )
    return listed and f"{verb} {listed}"


def _differences(old: Sequence[str], new: Sequence[str], context: int = 4) -> str:
    """The new words with what differs marked, and long unchanged stretches left out."""
    shown = []
    for change, old_start, old_end, start, end in SequenceMatcher(None, old, new, autojunk=False).get_opcodes():
        words = list(new[start:end])
        if change == "equal":
            head, tail = (context if start else 0), (context if end < len(new) else 0)
            if len(words) > head + tail + context:
                words[head : len(words) - tail] = ["…"]
            shown.append(text(" ".join(words)))
        elif change == "delete":
            shown.append(f"<del>{text(' '.join(old[old_start:old_end]))}</del>")
        else:
            shown.append(f"<mark>{text(' '.join(words))}</mark>")
    return " ".join(shown)
