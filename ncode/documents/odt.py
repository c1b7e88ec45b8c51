"""OpenDocument text: paragraphs and headings, wherever they stand."""

from __future__ import annotations

import re
from collections.abc import Iterator
from xml.sax import saxutils

from ncode.documents.job import Job
from ncode.documents.office import Dialect, translate_archive
from ncode.documents.pieces import Piece, Role
from ncode.formats.xml_tree import Element

#: Any other element is a field, such as a date or a page number, and stands for a word.
_ROLES = {"s": Role.SPACE, "tab": Role.CUT, "line-break": Role.CUT, "note": Role.MARK, "frame": Role.MARK}
_INVISIBLE = re.compile(r"soft-page-break|annotation.*|change.*|(?:bookmark|.*-mark)(?:-start|-end)?")


def translate_odt(data: bytes, job: Job) -> bytes:
    main_part, parts = re.compile(r"content\.xml"), re.compile(r"(?:[^/]{1,99}/)?(?:content|styles)\.xml")
    return translate_archive(data, job, Dialect("ODT", main_part, parts, _is_paragraph, _pieces))


def _is_paragraph(element: Element) -> bool:
    return element.name in ("p", "h") and not _is_code(element)


def _is_code(element: Element) -> bool:
    return element.attributes.get("text:style-name") in ("Preformatted_20_Text", "Source_20_Text")


def _pieces(parent: Element) -> Iterator[Piece]:
    for child in parent.content:
        if isinstance(child, str):
            yield Piece(Role.TEXT, saxutils.escape(child), re.sub(r"[ \t\r\n]+", " ", child))
        elif child.name in ("span", "a") and child.content and not _is_code(child):
            yield Piece(Role.OPEN, child.start_tag, child.name)
            yield from _pieces(child)
            yield Piece(Role.CLOSE, child.end_tag, child.name)
        else:
            role = Role.ANCHOR if _INVISIBLE.fullmatch(child.name) else _ROLES.get(child.name, Role.WORD)
            yield Piece(role, child.raw)
