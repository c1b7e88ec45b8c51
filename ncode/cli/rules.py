"""`ncode rules list|classes|units|show|draw|export|import`."""

from __future__ import annotations

import argparse
import contextlib
import json
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import islice
from pathlib import Path
from typing import Any

from ncode.cli import options
from ncode.cli.display import Lines
from ncode.cli.output import DRAWINGS, check_binary_output, chosen_format, write_bytes, write_drawing, write_text
from ncode.decoder.tuple_engine import tuple_engine_of
from ncode.errors import UsageError
from ncode.io.reading import read_lines
from ncode.io.streams import check_readable
from ncode.lattice.formats.openfst import write_far
from ncode.rules import listing
from ncode.rules.glosses import Glosses, class_table, unit_table
from ncode.rules.listing import Row
from ncode.rules.notation import shown_rule
from ncode.rules.rule_file import write_rules, written_rule
from ncode.rules.transducers import rule_automaton
from ncode.storage.locking import locked
from ncode.translation.inspection import rule_fsts, tuple_engine
from ncode.translation.translator import Translator


def add_arguments(parser: argparse.ArgumentParser) -> None:
    actions = parser.add_subparsers(title="actions", metavar="ACTION", required=True)

    def action(function: Any, name: str, summary: str) -> argparse.ArgumentParser:
        own = actions.add_parser(name, help=summary, description=summary)
        own.set_defaults(action=function, parser=own)
        options.add_model(own)
        return own

    listed = action(_list, "list", "list rules with their counts, probabilities and examples")
    _add_filters(listed)
    listed.add_argument("--sort", choices=tuple(listing.ORDERS), default="count", help="by default, count")

    classes = action(_classes, "classes", "list the word classes or tags that rules match, or the words of one")
    classes.add_argument("name", nargs="?", metavar="CLASS", help="print all its words, the commonest first")
    classes.add_argument("--word", metavar="WORD", help="only the class of this word")
    units = action(_units, "units", "list the gappy units: split words' translations, and target expressions")
    units.add_argument("--word", metavar="WORD", help="only units with this source or target word")
    for own in (listed, classes, units):
        own.add_argument("--limit", type=options.positive, metavar="N", help="only the first N")
        own.add_argument("--format", choices=("text", "jsonl"), default="text", help="by default, text")

    shown, drawn = action(_show, "show", "show one rule"), action(_draw, "draw", "draw one rule's transducer")
    for own in (shown, drawn):
        own.add_argument("number", type=options.positive, metavar="NUMBER", help="as `ncode rules list` gives it")
    drawn.add_argument(
        "--format", choices=("svg", "png", "pdf", "dot"), help="by default FILE's ending decides, else svg"
    )

    exported = action(_export, "export", "write rules as editable text, or as transducers in an OpenFst archive")
    exported.add_argument("--format", choices=("text", "far"), help="by default FILE's ending decides, else text")
    _add_filters(exported)
    options.add_path(exported, "--input", metavar="INPUT", help="a FAR for this one input, or a grammar for these")
    options.add_path(exported, "--lm-output", metavar="FILE.arpa", help="also write the language model a grammar needs")
    options.add_input_format(exported)
    for own in (drawn, exported):
        options.add_path(own, "-o", "--output", metavar="FILE", help="by default, standard output")

    imported = action(_import, "import", "replace a model's rules by those of a text file")
    options.add_path(imported, "file", metavar="FILE", help="as `ncode rules export` writes it")
    imported.add_argument("--add", action="store_true", help="keep the model's rules too")
    for own in (exported, imported):
        options.add_encoding(own)


