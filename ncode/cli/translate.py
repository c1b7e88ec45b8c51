"""`ncode translate`."""

from __future__ import annotations

import argparse
import contextlib
import gc
import os
import re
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
from ncode.cli.overwriting import check_inputs
from ncode.decoder.formats import FORMATS, format_translation
from ncode.decoder.translation import Translation
from ncode.documents.files import DOCUMENT_FORMATS, document_format, translate_document
from ncode.documents.job import Job, by_model
from ncode.errors import InputError, UsageError
from ncode.formats.table import FORMATS as FILE_FORMATS
from ncode.io.streams import check_all_readable, name_of, read_blocks
from ncode.lattice.lattice import Lattice
from ncode.text.sentence import text_of
from ncode.translation.batches import each
from ncode.translation.source import Source
from ncode.translation.translator import Translator

STAGE = "translating"
T = TypeVar("T")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_translation(parser, inputs="*")
    parser.add_argument("--in-place", action="store_true", help="fill each PO, XLIFF, Qt or xcstrings file where it is")
    parser.add_argument(
        "--redo",
        choices=("drafts", "fuzzy"),
        help="make our unreviewed drafts again; fuzzy also replaces msgmerge's guesses where ours should be better",
    )
    parser.add_argument(
        "--min-confidence", type=_share, default=0.0, metavar="X", help="leave worse translations empty"
    )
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


def _share(text: str) -> float:
    with contextlib.suppress(ValueError):
        if 0 <= float(text) <= 1:
            return float(text)
    raise argparse.ArgumentTypeError(f"{text!r} is not a number from 0 to 1")


def run(arguments: argparse.Namespace) -> None:
    check_counts(arguments.nbest, arguments.threads)
    if arguments.nbest > 1 and arguments.format in ("text", "keyed"):
        cause = f"the format {arguments.format} has one line for each input"
        raise UsageError(f"{cause}; with --nbest give --format jsonl or moses")
    inputs = [arguments.input] if isinstance(arguments.input, str) else arguments.input
    check_all_readable(inputs)
    kinds = [document_format(path) if arguments.input_format == "auto" else arguments.input_format for path in inputs]
    outputs = _outputs(inputs, kinds, arguments)
    settings = options.settings_of(arguments, search__beam=arguments.beam)
    translator = Translator(Path(arguments.model), settings, Lines(), encoding=arguments.encoding)
    if arguments.target_lang:
        _check_language(translator, arguments.target_lang)
    gc.freeze()  # the vocabularies would be walked in every full collection
    files = [
        argparse.Namespace(**vars(arguments) | {"input": a, "output": b}) for a, b in zip(inputs, outputs, strict=True)
    ]
    # No document is written unless all can be.
    done = [
        _translate_document(translator, k, file) if k in DOCUMENT_FORMATS else None
        for k, file in zip(kinds, files, strict=True)
    ]
    if len(files) > 1 and arguments.output:
        os.makedirs(arguments.output, exist_ok=True)
    for file, data in zip(files, done, strict=True):
        if data is None:
            _translate_lines(translator, file)
        elif not arguments.in_place or data != Path(file.input).read_bytes():  # else `make` would see a change
            write_bytes(file.output, data)


