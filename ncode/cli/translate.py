"""`ncode translate`."""

from __future__ import annotations

import argparse
import contextlib
import gc
import os
import stat
import sys
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TextIO, TypeVar

from ncode.api import Model, check_counts
from ncode.cli import options
from ncode.cli.display import Lines, showing_progress
from ncode.cli.output import write_bytes
from ncode.decoder.formats import FORMATS, format_translation
from ncode.decoder.translation import Translation
from ncode.documents.files import DOCUMENT_FORMATS, document_format, translate_document
from ncode.documents.job import Job, by_model
from ncode.errors import InputError, UsageError
from ncode.io.streams import check_readable, name_of
from ncode.lattice.lattice import Lattice
from ncode.text.sentence import text_of
from ncode.translation.batches import each
from ncode.translation.source import Source
from ncode.translation.translator import Translator

STAGE = "translating"
T = TypeVar("T")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_translation(parser)
    parser.add_argument("--threads", type=options.positive, default=1, metavar="N", help="the output stays the same")
    parser.add_argument("--nbest", type=options.positive, default=0, metavar="N", help="give N translations of each")
    parser.add_argument(
        "--format",
        choices=FORMATS,
        help="by default text, or with --nbest, jsonl; keyed is text after a lattice's key; "
        "lexicon is the input, a tab, with --nbest a probability and a tab, and the text",
    )
    options.add_reading_and_settings(parser, DOCUMENT_FORMATS)
    options.add_cluster(parser)


def run(arguments: argparse.Namespace) -> None:
    check_counts(arguments.nbest, arguments.threads)
    if arguments.nbest > 1 and arguments.format in ("text", "keyed"):
        cause = f"the format {arguments.format} has one line for each input"
        raise UsageError(f"{cause}; with --nbest give --format jsonl or moses")
    check_readable(arguments.input)
    settings = options.settings_of(arguments, search__beam=arguments.beam)
    translator = Translator(Path(arguments.model), settings, Lines(), encoding=arguments.encoding)
    if arguments.target_lang:
        _check_language(translator, arguments.target_lang)
    gc.freeze()  # the vocabularies would be walked in every full collection
    kind = document_format(arguments.input) if arguments.input_format == "auto" else arguments.input_format
    if kind in DOCUMENT_FORMATS:
        _translate_document(translator, kind, arguments)
    else:
        _translate_lines(translator, arguments)


def _check_language(translator: Translator, wanted: str) -> None:
    from ncode.formats.language_guess import other_language
    from ncode.formats.languages import language_of

    known = str(translator.settings["text.target_lang"])
    written = known or other_language(translator.folder.words("target"), wanted)
    if written and language_of(written) != language_of(wanted):
        cause = f"--target-lang is {wanted}, but the model {'writes' if known else 'seems to write'} {written}"
        Lines().warn(f"{cause}; the flag does not change that, so use a model for {wanted}")


def _translate_document(translator: Translator, kind: str, arguments: argparse.Namespace) -> None:
    model, name, progress = Model(translator), name_of(arguments.input), Lines()
    if arguments.nbest > 1 or arguments.format:
        remedy = "leave out --nbest and --format, or give --input-format text"
        raise UsageError(f"{name} is a document, and is written in its own format; {remedy}")
    if model.settings["text.tokenized"]:
        progress.warn("the model was trained with --tokenized, so words that touch punctuation stay untranslated")

    def translate(messages: Sequence[Source]) -> Iterable[Translation]:
        translations = model.translate_all(messages, threads=arguments.threads)
        return _counted(translations, len(messages)) if sys.stderr.isatty() else translations

    job = Job.of(translator, name, by_model(translate), progress)
    source, target = arguments.source_lang or job.source_lang, arguments.target_lang or job.target_lang
    job = replace(job, source_lang=source, target_lang=target, existing_name=arguments.output or "")
    try:
        translated = translate_document(arguments.input, kind, arguments.encoding, job)
    except InputError as error:
        if arguments.input_format != "auto" or error.file != name or (error.line or 1) > 1:
            raise
        remedy = f"{error.remedy} (if this is text, give --input-format text)"
        raise InputError(error.file, error.line, error.cause, remedy) from None
    write_bytes(arguments.output, translated)


def _translate_lines(translator: Translator, arguments: argparse.Namespace) -> None:
    work = partial(_translate, arguments.nbest, arguments.format or ("jsonl" if arguments.nbest > 1 else "text"))
    sources = enumerate(options.read_sources(arguments.input, arguments))
    at_hand = _is_file(sys.stdin) if arguments.input == "-" else os.path.isfile(arguments.input)
    with contextlib.ExitStack() as stack:
        lines = stack.enter_context(contextlib.closing(each(translator, work, sources, arguments.threads, at_hand)))
        output = stack.enter_context(options.opened_output(arguments.output))
        if not _is_file(output):  # someone may be waiting for each line
            for line in lines:
                output.write(line)
                output.flush()
        else:
            output.writelines(_counted(lines) if sys.stderr.isatty() and arguments.input != "-" else lines)


def _translate(nbest: int, format: str, translator: Translator, batch: list[tuple[int, Source]]) -> Iterator[str]:
    translations = translator.translate_batch([source for _, source in batch], nbest)
    for (index, source), translation in zip(batch, translations, strict=True):
        key = source.key if isinstance(source, Lattice) else text_of(source) if format == "lexicon" else None
        yield format_translation(translation, format, index, key)


def _is_file(stream: TextIO | None) -> bool:
    try:
        return stream is not None and stat.S_ISREG(os.fstat(stream.fileno()).st_mode)
    except OSError:
        return False


def _counted(lines: Iterable[T], total: int | None = None) -> Iterator[T]:
    with showing_progress() as progress:
        for done, line in enumerate(lines, 1):
            if done % 16 == 0:
                progress.advance(STAGE, done, total)
            yield line
