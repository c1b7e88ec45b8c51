"""Uploaded files through a model, and their translations until they are fetched."""

from __future__ import annotations

import secrets
import tempfile
import time
from collections.abc import Callable, Sequence
from pathlib import Path

from starlette.exceptions import HTTPException

from ncode.documents.files import document_format, translate_document
from ncode.documents.job import Job
from ncode.errors import InputError, UsageError
from ncode.execution.progress import KeptWarnings
from ncode.io.reading import read_lines
from ncode.io.writing import write_file
from ncode.server.languages import UNDETERMINED
from ncode.server.models import ServedModel
from ncode.server.parameters import File
from ncode.server.settings import FILE_SECONDS, MOST_KEPT_BYTES, MOST_KEPT_FILES
from ncode.server.texts import TextTranslator

ENDINGS = (".txt", ".po", ".pot", ".xlf", ".xliff", ".html", ".htm", ".srt", ".vtt")


def translate_file(file: File, choose: Callable[[str], ServedModel], detects: bool) -> tuple[File, list[str]]:
    """The translation and its warnings. `choose` gives the model; if it `detects`, by a sample of the text."""
    with tempfile.TemporaryDirectory(prefix="ncode-") as folder:
        write_file(path := Path(folder, file.name), file.content)
        try:
            model = choose(_sample(path) if detects else "")
            language = "" if model.target == UNDETERMINED else model.target
            job = Job(file.name, TextTranslator(model.translator()).lines, language, progress := KeptWarnings())
            return File(file.name, _translated(path, job)), progress.messages
        except InputError as error:
            if error.file not in (file.name, str(path)):  # then it is the model's fault
                raise
            remedy = f"with `ncode translate`, {error.remedy}" if "--" in error.remedy else error.remedy
            raise UsageError(str(InputError(file.name, error.line, error.cause, remedy))) from None


def _translated(path: Path, job: Job) -> bytes:
    """A file that is no document is translated line by line."""
    if kind := document_format(path):
        return translate_document(path, kind, None, job)
    return "".join(f"{each}\n" for each in job.translate(list(read_lines(path)))).encode()


def _sample(path: Path) -> str:
    """Only a format's reader can tell text from markup, so the file goes through it with a model that copies."""
    texts: list[str] = []

    def copy(lines: Sequence[str]) -> Sequence[str]:
        texts.extend(lines[:100])
        return lines

    _translated(path, Job(path.name, copy, "", KeptWarnings()))
    return " ".join(texts)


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