def _outputs(inputs: Sequence[str], kinds: Sequence[str | None], arguments: argparse.Namespace) -> Sequence[str | None]:
    """One for each input, after a check that the flags suit it."""
    for path, kind in zip(inputs, kinds, strict=True):
        known, name = FILE_FORMATS.get(kind or ""), name_of(path)
        if arguments.redo and kind not in ("po", "xliff", "qt"):
            raise UsageError(f"{name} cannot mark a draft, so --redo finds none; give it PO, XLIFF or Qt files")
        has_entries = (
            known.catalogues or known.resource if known else arguments.nbest < 2 and arguments.format in (None, "text")
        )
        if arguments.min_confidence and not has_entries:
            raise UsageError("--min-confidence is for catalogues, resource files and --format text; leave it out")
        if arguments.in_place and not (known and known.catalogues and not name.endswith(".pot")):
            raise UsageError(f"--in-place would overwrite the source text of {name}; name its translation with -o")
        if arguments.in_place and not _is_plain_file(path):
            raise UsageError(f"{name} is compressed or no file, so it cannot be filled in place; name a file with -o")
    if arguments.in_place and arguments.output:
        raise UsageError("--in-place and -o both say where to write; give one of them")
    if arguments.in_place or len(inputs) == 1:
        return inputs if arguments.in_place else [arguments.output]
    names = list(map(os.path.basename, inputs))
    if arguments.output in (None, "-") or len({*names} - {"-"}) < len(names):
        raise UsageError("for several inputs give --in-place, or files of different names and a folder with -o")
    outputs = [os.path.join(arguments.output, re.sub(r"\.(gz|xz|bz2)$", "", name)) for name in names]
    for output in outputs:
        check_inputs(inputs, argparse.Namespace(output_files={"-o": output}))
    return outputs


def _is_plain_file(path: str) -> bool:
    return path != "-" and os.path.isfile(path) and Path(path).read_bytes().startswith(next(read_blocks(path), b""))


def _check_language(translator: Translator, wanted: str) -> None:
    from ncode.formats.language_guess import other_language
    from ncode.formats.languages import language_of

    known = str(translator.settings["text.target_lang"])
    written = known or other_language(translator.folder.words("target"), wanted)
    if written and language_of(written) != language_of(wanted):
        cause = f"--target-lang is {wanted}, but the model {'writes' if known else 'seems to write'} {written}"
        Lines().warn(f"{cause}; the flag does not change that, so use a model for {wanted}")


def _translate_document(translator: Translator, kind: str, arguments: argparse.Namespace) -> bytes:
    model, name, progress = Model(translator), name_of(arguments.input), Lines()
    if arguments.nbest > 1 or arguments.format:
        remedy = "leave out --nbest and --format, or give --input-format text"
        raise UsageError(f"{name} is a document, and is written in its own format; {remedy}")
    if model.settings["text.tokenized"]:
        progress.warn("the model was trained with --tokenized, so words that touch punctuation stay untranslated")

    def translate(messages: Sequence[Source]) -> Iterable[Translation]:
        translations = model.translate_all(messages, threads=arguments.threads)
        return _counted(translations, len(messages)) if sys.stderr.isatty() else translations

    assesses = bool(FILE_FORMATS[kind].catalogues or arguments.min_confidence)
    job = Job.of(translator, name, by_model(translate, assesses), progress)
    source, target = arguments.source_lang or job.source_lang, arguments.target_lang or job.target_lang
    job = replace(job, source_lang=source, target_lang=target, existing_name=arguments.output or "")
    job = replace(job, redo=arguments.redo or "", min_confidence=arguments.min_confidence)
    job = replace(job, in_place=True, existing_name="") if arguments.in_place else job
    try:
        return translate_document(arguments.input, kind, arguments.encoding, job)
    except InputError as error:
        if arguments.input_format != "auto" or arguments.in_place or error.file != name or (error.line or 1) > 1:
            raise
        remedy = f"{error.remedy} (if this is text, give --input-format text)"
        raise InputError(error.file, error.line, error.cause, remedy) from None


def _translate_lines(translator: Translator, arguments: argparse.Namespace) -> None:
    format = arguments.format or ("jsonl" if arguments.nbest > 1 else "text")
    work = partial(_translate, arguments.nbest, format, arguments.min_confidence)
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


def _translate(
    nbest: int, format: str, least: float, translator: Translator, batch: list[tuple[int, Source]]
) -> Iterator[str]:
    translations = translator.translate_batch([source for _, source in batch], nbest)
    for (index, source), translation in zip(batch, translations, strict=True):
        key = source.key if isinstance(source, Lattice) else text_of(source) if format == "lexicon" else None
        yield "\n" if least and translation.confidence < least else format_translation(translation, format, index, key)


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
