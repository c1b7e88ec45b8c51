"""`ncode tokenize`."""

from __future__ import annotations

import argparse
from collections.abc import Iterable, Iterator
from itertools import islice
from pathlib import Path

from ncode.cli import options
from ncode.cli.display import Lines
from ncode.cli.output import chosen_format, write_text
from ncode.errors import InputError
from ncode.formats.conllu import write_conllu
from ncode.io.streams import check_readable, name_of
from ncode.lattice.formats.inputs import read_inputs
from ncode.lattice.lattice import Lattice
from ncode.lm.spelling import spelling
from ncode.settings.sections import TextSettings
from ncode.text.preprocessing import Preprocessor
from ncode.text.segmenter import Item
from ncode.text.sentence import Sentence, text_of
from ncode.translation.parsing import BATCH
from ncode.translation.translator import Translator


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_model(parser)
    options.add_path(parser, "input", nargs="?", default="-", metavar="INPUT", help="by default, standard input")
    options.add_path(parser, "-o", "--output", metavar="FILE", help="by default, standard output")
    parser.add_argument("--side", choices=("source", "target"), default="source", help="the language of the text")
    parser.add_argument(
        "--format",
        choices=("text", "conllu"),
        help="text has the model's words, for an aligner or a language model; conllu has the same tokens as they were "
        "written, to train on with their alignment. By default FILE's ending decides, else text",
    )
    parser.add_argument(
        "--input-format", choices=("auto", "text", "conllu"), default="auto", help="by default the content decides"
    )
    options.add_encoding(parser)
    options.add_set(parser)


def run(arguments: argparse.Namespace) -> None:
    check_readable(arguments.input)
    chosen = chosen_format(arguments, {".conllu": "conllu"}, "text")
    translator = Translator(Path(arguments.model), options.settings_of(arguments), Lines())
    preprocessor, settings, side = translator.source_preprocessor.preprocessor, translator.settings, arguments.side
    spans = settings["faithful.verbatim"], settings["faithful.pattern"]
    items = _parsed(_read(arguments), settings.section(TextSettings), side)
    if chosen == "conllu":
        write_text(arguments.output, map(write_conllu, _as_written(items, preprocessor, side, *spans)))
    else:
        cut = preprocessor.model_words(side, *spans)
        write_text(arguments.output, (" ".join(map(spelling, cut(item))) + "\n" for item in items))


def _read(arguments: argparse.Namespace) -> Iterator[Item]:
    for item in read_inputs(arguments.input, arguments.input_format, encoding=arguments.encoding):
        if isinstance(item, Lattice):
            remedy = "use `ncode lattice --stage input`, or give --input-format text"
            raise InputError(name_of(arguments.input), None, "this is a lattice, not text", remedy)
        yield item


def _parsed(items: Iterator[Item], text: TextSettings, side: str) -> Iterator[Item]:
    """Where Stanza cut the training text, nothing else gives the same words."""
    if text.tokenized or not (language := text.stanza_language(side)):
        yield from items
        return
    from ncode.text.parser import Parser

    parser = Parser(language, text.stanza_folder or None)
    while batch := list(islice(items, BATCH)):
        yield from parser.parse(batch, tokenized=False)


def _as_written(
    items: Iterable[Item], preprocessor: Preprocessor, side: str, verbatim: bool, pattern: str
) -> Iterator[Sentence]:
    """A token for each of `Preprocessor.model_words`, with the line from which training learns case and spacing."""
    segmenter = preprocessor.word_segmenter(side, verbatim, pattern)
    for item in items:
        if isinstance(item, Sentence):
            yield item
        elif preprocessor.tokenized:
            yield Sentence(preprocessor.model_words(side)(item), text=text_of(item))
        else:
            segment = segmenter.whole(item, "")
            yield Sentence(tuple(token.text for token in segment.tokens), text=segment.text())
