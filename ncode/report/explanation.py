"""The page that shows how each translation came about."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence

from ncode.decoder.translation import Translation
from ncode.decoder.tuple_engine import tuple_engine_of
from ncode.lattice.lattice import Lattice, tokens_of
from ncode.report import canvas, score_tables
from ncode.report.derivation_figure import derivation_figure, derivation_table
from ncode.report.page import page, text
from ncode.report.reordering_section import input_section, reordering_sections
from ncode.report.score_tables import feature_table, runners_up
from ncode.report.tuple_figure import tuple_figure, tuple_table
from ncode.text.sentence import Sentence
from ncode.translation.source import Source
from ncode.translation.translator import Translator

RUNNERS_UP = 6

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


def explanation_page(translator: Translator, sources: Iterable[Source]) -> str:
    explained = list(_translated(translator, sources))
    articles = "\n".join(
        f'<article id="s{number}">{_article(translator, *item)}</article>' for number, item in enumerate(explained, 1)
    )
    links = "".join(
        f'<li><a href="#s{number}">{text(translation.text or "(empty)")}</a></li>'
        for number, (_, translation) in enumerate(explained, 1)
    )
    contents = f"<nav><ol>{links}</ol></nav>" if len(explained) > 1 else ""
    title = explained[0][1].text if len(explained) == 1 else f"{len(explained)} translations"
    return page(f"{title} · ncode explain", contents + articles, _STYLE + canvas.STYLE + score_tables.STYLE)


def _translated(translator: Translator, sources: Iterable[Source]) -> Iterator[tuple[Sentence | Lattice, Translation]]:
    """A source that is translated in chunks is explained in chunks."""
    source_preprocessor = translator.source_preprocessor
    for source in sources:
        chunks: Sequence[Source] = source_preprocessor.prepare(source).chunks
        for item in chunks if len(chunks) > 1 else [source]:
            yield source_preprocessor.prepare(item).source, translator.translate(item, RUNNERS_UP + 1)


def _article(translator: Translator, source: Sentence | Lattice, translation: Translation) -> str:
    if not tokens_of(source):
        return '<p class="muted">This input is empty, and so is its translation.</p>'
    engine = translator.engine
    written = source.text if isinstance(source, Sentence) else None
    parts = [
        f'<header><p class="source muted" dir="auto">{text(written or " ".join(translation.source))}</p>'
        f'<h1 dir="auto">{text(translation.text)}</h1>'
        f'<p class="note">system {text(translator.manifest.system)}, score {translation.score:.2f}</p></header>'
    ]
    sentence = source if isinstance(source, Sentence) else Sentence(translation.source)
    if isinstance(source, Lattice) and translation.path:
        parts.append(input_section(source, translation.path))
    if tuple_engine := tuple_engine_of(engine):
        tags = tuple_engine.tags(source)
        along = tuple(tags[token] for token in translation.path or range(len(tags)))
        figure = tuple_figure(Sentence(sentence.words, along, sentence.heads, sentence.relations), translation.units)
        parts.append(f"<h2>Source and tuples</h2>{_LEGEND}{figure}{tuple_table(sentence, translation.units)}")
        parts.append(reordering_sections(tuple_engine, source, translation))
    else:
        parts.append(f"<h2>Derivation</h2>{derivation_figure(sentence, translation)}")
        parts.append(f"<h2>Rules used</h2>{derivation_table(translation.units)}")
    parts.append(
        f'<div class="columns"><section><h2>Score</h2>{feature_table(translation, engine.weights)}</section>'
        f"<section><h2>Runners-up</h2>{runners_up(translation, engine.weights)}</section></div>"
    )
    return "\n".join(parts)
