"""Print the quality and the cost of `ncode+neural` beside the default system's, as Markdown."""

from __future__ import annotations

import argparse
import os
from itertools import islice
from pathlib import Path

from sacrebleu import BLEU

from benchmarks.accuracy.trials import lines_of, references
from benchmarks.speed.process import Command, measure, seconds_to_answer
from benchmarks.speed.programs import NCODE, Corpus, compile_sources, find_corpus

SYSTEMS = ("ncode", "ncode+neural")
COLUMNS = ("corpus", "system", "BLEU", "training, CPU minutes", "sentences per CPU second", "first answer, s", "MB")
ONE_THREAD, NO_MEMORY = ("--set", "run.threads=1"), ("--set", "memory.recall=false")


def training_arguments(corpus: Corpus, first: int | None, folder: Path) -> Command:
    def cut(path: Path) -> Path:
        if first is None:
            return path
        with path.open("rb") as lines:
            (folder / path.name).write_bytes(b"".join(islice(lines, first)))
        return folder / path.name

    given = [] if corpus.is_raw else ["--tokenized", "--alignment", cut(corpus.alignment)]
    dev = ["--dev", corpus.sides("dev")[0], "--dev-ref", *references(corpus, "dev")]
    return [*map(cut, corpus.sides("train")), *given, *dev]


def figures(corpus: Corpus, system: str, first: int | None, folder: Path) -> list[str]:
    model, seconds, output = (folder / f"{system}{suffix}" for suffix in ("", ".seconds", ".test"))
    if not seconds.exists():
        train = [*NCODE, "train", *training_arguments(corpus, first, folder), "--system", system, "-o", model]
        cost = measure([*train, *ONE_THREAD], Path(os.devnull), folder / f"{system}-training.out")
        seconds.write_text(f"{cost.cpu_seconds}\n")
    translate, source = [*NCODE, "translate", model, *NO_MEMORY], corpus.sides("test")[0]
    cost, lines = measure(translate, source, output), lines_of(source)
    metric = BLEU(tokenize="13a" if corpus.is_raw else "none", force=True)
    return [
        f"{metric.corpus_score(lines_of(output), list(map(lines_of, references(corpus, 'test')))).score:.2f}",
        f"{float(seconds.read_text()) / 60:.1f}",
        f"{len(lines) / cost.cpu_seconds:.0f}",
        f"{seconds_to_answer(translate, lines[0]):.2f}",
        f"{cost.peak_megabytes:.0f}",
    ]


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.neural", description=__doc__)
    parser.add_argument("corpora", type=Path, help="the folder that holds the corpora")
    parser.add_argument("work", type=Path, help="for models, which a later run reuses, and their translations")
    parser.add_argument("pairs", nargs="+", metavar="CORPUS.SOURCE-TARGET")
    parser.add_argument("--first", type=int, metavar="N", help="train on only the first N pairs")
    arguments = parser.parse_args()
    compile_sources()
    print("|", " | ".join(COLUMNS), "|\n| --- | --- |" + " ---: |" * (len(COLUMNS) - 2))
    for corpus in [find_corpus(arguments.corpora, name) for name in arguments.pairs]:
        folder = arguments.work / (f"{corpus.name}.{arguments.first}" if arguments.first else corpus.name)
        folder.mkdir(parents=True, exist_ok=True)
        for system in SYSTEMS:
            row = [folder.name, system, *figures(corpus, system, arguments.first, folder)]
            print("|", " | ".join(row), "|", flush=True)


if __name__ == "__main__":
    main()
