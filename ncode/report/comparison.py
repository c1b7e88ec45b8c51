"""The page of `ncode compare`: the table, quality against speed, and the sentences on which two systems differ."""

from __future__ import annotations

import heapq
import json
from importlib.resources import files

from ncode.comparison.results import Comparison
from ncode.comparison.tables import cells, legend
from ncode.report import canvas
from ncode.report.comparison_plot import quality_plot
from ncode.report.page import number_cells, page, text

MAX_SENTENCES = 5000
_STYLE = """
.wide { overflow-x: auto; }
.legend { font-size: .85rem; overflow-wrap: anywhere; }
.controls { display: flex; flex-wrap: wrap; gap: .5rem; align-items: center; margin: .6rem 0; }
input, select, button { font: inherit; padding: .3rem .5rem; max-width: 100%; color: inherit; background: var(--panel);
  border: 1px solid var(--line); border-radius: 4px; }
input { flex: 1 1 14rem; }
article { display: grid; grid-template-columns: minmax(4rem, 9rem) 1fr 3rem; gap: .1rem .8rem; padding: .7rem 0;
  border-top: 1px solid var(--line); overflow-wrap: anywhere; }
mark { color: inherit; border-radius: 3px; background: color-mix(in srgb, var(--side) 22%, transparent);
  border-bottom: 2px solid var(--side); }
.first { --side: var(--gap); }
.second { --side: var(--accent); }
"""


def comparison_page(comparison: Comparison) -> str:
    results = comparison.results
    size = f"Test sentences: {len(comparison.sources):,}. References for each: {len(comparison.references)}."
    parts = [
        f'<h1>Comparison of systems</h1>\n<p class="muted">{size}</p>',
        _table(comparison),
        f'<p class="muted legend">{"<br>".join(map(text, legend(comparison)))}</p>',
        quality_plot(results),
    ]
    script = ""
    if len(results) > 1:
        parts.append(_differences(comparison))
        script = files("ncode.report").joinpath("comparison.js").read_text("utf-8")
    return page("Comparison of systems", "\n".join(parts), canvas.STYLE + _STYLE, script)


def _table(comparison: Comparison) -> str:
    def row(tag: str, name: str, *figures: str) -> str:
        return f"<tr><{tag}>{text(name)}</{tag}>{number_cells(tag, figures)}</tr>\n"

    headings, *rows = cells(comparison)
    return (
        f'<div class="wide"><table>\n{row("th", *headings)}{"".join(row("td", *each) for each in rows)}</table></div>'
    )


def _differences(comparison: Comparison) -> str:
    results = comparison.results

    def spread(index: int) -> float:
        scores = [result.sentence_bleu[index] for result in results]
        return max(scores) - min(scores)

    kept = sorted(heapq.nlargest(MAX_SENTENCES, range(len(comparison.sources)), key=spread))
    sentences = [
        {
            "line": index + 1,
            "source": comparison.sources[index],
            "references": [lines[index] for lines in comparison.references],
            "outputs": [result.lines[index] for result in results],
            "bleu": [round(result.sentence_bleu[index], 1) for result in results],
        }
        for index in kept
    ]
    data = json.dumps(sentences, ensure_ascii=False, separators=(",", ":")).replace("<", "\\u003c")
    options = "".join(f"<option>{text(result.system)}</option>" for result in results)
    limited = f" Only the {len(kept):,} that differ most are here." if len(kept) < len(comparison.sources) else ""
    return f"""<h2>Where two systems differ</h2>
<p class="muted">Sentences by their difference in BLEU, which stands on the right.{limited}</p>
<noscript><p>This list needs JavaScript.</p></noscript>
<div class="controls">
<select id="first" aria-label="First system">{options}</select> against
<select id="second" aria-label="Second system">{options}</select>
<select id="order" aria-label="Order">
<option value="0">largest difference</option><option value="1">first is better</option>
<option value="-1">second is better</option></select>
<input id="search" type="search" placeholder="Search sources, references and translations" aria-label="Search">
</div>
<p id="count" class="muted" role="status"></p>
<div id="sentences"></div>
<button id="more" hidden>Show more</button>
<script type="application/json" id="data">{data}</script>"""
