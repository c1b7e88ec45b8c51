"""`ncode compare`: systems, models and other toolkits' translations on one test set."""

from __future__ import annotations

import argparse
from pathlib import Path

from ncode.cli import options
from ncode.cli.display import showing_progress
from ncode.cli.score import add_scoring
from ncode.cli.train import add_training_arguments, training_files, training_settings
from ncode.errors import UsageError
from ncode.io.pipes import spooled

SYSTEMS_HELP = (
    "what to compare, the baseline first: a system's name, SYSTEM:SETTINGS.toml, a model's folder or a file of "
    "translations; NAME= in front renames one"
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--systems", required=True, action="append", metavar="A,B,…", help=SYSTEMS_HELP)
    options.add_path(parser, "--test", metavar="SOURCE", help="the sentences or lattices to translate")
    options.add_path(
        parser,
        "--test-ref",
        required=True,
        action="extend",
        nargs="+",
        metavar="REF",
        help="their translations, a file for each reference",
    )
    options.add_path(
        parser, "-o", "--output", required=True, metavar="FOLDER", help="for the results, models and stages"
    )
    parser.add_argument("--seeds", type=options.positive, default=1, metavar="N", help="tune each system N times")
    add_scoring(parser)
    add_training_arguments(parser)
    source = next(action for action in parser._actions if action.dest == "source")
    source.nargs, source.required = "?", False  # models and files need no corpus


def run(arguments: argparse.Namespace) -> None:
    given = vars(arguments)
    single = [name for name in ("source", "target", "alignment", "dev", "test", "symbols") if given[name] is not None]
    several = ("more", "dev_ref", "test_ref", "mono", "lm")
    with spooled([*(given[name] for name in single), *(path for name in several for path in given[name])]) as copy:
        copies = {name: copy(given[name]) for name in single} | {name: list(map(copy, given[name])) for name in several}
        _compare(argparse.Namespace(**given | copies))


def _compare(arguments: argparse.Namespace) -> None:
    from ncode.comparison import tables
    from ncode.comparison.experiment import Experiment
    from ncode.comparison.outputs import write_whole
    from ncode.comparison.results import evaluate
    from ncode.comparison.systems import find_systems
    from ncode.comparison.test_set import TestSet
    from ncode.report.comparison import comparison_page
    from ncode.tuning.scoring import Scorer

    systems = find_systems([item.strip() for items in arguments.systems for item in items.split(",") if item.strip()])
    if arguments.test is None and any(system.kind != "file" for system in systems):
        raise UsageError("there is nothing to translate; give the test sentences with --test")
    if not arguments.output:
        raise UsageError("the comparison's folder has no name; give one to -o")
    folder, settings = Path(arguments.output), training_settings(arguments)
    files = None if arguments.source is None else training_files(arguments)
    reading = {
        "path": arguments.test,
        "input_format": arguments.input_format,
        "encoding": arguments.encoding,
        "symbols": arguments.symbols,
        "scores": arguments.lattice_scores,
    }
    with showing_progress() as progress:
        test_set = TestSet.read(reading, arguments.test_ref, progress)
        runs = Experiment(systems, test_set, folder, settings, arguments.seeds, progress).run(files)
        progress.advance("scoring", 0, 1)
        scorer = Scorer(test_set.references, arguments.tokenize, arguments.lowercase)
        comparison = evaluate(runs, test_set.sources, scorer)
    write_whole(folder / "results.json", tables.as_json(comparison))
    write_whole(folder / "results.csv", tables.as_csv(comparison))
    write_whole(folder / "report.html", comparison_page(comparison))
    options.tell(f"Wrote results.json, results.csv and report.html in {folder}\n")
    print(tables.as_text(comparison), end="")
