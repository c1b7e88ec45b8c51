"""What DOCX and ODT share: a zip archive of XML parts, whose paragraphs may hold further paragraphs."""

from __future__ import annotations

import io
import re
import zipfile
from collections.abc import Callable, Iterator
from typing import NamedTuple
from xml.sax import saxutils

from ncode.documents.job import Job, spliced
from ncode.documents.passages import translate_passages
from ncode.documents.pieces import Piece, spelt
from ncode.errors import InputError
from ncode.formats.decoding import MAX_DOCUMENT, decoded
from ncode.formats.xml_tree import Element, read_xml

MAX_MEMBERS = 10_000
MAX_LEVELS = 5  # of paragraphs inside paragraphs, as in a text box or a note


class Dialect(NamedTuple):
    name: str
    main_part: re.Pattern[str]  # the name of the part that must be there
    parts: re.Pattern[str]  # the names of all those with text
    is_paragraph: Callable[[Element], bool]
    pieces: Callable[[Element], Iterator[Piece]]
    tidied: Callable[[str], str] = str


def translate_archive(data: bytes, job: Job, dialect: Dialect) -> bytes:
    members, result = _members(data, job.name, dialect), io.BytesIO()
    with zipfile.ZipFile(result, "w") as archive:
        for info, content in members:
            if dialect.parts.fullmatch(info.filename):
                content = _translated_part(content, f"{job.name} ({info.filename})", job, dialect)
            archive.writestr(info, content)
    return result.getvalue()


def _members(data: bytes, name: str, dialect: Dialect) -> list[tuple[zipfile.ZipInfo, bytes]]:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            infos = archive.infolist()
            if len(infos) > MAX_MEMBERS or sum(info.file_size for info in infos) > MAX_DOCUMENT:
                cause = f"it unpacks to more than the limit of {MAX_DOCUMENT:,} bytes or {MAX_MEMBERS:,} files"
                raise InputError(name, None, cause, "split it up")
            if not any(dialect.main_part.fullmatch(info.filename) for info in infos):
                raise zipfile.BadZipFile("it lacks its main part")
            if any(info.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for info in infos):
                raise zipfile.BadZipFile("it is compressed in an unusual way")
            # With a size to read, no more is unpacked than the archive has stated.
            return [(info, archive.open(info).read(info.file_size + 1)) for info in infos]
    except InputError:
        raise
    except Exception as error:  # zipfile and zlib have many kinds
        cause = f"it cannot be read as {dialect.name} ({' '.join(str(error).split())[:60]})"
        raise InputError(name, None, cause, "save it again, without a password") from None


def _translated_part(content: bytes, name: str, job: Job, dialect: Dialect) -> bytes:
    """The innermost paragraphs come first, since the others carry them along as markup."""
    file = decoded(content, name, "xliff", None)
    text = file.text
    found = list(_paragraphs(read_xml(text, name), dialect, 0))
    if (deepest := max((level for level, _ in found), default=0)) >= MAX_LEVELS:
        raise InputError(name, None, f"paragraphs are nested deeper than the limit of {MAX_LEVELS}", "simplify it")
    for level in range(deepest, -1, -1):
        if level < deepest:
            found = list(_paragraphs(read_xml(text, name), dialect, 0))
        paragraphs = [paragraph for own, paragraph in found if own == level]
        passages = [list(dialect.pieces(paragraph)) for paragraph in paragraphs]
        results = zip(paragraphs, passages, translate_passages(passages, job.translate, saxutils.escape), strict=True)
        changed = [(paragraph, dialect.tidied(new)) for paragraph, old, new in results if new != spelt(old)]
        text = spliced(text, [(paragraph.content_start, paragraph.content_end, new) for paragraph, new in changed])
    return content if text == file.text else file.encoded(text)


def _paragraphs(parent: Element, dialect: Dialect, level: int) -> Iterator[tuple[int, Element]]:
    for child in parent.children():
        if is_paragraph := dialect.is_paragraph(child):
            yield level, child
        if child.name not in ("tracked-changes", "binary-data"):
            yield from _paragraphs(child, dialect, level + is_paragraph)
