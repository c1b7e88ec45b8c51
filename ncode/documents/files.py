"""From a document's file to the bytes of its translation."""

from __future__ import annotations

import io
import os
import re
import sys
from dataclasses import replace

from ncode.documents.job import Job
from ncode.errors import InputError
from ncode.formats.document_kinds import KINDS, Decoded, decoded, kind_by_content, kind_by_name, whole
from ncode.io.streams import BLOCK, FilePath, name_of, read_blocks

DOCUMENT_FORMATS = tuple(kind for kind in KINDS if kind != "mo")


def document_format(path: FilePath) -> str | None:
    """By content, else by name. Takes nothing from a pipe, and waits for no more than its first bytes."""
    head = b""
    if os.fspath(path) == "-":
        if isinstance(buffer := getattr(sys.stdin, "buffer", None), io.BufferedReader) and not buffer.isatty():
            head = buffer.peek(BLOCK)
    elif os.path.isfile(path) and not os.path.abspath(path).startswith("/dev/"):
        head = next(read_blocks(path), b"")
    if (kind := kind_by_content(head)) == "mo":
        raise InputError(name_of(path), None, f"this is {KINDS[kind]}", "give its PO file, which `msgunfmt` writes")
    kind = kind or kind_by_name(os.fspath(path))
    return kind if kind in DOCUMENT_FORMATS else None


def translate_document(path: FilePath, kind: str, encoding: str | None, job: Job) -> bytes:
    file = decoded(whole(read_blocks(path), job.name), job.name, kind, encoding)
    line_ends = set(re.findall(r"\r\n?|\n", file.text))
    line_end = line_ends.pop() if len(line_ends) == 1 else "\n"
    text = _translated(replace(file, text=file.text.replace(line_end, "\n")), kind, job).replace("\n", line_end)
    if kind == "po":  # gettext reads no byte-order mark
        return text.encode()
    if kind in ("srt", "vtt"):
        return text.encode("utf-8-sig" if file.mark else "utf-8")
    return file.mark + text.encode(_markup_encoding(file, kind), "xmlcharrefreplace")


def _translated(file: Decoded, kind: str, job: Job) -> str:
    if kind == "po":
        from ncode.documents.po import translate_po

        return translate_po(file.text, job, file.encoding)
    if kind == "xliff":
        from ncode.documents.xliff import translate_xliff

        return translate_xliff(file.text, job)
    if kind == "html":
        from ncode.documents.html import translate_html

        return translate_html(file.text, job.translate)
    from ncode.documents.subtitles import translate_subtitles

    return translate_subtitles(file.text, job, kind == "vtt")


def _markup_encoding(file: Decoded, kind: str) -> str:
    """The file's own. A page of ASCII that declares none stays ASCII, since a browser would have to guess."""
    from ncode.documents.html import is_page

    if file.is_declared:
        return file.encoding
    if kind == "xliff":
        return "utf-8"
    return "ascii" if file.text.isascii() and is_page(file.text) else file.encoding
