"""From a document's file to the bytes of its translation."""

from __future__ import annotations

import io
import os
import sys
from dataclasses import replace

from ncode.documents.job import Job
from ncode.formats.table import FORMATS, format_of_file, function
from ncode.io.streams import BLOCK, FilePath, name_of, read_blocks

DOCUMENT_FORMATS = tuple(name for name, each in FORMATS.items() if each.translator)


def document_format(path: FilePath) -> str | None:
    """Takes nothing from a pipe, and waits for no more than its first bytes."""
    head = b""
    if os.fspath(path) == "-":
        if isinstance(buffer := getattr(sys.stdin, "buffer", None), io.BufferedReader) and not buffer.isatty():
            head = buffer.peek(BLOCK)
    elif os.path.isfile(path) and not os.path.abspath(path).startswith("/dev/"):
        head = next(read_blocks(path), b"")
    return format_of(head, name_of(path))


def format_of(data: bytes, name: str) -> str | None:
    """One of `DOCUMENT_FORMATS`, or nothing for plain text. Any other structured file is refused."""
    found = format_of_file(data[:BLOCK], name)
    if found and not found.translator:
        raise found.refusal(name)
    return found.name if found else None


def translate_document(path: FilePath, kind: str, encoding: str | None, job: Job) -> bytes:
    """A resource file that is already at `job.existing_name` keeps what it has."""
    from ncode.formats.decoding import decoded, whole

    target = job.existing_name
    if FORMATS[kind].resource and os.path.isfile(target) and not os.path.abspath(target).startswith("/dev/"):
        existing = decoded(whole(read_blocks(target), target), target, kind, encoding)
        job = replace(job, existing=existing if existing.text.strip() else None)
    return translate_bytes(whole(read_blocks(path), job.name), kind, job, encoding)


def translate_bytes(data: bytes, kind: str, job: Job, encoding: str | None = None) -> bytes:
    """A file's bytes, of the `kind` that `format_of` names, to those of its translation."""
    from ncode.formats.decoding import decoded

    translate = function(FORMATS[kind].translator)
    if FORMATS[kind].is_archive:
        return bytes(translate(data, job))
    file = decoded(data, job.name, kind, encoding)
    return (job.existing or file).encoded(translate(file, job))
