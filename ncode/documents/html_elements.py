"""Which elements of a page are translated, and their attributes that people read."""

from __future__ import annotations

import html
import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from turbohtml import Element, Node, parse, parse_fragment

from ncode.documents.job import Job, spliced
from ncode.documents.passages import Escape, translate_passages
from ncode.documents.pieces import Piece, Role, unescape_html
from ncode.formats.catalogues.directions import base_of
from ncode.formats.decoding import Edit, is_page

#: Their text is kept unless they say `translate="yes"`.
_CODE = ("code", "kbd", "samp", "tt", "var", "pre", "listing", "textarea", "rt", "rp")
_FOREIGN = {"svg": Role.MARK, "math": Role.WORD}
#: In these fonts, a word is the name of a picture.
_ICON_FONT = re.compile(r"(?:^|\s)(?:material-(?:icons|symbols)|google-symbols)")
_READ = re.compile(r"alt|title|placeholder|label|abbr|aria-(?:label|placeholder|valuetext|(?:role)?description)")
_READ_META = re.compile(r"(?:og:|twitter:)?(?:description|title)|keywords")
_IN_TEXT = re.compile(r"([ \t\n\r\f]{2,}|[\t\n\r\f]|\{\{[^{}]{0,200}\}\}|\{%[^{}]{0,200}%\})")
_ATTRIBUTE = re.compile(r"""(?s)([^=]*=\s*)(["']?)(.*)\2""")

Place = tuple[int, int]  # line and column


class Scope(NamedTuple):
    """An element, with the role of the text around it, in its attributes and inside it."""

    element: Element
    outer: Role
    own: Role
    inner: Role
    is_foreign: bool  # inside SVG or MathML


def scopes(source: str, language: str) -> Iterator[Scope]:
    """Only a tree shows implied ends. Text is left if it is marked as another language than the page or `language`."""
    root: Node
    if is_page(source):
        root = parse(source, source_locations=True, allow_declarative_shadow_roots=False)
    else:
        root = parse_fragment(source, "template", source_locations=True)
    waiting: list[tuple[Node, Role, bool, str]] = [(root, Role.TEXT, False, base_of(language))]
    while waiting:
        node, outer, is_foreign, language = waiting.pop()
        inner = outer
        if isinstance(node, Element):
            stated, classes = base_of(node.attr("lang") or ""), node.attr("class") or ""
            if node.tag in ("html", "body", "main") or (not language and node.tag in ("div", "article", "section")):
                language = stated or language
            said = {"": Role.TEXT, "yes": Role.TEXT, "no": Role.WORD}.get(str(node.attr("translate")).lower())
            own = said or (Role.WORD if "notranslate" in classes.split() or stated not in ("", language) else outer)
            is_icon = _ICON_FONT.search(classes) or node.tag in ("mat-icon", "md-icon", "v-icon")
            inner = said or (Role.MARK if is_icon else Role.WORD if node.tag in _CODE else own)
            inner = outer if is_foreign else _FOREIGN.get(node.tag, inner)
            yield Scope(node, outer, own, inner, is_foreign)
            is_foreign = is_foreign or node.tag in _FOREIGN
        waiting += [(child, inner, is_foreign, language) for child in node.children]


def text_pieces(raw: str) -> Iterator[Piece]:
    for number, part in enumerate(_IN_TEXT.split(raw)):
        role = {"{{": Role.WORD, "{%": Role.CUT}.get(part[:2], Role.SPACE) if number % 2 else Role.TEXT
        yield Piece(role, part, unescape_html(part))


def start_tags(source: str, found: Sequence[Scope], job: Job, escape: Escape) -> dict[Place, str]:
    """Those whose attributes change."""
    lines = line_starts(source)
    tags: dict[Place, str] = {}
    values: list[tuple[Place, str, int, int, str]] = []  # the tag, and the attribute's name, start, end and text
    for element, _, own, _, _ in found:
        if own is not Role.TEXT or not (where := element.source_location):
            continue
        place, start = where.start_tag[:2], lines[where.start_tag.start_line] + where.start_tag.start_col
        tags[place] = tag = source[start : lines[where.start_tag.end_line] + where.start_tag.end_col]
        if element.tag == "option" and element.attr("value") is None:  # then the form submits its text
            values.append((place, "", len("<option"), len("<option"), html.escape(" ".join(element.text.split()))))
        for name, span in where.attrs.items() if job.settings.attributes else ():
            first, last = lines[span.start_line] + span.start_col - start, lines[span.end_line] + span.end_col - start
            if (parts := _ATTRIBUTE.fullmatch(tag, first, last)) and _is_read(element, name):
                values.append((place, name, parts.end(1), last, parts[3]))
    passages = [[] if name.endswith("lang") else list(text_pieces(text)) for _, name, _, _, text in values]
    edits: dict[Place, list[Edit]] = {}
    results: Sequence[str] = translate_passages(passages, job.translate, escape)
    for (place, name, first, last, text), new in zip(values, results, strict=True):
        if name.endswith("lang"):
            new = html.escape(job.target_lang.replace("_", "-")) or text
        if new != text:
            quote = "'" if tags[place][first] == "'" else '"'
            spelt = quote + new.replace(quote, html.escape(quote)) + quote if name else f' value="{text}"'
            edits.setdefault(place, []).append((first, last, spelt))
    return {place: spliced(tags[place], each) for place, each in edits.items()}


def line_starts(source: str) -> list[int]:
    return [0, 0, *(found.end() for found in re.finditer(r"\r\n?|\n", source))]


def _is_read(element: Element, name: str) -> bool:
    if name == "value":  # a button that has a name submits its value
        kind = (element.attr("type") or "").lower() * (element.tag == "input")
        return kind in ("button", "reset") or (kind == "submit" and not element.attr("name"))
    if element.tag == "meta":
        return name == "content" and bool(_READ_META.fullmatch(element.attr("name") or element.attr("property") or ""))
    return name in ("lang", "xml:lang") or (element.tag not in ("link", "style") and bool(_READ.fullmatch(name)))
