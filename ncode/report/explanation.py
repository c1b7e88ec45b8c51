"""The page that shows how each translation came about."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

from ncode.decoder.translation import SEARCH, Translation
from ncode.decoder.tuple_engine import tuple_engine_of
from ncode.lattice.lattice import Lattice, tokens_of
from ncode.report import canvas, score_tables
from ncode.report.derivation_figure import derivation_figure, derivation_table
from ncode.report.examples import Examples
from ncode.report.origins import constraints_section, examples_section, match_section, recall_section
from ncode.report.page import page, text
from ncode.report.reordering_section import input_section, reordering_sections
from ncode.report.score_tables import feature_table, runners_up
from ncode.report.support import support_section
from ncode.report.tuple_figure import tuple_figure, tuple_table
from ncode.text.sentence import Sentence, text_of
from ncode.translation.source import Source
from ncode.translation.translator import Translator

RUNNERS_UP = 6
MOST_ITEMS = 12  # of one line

_LEGEND = '<p class="note">Blue words move ahead, orange ones are split, and dashed ones are unknown and copied.</p>'
_STYLE = """
article + article, nav + article { border-top: 3px solid var(--line); margin-top: 2.5rem; padding-top: 1.5rem; }
header p { margin: 0; overflow-wrap: anywhere; }
header .source { font-size: 1.15rem; }
.note { color: var(--muted); font-size: .85rem; margin: 0 0 .5rem; }
.columns { display: flex; flex-wrap: wrap; gap: 0 3rem; }
.columns > section { flex: 1 1 26rem; min-width: 0; overflow-x: auto; }
details { font-size: .85rem; }
td { overflow-wrap: break-word; }
"""


class _Item(NamedTuple):
    """A line, or one of its sentences, or a chunk of a long one."""

    source: Sentence | Lattice
    written: str
    translation: Translation
    recalled: Translation | None = None
    left_out: int = 0  # the items of its line that follow it and are not shown


def explanation_page(translator: Translator, sources: Iterable[Source]) -> str:
    items, examples = [item for source in sources for item in _items(translator, source)], Examples(translator)
    articles = "\n".join(
        f'<article id="s{number}">{_article(translator, examples, item)}</article>'
        for number, item in enumerate(items, 1)
    )
    texts = [(item.recalled or item.translation).text for item in items]
    links = "".join(f'<li><a href="#s{i}">{text(each or "(empty)")}</a></li>' for i, each in enumerate(texts, 1))
    contents = f"<nav><ol>{links}</ol></nav>" if len(items) > 1 else ""
    title = texts[0] if len(items) == 1 else f"{len(items)} translations"
    return page(f"{title} · ncode explain", contents + articles, _STYLE + canvas.STYLE + score_tables.STYLE)


def _items(translator: Translator, source: Source) -> list[_Item]:
    parts, items = list(translator.prepare(source).pieces()), []
    for part, found in zip(parts, translator.translate_prepared(parts[:MOST_ITEMS], RUNNERS_UP + 1), strict=False):
        recalled = translator.recalled_segment(part, 0, 0) if part.segments else None
        written = part.segments[0].text() if part.segments else " ".join(found.source)
        items.append(_Item(part.chunks[0][0], written, found, recalled))
    if len(parts) == 1 and not isinstance(source, Lattice):
        items[0] = items[0]._replace(written=text_of(source))
    if len(parts) <= MOST_ITEMS and not items[0].recalled and (whole := translator.translate(source)).origin != SEARCH:
        items[0] = items[0]._replace(recalled=whole)
    return [*items[:-1], items[-1]._replace(left_out=len(parts) - len(items))]


def _article(translator: Translator, examples: Examples, item: _Item) -> str:
    source, translation, engine = item.source, item.translation, translator.engine
    if not tokens_of(source):
        return '<p class="muted">This input has no words to translate.</p>'
    figures = f"score {translation.score:.2f}, confidence {translation.confidence:.2f}"
    heading = "h2" if item.recalled else "h1"
    parts = [
        f'<header><p class="source muted" dir="auto">{text(item.written)}</p>'
        f"{recall_section(item.recalled) if item.recalled else ''}"
        f'<{heading} dir="auto">{text(translation.text)}</{heading}>'
        f'<p class="note">system {text(translator.manifest.system)}, {figures}</p></header>',
        match_section(translation.match),
        constraints_section(source, translation),
    ]
    sentence = source if isinstance(source, Sentence) else Sentence(translation.source)
    if isinstance(source, Lattice) and translation.path:
        parts.append(input_section(source, translation.path))
    if engine.writes_freely:  # a network wrote it
        parts.append(support_section(translation.units))
    elif tuple_engine := tuple_engine_of(engine):
        tags = tuple_engine.tags(source)
        along = tuple(tags[token] for token in translation.path or range(len(tags)))
        figure = tuple_figure(Sentence(sentence.words, along, sentence.heads, sentence.relations), translation.units)
        parts.append(f"<h2>Source and tuples</h2>{_LEGEND}{figure}{tuple_table(sentence, translation.units)}")
        parts.append(examples_section(examples, translation.units))
        parts.append(reordering_sections(tuple_engine, source, translation))
    else:
        parts.append(f"<h2>Derivation</h2>{derivation_figure(sentence, translation)}")
        parts.append(f"<h2>Rules used</h2>{derivation_table(translation.units)}")
        parts.append(examples_section(examples, translation.units))
    parts.append(
        f'<div class="columns"><section><h2>Score</h2>{feature_table(translation, engine.weights)}</section>'
        f"<section><h2>Runners-up</h2>{runners_up(translation, engine.weights)}</section></div>"
    )
    if item.left_out:
        parts.append(
            f'<p class="note">This line has {item.left_out:,} more parts; give them on lines of their own.</p>'
        )
    return "\n".join(parts)
