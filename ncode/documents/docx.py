"""Word documents. A paragraph is a row of runs, each with its own format, and often cut in mid-word.

The format that has the most text counts as plain. All of the paragraph is written as if inside a run of that format:
each piece of markup ends this run and starts it again, and the runs that stay empty are removed at the end.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator
from itertools import groupby
from xml.sax import saxutils

from ncode.documents.job import Job
from ncode.documents.office import Dialect, translate_archive
from ncode.documents.pieces import Piece, Role
from ncode.formats.xml_tree import Element

_MAIN_PART = re.compile(r"word/document\d*\.xml")
_PARTS = re.compile(r"word/(?:document|header|footer|footnotes|endnotes|comments)\d*\.xml")
_CONTAINERS = ("hyperlink", "ins", "moveTo", "smartTag", "fldSimple", "sdt", "sdtContent", "customXml", "dir", "bdo")
_DROPPED = ("rPr", "proofErr", "lastRenderedPageBreak", "softHyphen")  # Word works out the last three again
_CUTS = ("pPr", "br", "cr", "tab", "ptab", "oMathPara", "sdtPr", "sdtEndPr", "smartTagPr", "customXmlPr")
_INVISIBLE = re.compile(r"del|moveFrom|commentReference|.*(?:Start|End)")
_WORDS = ("oMath", "sym", "noBreakHyphen", "pgNum", "object", "ruby")
_CODE = re.compile(r'Style \w+:val="(?:SourceCode|VerbatimChar|HTMLCode|HTMLPreformatted)"')
_START, _END = "\1", "\2"  # of a run's text, until it is known whether the run stays empty
_RUN = re.compile(f"{_START}([^{_START}{_END}]*){_START}([^{_START}{_END}]*){_END}([^{_START}{_END}]*){_END}")

#: A piece, and for text and other content of a run, that run's properties.
Item = tuple[Piece, str | None]


def translate_docx(data: bytes, job: Job) -> bytes:
    dialect = Dialect("DOCX", _MAIN_PART, _PARTS, _is_paragraph, _pieces, _without_empty_runs)
    return translate_archive(data, job, dialect)


def _is_paragraph(element: Element) -> bool:
    """Not those of DrawingML, which have the same name."""
    style = element.child("pPr")
    is_code = style and _CODE.search(style.raw)
    return element.name == "p" and not element.start_tag.startswith("<a:") and not is_code


def _without_empty_runs(text: str) -> str:
    return _RUN.sub(lambda run: "".join(run.groups()) if run[2] else "", text)


def _pieces(paragraph: Element) -> Iterator[Piece]:
    w = re.findall(r"\A<([^\s:>]+:|)", paragraph.start_tag)[0]
    items, lengths = list(_fields(_items(paragraph, w))), Counter[str | None]()
    for piece, properties in items:
        lengths[properties] += len(piece.text) * (piece.role is Role.TEXT)

    def start(properties: str | None) -> str:
        return f'{_START}<{w}r>{properties or ""}<{w}t xml:space="preserve">{_START}'

    plain, end = max(lengths, key=lengths.__getitem__, default=None), f"{_END}</{w}t></{w}r>{_END}"
    yield Piece(Role.CUT, start(plain))
    for properties, group in groupby(items, lambda item: item[1]):
        if properties is None:
            yield from (piece._replace(raw=end + piece.raw + start(plain)) for piece, _ in group)
            continue
        yield from [Piece(Role.OPEN, end + start(properties), "r")] * (properties != plain)
        yield from (piece for piece, _ in group)
        yield from [Piece(Role.CLOSE, end + start(plain), "r")] * (properties != plain)
    yield Piece(Role.CUT, end)


def _items(parent: Element, w: str) -> Iterator[Item]:
    ranges = Counter((each.name[:7], each.attributes.get(f"{w}id")) for each in parent.children())
    properties = own.raw if (own := parent.child("rPr")) else ""
    for child in parent.children():
        name, key = child.name, (child.name[:7], child.attributes.get(f"{w}id"))
        if name == "t" and not _CODE.search(properties):
            yield Piece(Role.TEXT, saxutils.escape(child.text()), child.text()), properties
        elif name == "r":
            yield from _items(child, w)
        elif name in _CONTAINERS and child.content:
            heads = [each.end for each in child.children() if each.name.endswith("Pr")]
            opening = child.document[child.start : max(heads, default=child.content_start)]
            kind = "a" if name == "hyperlink" else name
            yield Piece(Role.OPEN, opening, kind), None
            yield from _items(child, w)
            yield Piece(Role.CLOSE, child.end_tag, kind), None
        elif name not in _DROPPED and (name == "pPr" or not name.endswith("Pr")):
            spelt = f"<{w}r>{properties}{child.raw}</{w}r>" if parent.name == "r" else child.raw
            role = Role.CUT if name in _CUTS else Role.WORD if name in ("t", *_WORDS) else Role.MARK
            if _INVISIBLE.fullmatch(name):  # a bookmark or a comment keeps to the words that it spans
                is_pair = name.endswith(("Start", "End")) and ranges[key] == 2
                role = Role.ANCHOR if not is_pair else Role.OPEN if name.endswith("Start") else Role.CLOSE
            yield Piece(role, spelt, child.attributes.get(f"{w}fldCharType") or str(key)), None


def _fields(items: Iterator[Item]) -> Iterator[Item]:
    """A field is a row of runs: its beginning, its code, a separator, the text that it shows, and its end."""
    code: list[str] = []
    depth = 0
    for piece, properties in items:
        step = piece.text if properties is None else ""
        if step == "begin" or (code and properties is None):
            code.append(piece.raw)
            depth += (step == "begin") - (step == "end")
            if depth == (step == "separate"):
                yield Piece(Role.OPEN if depth else Role.WORD, "".join(code), "field"), None
                code, depth = [], 0
            continue
        if code:
            yield Piece(Role.CUT, "".join(code)), None
            code, depth = [], 0
        yield Piece(Role.CLOSE, piece.raw, "field") if step == "end" else piece, properties
    yield Piece(Role.CUT, "".join(code)), None
