"""Uploaded files through a model, and their translations until they are fetched."""

from __future__ import annotations

import secrets
import time
from collections.abc import Sequence
from dataclasses import replace

from starlette.exceptions import HTTPException

from ncode.documents.files import format_of, translate_bytes
from ncode.documents.job import Job, by_model
from ncode.errors import InputError, UsageError
from ncode.execution.progress import KeptWarnings
from ncode.formats.table import FORMATS, format_of_file
from ncode.io.reading import lines_of
from ncode.io.streams import BLOCK, decode_blocks
from ncode.server.languages import UNDETERMINED
from ncode.server.models import ServedModel
from ncode.server.parameters import File
from ncode.server.settings import FILE_SECONDS, MOST_KEPT_BYTES, MOST_KEPT_FILES
from ncode.server.texts import TextTranslator
from ncode.stopping import interruptible
from ncode.text.message import Message

ENDINGS = [
    ".txt",
    ".xml",
    *(f".{ending}" for each in FORMATS.values() if each.translator for ending in each.endings.split()),
]


def translate_file(file: File, model: ServedModel) -> tuple[File, list[str]]:
    """The translation and its warnings."""
    language, progress = "" if model.target == UNDETERMINED else model.target, KeptWarnings()
    translator = model.translator()
    has_notes = (kind := format_of_file(file.content[:BLOCK], file.name)) is not None and bool(kind.catalogues)
    job = Job.of(translator, file.name, by_model(TextTranslator(translator).lines, has_notes), progress)
    job = replace(job, target_lang=language)
    return File(file.name, _translated(file, job)), progress.messages


def sample_of(file: File) -> str:
    """Only a format's reader can tell text from markup, so the file goes through it with a model that copies."""
    texts: list[str] = []

    def copy(messages: Sequence[Message]) -> Sequence[Message]:
        texts.extend(part for message in messages[:100] for part in message if isinstance(part, str))
        return messages

    _translated(file, Job(file.name, copy, UNDETERMINED, KeptWarnings()))
    return " ".join(texts)


def _translated(file: File, job: Job) -> bytes:
    """A file that is no document is translated line by line."""
    try:
        if kind := format_of(file.content, file.name):
            with interruptible():
                return translate_bytes(file.content, kind, job)
        blocks = (file.content[start : start + BLOCK] for start in range(0, len(file.content), BLOCK))
        lines = [Message([line]) for line in lines_of(decode_blocks(blocks, file.name, None), file.name)]
        return "".join("".join(map(str, each)) + "\n" for each in job.translate(lines)).encode()
    except InputError as error:
        if error.file.partition(" (")[0] != file.name:  # neither the file nor a part of it, so it is the model's fault
            raise
        remedy = f"with `ncode translate`, {error.remedy}" if "--" in error.remedy else error.remedy
        raise UsageError(str(InputError(error.file, error.line, error.cause, remedy))) from None


class Downloads:
    """Files in memory, each under a name that cannot be guessed, since clients fetch them without a key."""

    def __init__(self) -> None:
        self._files: dict[str, tuple[File, float]] = {}  # oldest first

    def add(self, file: File) -> str:
        self._forget_old(MOST_KEPT_BYTES - len(file.content))
        self._files[token := f"{secrets.token_hex(16)}.{file.name}"] = file, time.monotonic() + FILE_SECONDS
        return token

    def get(self, token: str) -> File:
        self._forget_old(float("inf"))
        if token not in self._files:
            raise HTTPException(404, "there is no such file, or it is no longer kept; send it again")
        return self._files[token][0]

    def _forget_old(self, room: float) -> None:
        size = sum(len(file.content) for file, _ in self._files.values())
        for token, (file, end) in list(self._files.items()):
            if size <= room and end > time.monotonic() and len(self._files) < MOST_KEPT_FILES:
                break
            size -= len(file.content)
            del self._files[token]
