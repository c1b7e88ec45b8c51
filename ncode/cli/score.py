"""`ncode score`: BLEU, chrF and TER of a file of translations."""

from __future__ import annotations

import argparse
import json

from ncode.cli.options import add_encoding, add_path
from ncode.corpus.formats.conllu import read_sentences
from ncode.corpus.pairs import in_step
from ncode.errors import InputError, unknown_name
from ncode.text.pipes import spooled
from ncode.text.sentence import text_of
from ncode.text.streams import name_of
from ncode.tuning.scoring import TEXT_METRICS, TOKENIZERS, Scorer, choose_tokenizer


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_path(parser, "hypotheses", metavar="HYPOTHESES", help="the translations, one a line; - for standard input")
    add_path(parser, "references", metavar="REF", nargs="+", help="one or more files of reference translations")
    parser.add_argument(
        "--metrics", default="bleu,chrf", metavar="A,B", help="of bleu, chrf and ter (default: bleu,chrf)"
    )
    add_scoring(parser)
    parser.add_argument("--format", choices=("text", "json"), default="text", help="how to print (default: text)")
    add_encoding(parser)


def add_scoring(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--tokenize",
        choices=TOKENIZERS,
        default="auto",
        help="sacreBLEU's tokeniser; by default none for tokenised references, 13a for raw ones, "
        "and zh or char for scripts without spaces",
    )
    parser.add_argument("--lowercase", action="store_true", help="ignore case in BLEU and chrF")


def run(arguments: argparse.Namespace) -> None:
    names = [name.strip().lower() for name in arguments.metrics.split(",")]
    for name in names:
        if name not in TEXT_METRICS:
            raise unknown_name("metric", name, TEXT_METRICS)
    paths = [arguments.hypotheses, *arguments.references]
    with spooled(paths) as copy:
        rows = list(in_step([(path, map(text_of, read_sentences(copy(path), arguments.encoding))) for path in paths]))
    if not rows:
        raise InputError(name_of(paths[0]), None, "it is empty", "give one translation a line")
    hypotheses, *references = zip(*rows, strict=True)
    tokenize = arguments.tokenize
    if tokenize == "auto" and choose_tokenizer(references[0]) == "none":  # they may be cut into words, and these not
        tokenize = own if (own := choose_tokenizer(hypotheses)) in ("zh", "char") else tokenize
    scorer = Scorer(references, tokenize, arguments.lowercase)
    scores = {name: scorer.score(name, hypotheses) for name in names}
    if arguments.format == "json":
        print(json.dumps({name: {"score": each.score, "signature": each.signature} for name, each in scores.items()}))
    else:
        for each in scores.values():
            print(f"{each.summary}  {each.signature}")
