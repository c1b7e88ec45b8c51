"""Measure ncode, and Moses in turn with it. Tables go to standard output as Markdown, drawings to the work folder."""

from __future__ import annotations

import argparse
from pathlib import Path

from benchmarks.speed import behaviour, release
from benchmarks.speed.curves import print_curves, sweep
from benchmarks.speed.plot import draw
from benchmarks.speed.programs import Corpus, Moses, compile_sources, find_corpus, ncode
from benchmarks.speed.text import print_table
from benchmarks.speed.training import train, trained

PAIRS = ["tatoeba.zh-en", "multi30k.en-fr", "tanaka.en-ja"]
BEHAVIOURS = {"start-up": behaviour.start_up, "threads": behaviour.threads, "length": behaviour.length}
PARTS = ["training", "raw-training", "curves", *BEHAVIOURS, "chart", "release", "release-training"]


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser("python -m benchmarks.speed", description=__doc__)
    add = parser.add_argument
    add("corpora", type=Path, help="the folder that holds the corpora")
    add("work", type=Path, help="for models and outputs; a model at CORPUS.SOURCE-TARGET/SYSTEM in it is reused")
    add("--moses", type=Path, nargs=2, metavar=("INSTALLATION", "SYSTEMS"), help="see `Moses` in programs.py")
    add("--release", type=Path, metavar="PROGRAM", help="the `ncode` of an earlier release, for the last two parts")
    add("--parts", nargs="+", choices=PARTS, default=PARTS, help="by default all; training replaces the models")
    add("--pairs", nargs="+", default=PAIRS, metavar="CORPUS.SOURCE-TARGET", help="the chart uses the first only")
    add("--raw-pair", default="multi30k-raw.en-fr", metavar="CORPUS.SOURCE-TARGET", help="to train with no flag")
    add("--sentences", type=int, default=10_000, help="for each process")
    add("--chart-sentences", type=int, default=1_000, help="the same for the chart decoders")
    add("--repeats", type=int, default=5, help="runs for each figure, of which the median counts")
    add("--beams", type=int, nargs="*", default=[8, 4, 3, 2, 1], help="ours, besides the default")
    add("--pop-limits", type=int, nargs="*", default=[300, 200, 100, 50], help="Moses2's, besides 400")
    add("--chart-beams", type=int, nargs="*", default=[200, 50, 10], help="for both, besides their defaults")
    arguments = parser.parse_args()
    if min(arguments.sentences, arguments.chart_sentences, arguments.repeats) < 1:
        parser.error("sentences and repeats must be at least 1")
    return arguments


def measure_training(arguments: argparse.Namespace, corpora: list[Corpus]) -> None:
    jobs = [(corpus, corpus.training_arguments()) for corpus in corpora if "training" in arguments.parts]
    if "raw-training" in arguments.parts:
        raw = find_corpus(arguments.corpora, arguments.raw_pair)
        jobs.append((raw, raw.sides("train")))
    for corpus, flags in jobs:
        stages = train(flags, arguments.work / corpus.name / ("no-flag" if corpus.is_raw else "ncode"))
        print_table(f"Training on {corpus.name}", ("stage", "CPU seconds"), stages.items())


def measure_curves(arguments: argparse.Namespace, corpora: list[Corpus], chart: bool) -> None:
    moses = Moses(*arguments.moses) if arguments.moses else None
    system, sentences = ("hiero", arguments.chart_sentences) if chart else ("ncode", arguments.sentences)
    beams = tuple(arguments.chart_beams if chart else arguments.beams)
    panels = {}
    for corpus in corpora:
        model = trained(corpus, system, arguments.work)
        peer = moses and (moses.chart(corpus, beams) if chart else moses.phrases(corpus, tuple(arguments.pop_limits)))
        decoders = [ncode(model, corpus, beams), *([peer] if peer else [])]
        panels[corpus.name] = sweep(decoders, sentences, arguments.repeats, outputs_of(model))
        print_curves(f"{corpus.name}, {system}, {sentences:,} sentences", panels[corpus.name])
    (arguments.work / ("chart.svg" if chart else "curves.svg")).write_text(draw(panels), "utf-8")


def measure_behaviour(arguments: argparse.Namespace, corpora: list[Corpus], part: str) -> None:
    rows = {}
    for corpus in corpora:
        model = trained(corpus, "ncode", arguments.work)
        figures = BEHAVIOURS[part](ncode(model, corpus), arguments.sentences, arguments.repeats, outputs_of(model))
        rows[corpus.name] = figures
    print_rows(part.capitalize(), rows)


def measure_release(arguments: argparse.Namespace, corpora: list[Corpus]) -> None:
    program, repeats, work = arguments.release, arguments.repeats, arguments.work
    raw = find_corpus(arguments.corpora, arguments.raw_pair)
    if "release" in arguments.parts:
        rows = {
            corpus.name: release.translation(program, corpus, arguments.sentences, repeats, work)
            for corpus in (*corpora, raw)
        }
        print_rows("Translation beside the release", rows)
    if "release-training" in arguments.parts:
        print_rows("Training beside the release", {raw.name: release.training(program, raw, repeats, work)})


def print_rows(title: str, rows: dict[str, dict[str, str]]) -> None:
    print_table(title, ("corpus", *next(iter(rows.values()))), ((name, *row.values()) for name, row in rows.items()))


def outputs_of(model: Path) -> Path:
    folder = model.with_name(f"{model.name}-outputs")
    folder.mkdir(exist_ok=True)
    return folder


def main() -> None:
    arguments = parse_arguments()
    corpora = [find_corpus(arguments.corpora, name) for name in arguments.pairs]
    compile_sources()
    measure_training(arguments, corpora)
    if "curves" in arguments.parts:
        measure_curves(arguments, corpora, chart=False)
    for part in BEHAVIOURS:
        if part in arguments.parts:
            measure_behaviour(arguments, corpora, part)
    if "chart" in arguments.parts:
        measure_curves(arguments, corpora[:1], chart=True)
    if arguments.release:
        measure_release(arguments, corpora)


if __name__ == "__main__":
    main()
