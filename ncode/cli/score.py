"""`ncode score`: BLEU, chrF, TER and accuracy of a file of translations."""

from __future__ import annotations

import argparse
import json
from collections.abc import Sequence

from ncode.cli.options import add_encoding, add_path
from ncode.errors import InputError, unknown_name
from ncode.formats.scored_files import Row, read_entries, read_rows
from ncode.io.pipes import spooled
from ncode.io.streams import name_of
from ncode.tuning.accuracy import Accuracy, score_accuracy
from ncode.tuning.scoring import TEXT_METRICS, TOKENIZERS, Score, Scorer, choose_tokenizer

METRICS = (*TEXT_METRICS, "accuracy")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_path(parser, "hypotheses", metavar="HYPOTHESES", help="the translations, one a line; - for standard input")
    add_path(
        parser,
        "references",
        metavar="REF",
        nargs="+",
        help="one or more files of reference translations; for accuracy, also lexicons",
    )
    parser.add_argument(
        "--metrics", default="bleu,chrf", metavar="A,B", help="of bleu, chrf, ter and accuracy (default: bleu,chrf)"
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
    parser.add_argument("--lowercase", action="store_true", help="ignore case in BLEU, chrF and accuracy")


def run(arguments: argparse.Namespace) -> None:
    names = [name.strip().lower() for name in arguments.metrics.split(",")]
    for name in names:
        if name not in METRICS:
            raise unknown_name("metric", name, METRICS)
    paths = [arguments.hypotheses, *arguments.references]
    with spooled(paths) as copy:
        rows = (read_entries if "accuracy" in names else read_rows)(list(map(copy, paths)), arguments.encoding)
    if not rows:
        raise InputError(name_of(paths[0]), None, "it is empty", "give one translation a line")
    scores = {name: _score(name, rows, arguments.tokenize, arguments.lowercase) for name in names}
    if arguments.format == "json":
        print(json.dumps({name: _as_json(each) for name, each in scores.items()}))
    else:
        for each in scores.values():
            print(f"{each.summary}  {each.signature}")


def _score(name: str, rows: Sequence[Row], tokenize: str, lowercase: bool) -> Score | Accuracy:
    hypotheses = [row[0] for row in rows]
    if name == "accuracy":
        return score_accuracy(hypotheses, [row[1:] for row in rows], tokenize, lowercase)
    # A word of a lexicon that has fewer references than others repeats its last.
    references = [[row[min(column, len(row) - 1)] for row in rows] for column in range(1, max(map(len, rows)))]
    if tokenize == "auto" and choose_tokenizer(references[0]) == "none":  # they may be cut into words, and these not
        tokenize = own if (own := choose_tokenizer(hypotheses)) in ("zh", "char") else tokenize
    return Scorer(references, tokenize, lowercase).score(name, hypotheses)


def _as_json(score: Score | Accuracy) -> dict[str, object]:
    return {"score": score.score, **(score.rates if isinstance(score, Accuracy) else {}), "signature": score.signature}