def _add_filters(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--kind", metavar="KIND", help="pos, subtree or split; in a grammar, lexical or hierarchical")
    parser.add_argument("--word", metavar="WORD", help="only rules that name this word")
    parser.add_argument("--tag", metavar="TAG", help="only rules that name this tag, relation or label")
    parser.add_argument("--min-count", type=options.positive, default=0, metavar="N", help="only rules seen N times")


def run(arguments: argparse.Namespace) -> None:
    model = Path(arguments.model)
    with locked(model) if arguments.action is _import else contextlib.nullcontext():
        arguments.action(Translator(model, {}, Lines()), arguments)


def _selection(arguments: argparse.Namespace) -> listing.Selection:
    return listing.Selection(arguments.kind, arguments.word, arguments.tag, arguments.min_count)


def _list(translator: Translator, arguments: argparse.Namespace) -> None:
    every = translator.family.list_rules(translator.folder)
    rows = listing.chosen(every, _selection(arguments), arguments.sort, arguments.limit)
    if engine := tuple_engine_of(translator.engine):
        glosses = _glosses(translator)
        rows = [{**row, **glosses.of_rule(engine.rules[row["number"] - 1])} for row in rows]
    _print(rows, listing.table, arguments)


def _glosses(translator: Translator) -> Glosses:
    engine = tuple_engine(translator, "see its rules with `ncode rules list`")
    return Glosses(translator.folder.parts, engine.names, engine.target_words)


def _print(rows: Sequence[Row], table: Callable[[Sequence[Row]], Iterable[str]], arguments: argparse.Namespace) -> None:
    for line in table(rows) if arguments.format == "text" else (json.dumps(row, ensure_ascii=False) for row in rows):
        print(line)


def _classes(translator: Translator, arguments: argparse.Namespace) -> None:
    def words(rows: Sequence[Row]) -> list[str]:
        return [word for row in rows for word in row["words"][: arguments.limit]]

    rows = _glosses(translator).classes(arguments.name, arguments.word)[: arguments.limit]
    _print(rows, class_table if arguments.name is None else words, arguments)


def _units(translator: Translator, arguments: argparse.Namespace) -> None:
    _print(list(islice(_glosses(translator).units(arguments.word), arguments.limit)), unit_table, arguments)


def _row(translator: Translator, number: int) -> Row:
    every = translator.family.list_rules(translator.folder)
    rows = every if isinstance(every, Sequence) else list(islice(every, number))
    if number > len(rows):
        raise UsageError(f"the model has no rule {number}; take a number from `ncode rules list`")
    return rows[number - 1]


def _show(translator: Translator, arguments: argparse.Namespace) -> None:
    row = {"number": arguments.number, **_row(translator, arguments.number)}
    row |= row.pop("features", {})
    if engine := tuple_engine_of(translator.engine):
        row["as text"] = written_rule(engine.rules[arguments.number - 1]).partition("  ")[0]
        gloss = _glosses(translator).of_rule(engine.rules[arguments.number - 1])
        row |= {name: " ".join(words) for name, words in gloss["classes"].items()}
        row |= {f'"{word}"': " | ".join(targets) for word, targets in gloss["units"].items()}
    for name, value in row.items():
        print(f"{name:{max(map(len, row))}}  {f'{value:.6g}' if isinstance(value, float) else value}".rstrip())


def _draw(translator: Translator, arguments: argparse.Namespace) -> None:
    rules = tuple_engine(translator, "see its rules with `ncode rules show`").rules
    _row(translator, arguments.number)
    rule = rules[arguments.number - 1]
    automaton = rule_automaton(rule, rule.cost if "rules" in translator.engine.weights else 0.0)
    write_drawing(arguments.output, [automaton], chosen_format(arguments, DRAWINGS, "svg"), shown_rule(rule))


def _export(translator: Translator, arguments: argparse.Namespace) -> None:
    as_far = chosen_format(arguments, {".far": "far"}, "text") == "far"
    if arguments.input:
        check_readable(arguments.input)
    if not as_far and hasattr(translator.family, "export_rules"):
        return _export_grammar(translator, translator.family, arguments)
    rules = tuple_engine(translator, "export its grammar as text").rules
    if arguments.lm_output:
        raise UsageError("--lm-output goes with a grammar; leave it out")
    if arguments.input and (not as_far or _selection(arguments) != listing.Selection()):
        raise UsageError("--input gives a FAR of all the rules that apply; use it with --format far and no filter")
    numbers = [
        row["number"]
        for row in listing.selected(translator.family.list_rules(translator.folder), _selection(arguments))
    ]
    if not as_far:
        return write_text(arguments.output, [write_rules(rules[number - 1] for number in numbers)])
    check_binary_output(arguments.output)
    sources = list(islice(options.read_sources(arguments.input, arguments), 2)) if arguments.input else [None]
    if len(sources) != 1:
        raise UsageError(f"{arguments.input} holds {'several inputs' if sources else 'nothing'}; give --input one")
    write_bytes(arguments.output, write_far(rule_fsts(translator, sources[0], numbers).items()))


def _export_grammar(translator: Translator, family: Any, arguments: argparse.Namespace) -> None:
    if _selection(arguments) != listing.Selection():
        raise UsageError("a grammar is filtered by --input alone; the other filters go with `ncode rules list`")
    sentences = None
    if arguments.input:
        sources = options.read_sources(arguments.input, arguments)
        sentences = [family.model_words(translator.engine, translator.search_input(source)) for source in sources]
    if arguments.lm_output:  # first, since a reader of standard output may leave early
        import numpy as np

        from ncode.lm.arpa_writing import arpa_lines
        from ncode.storage.folder import TARGET_LM

        folder = translator.folder
        arrays = {name: np.asarray(view) for name, view in folder.parts[TARGET_LM].items()}
        kept = family.target_vocabulary(folder, sentences)
        write_text(arguments.lm_output, _ended(arpa_lines(arrays, folder.vocabulary("target"), kept)))
    write_text(arguments.output, _ended(family.export_rules(translator.folder, sentences)))


def _ended(lines: Iterator[str]) -> Iterator[str]:
    return (f"{line}\n" for line in lines)


def _import(translator: Translator, arguments: argparse.Namespace) -> None:
    from ncode.training.rule_editing import import_rules

    options.tell(import_rules(translator, read_lines(arguments.file, arguments.encoding), add=arguments.add))
