"""Documents are translated by functions whose results are plain to see, and by one real model."""

import re
import shutil
from types import SimpleNamespace

import pytest

import ncode
from ncode.documents.files import document_format, translate_document
from ncode.documents.job import Job
from ncode.settings.documents import DocumentSettings
from ncode.text.message import Inline, Message

KEPT = r"%\S*?[a-zA-Z]|\{\w*\}"


@pytest.fixture
def shout():
    """Capitals for all but tags and placeholders. It remembers the lines that it has `seen`."""

    def loud(part):
        return part if isinstance(part, Inline) else re.sub(f"({KEPT})|.", lambda at: at[1] or at[0].upper(), part)

    def translate(messages):
        translate.seen += [message.text for message in messages]
        return [Message(map(loud, message)) for message in messages]

    translate.seen = []
    return translate


@pytest.fixture
def translated(tmp_path, shout):
    """Translates a file's content, text or bytes, into the same. Its `warnings` are those of all calls."""

    def translate(name, content, translate_lines=shout, language="", encoding=None, existing="", **settings):
        (path := tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        progress = SimpleNamespace(warn=translate.warnings.append, note=lambda _: None)

        def as_messages(messages):  # a test's own function may answer with plain text
            return [Message([each]) if isinstance(each, str) else each for each in translate_lines(messages)]

        (target := tmp_path / f"target.{name}").write_text(existing)
        job = Job(
            name, as_messages, language, progress, settings=DocumentSettings(**settings), existing_name=str(target)
        )
        result = translate_document(path, document_format(path), encoding, job)
        return result.decode() if isinstance(content, str) else result

    translate.warnings = []
    return translate


@pytest.fixture(scope="session")
def tool():
    return lambda name: shutil.which(name) or pytest.skip(f"{name} is not installed")


@pytest.fixture(scope="session")
def model(made_once, example):
    def make(folder):
        files = example / "train.en.conllu", example / "train.fr.conllu"
        settings = {"training.set_aside": 0}
        ncode.train(*files, alignment=example / "train.en-fr.align", output=folder / "model", settings=settings)

    return made_once("documents", make) / "model"
