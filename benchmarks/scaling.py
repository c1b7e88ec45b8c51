"""Time and memory of training as the corpus grows. docs/scaling.md has the method and the figures.

python benchmarks/scaling.py CORPORA FOLDER [--pairs 30000 300000 1000000] [--system ncode] [--set KEY=VALUE]
"""

from __future__ import annotations

import argparse
import json
import os
import random
import resource
import subprocess
import sys
import threading
import time
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from itertools import count, islice
from pathlib import Path

from ncode.cli.options import add_set, settings_of
from ncode.execution.progress import Progress
from ncode.training.pipeline import train_model
from ncode.training.plan import TrainingFiles
from ncode.training.tuning_files import TuningFiles

CORPUS, SOURCE, TARGET = "multi30k", "en", "fr"
COMMON = 100  # the commonest source words, which are never respelt
RESPELT = 0.5  # the chance for any other
MEGABYTE = 1 << 20

Pair = tuple[list[str], list[str], list[tuple[int, int]]]


def read_pairs(folder: Path) -> list[Pair]:
    names = (f"train.{SOURCE}", f"train.{TARGET}", f"train.{SOURCE}-{TARGET}.align")
    rows = zip(*((folder / name).read_text("utf-8").splitlines() for name in names), strict=True)
    return [(s.split(), t.split(), [_link(text) for text in links.split()]) for s, t, links in rows]


def _link(text: str) -> tuple[int, int]:
    source, target = text.split("-")
    return int(source), int(target)


def grown(pairs: Sequence[Pair]) -> Iterator[Pair]:
    """The pairs, then copies without end in which words and their translations get one of many new spellings.

    A spelling's number is drawn from a power law, so that the vocabulary keeps growing, more slowly than the text,
    and each copy brings new n-grams.
    """
    yield from pairs
    common = {word for word, _ in Counter(word for source, _, _ in pairs for word in source).most_common(COMMON)}
    chance = random.Random(1)
    for _ in count():
        for source, target, links in pairs:
            marks = {i: f"~{int(chance.paretovariate(0.8))}" for i, word in enumerate(source) if word not in common}
            marks = {i: mark for i, mark in marks.items() if chance.random() < RESPELT}
            target_marks = {j: marks[i] for i, j in links if i in marks}
            yield _marked(source, marks), _marked(target, target_marks), links


def _marked(words: list[str], marks: dict[int, str]) -> list[str]:
    return [word + marks.get(position, "") for position, word in enumerate(words)]


def write_corpus(pairs: Iterator[Pair], paths: Sequence[Path]) -> dict[str, float]:
    words, vocabulary, trigrams = 0, set[str](), set[int]()
    with paths[0].open("w") as sources, paths[1].open("w") as targets, paths[2].open("w") as alignments:
        for source, target, links in pairs:
            print(*source, file=sources)
            print(*target, file=targets)
            print(*(f"{i}-{j}" for i, j in links), file=alignments)
            words += len(target)
            vocabulary.update(target)
            trigrams.update(map(hash, zip(target, target[1:], target[2:], strict=False)))
    return {"target words": words, "target vocabulary": len(vocabulary), "target trigrams": len(trigrams)}


class Peaks(Progress):
    """The highest resident memory while each stage ran, sampled 50 times a second. It needs Linux."""

    def __init__(self) -> None:
        self.peaks = Counter[str]()
        self._running: set[str] = set()
        threading.Thread(target=self._sample, daemon=True).start()

    def advance(self, stage: str, done: int, total: int | None) -> None:
        self._running = self._running | {stage}
        self._measure()
        if done == total:
            self._running = self._running - {stage}

    def _measure(self) -> None:
        resident = int(Path("/proc/self/statm").read_text().split()[1]) * resource.getpagesize() // MEGABYTE
        self.peaks |= Counter(dict.fromkeys(self._running, resident))

    def _sample(self) -> None:
        while True:
            self._measure()
            time.sleep(0.02)


def train(arguments: argparse.Namespace, paths: Sequence[Path], model: Path) -> dict[str, float]:
    corpus, peaks, start = arguments.corpora / CORPUS, Peaks(), time.monotonic()
    files = TrainingFiles(*paths, dev=TuningFiles(corpus / f"dev.{SOURCE}", [corpus / f"dev.{TARGET}"]))  # type: ignore[arg-type, misc]
    costs = train_model(files, model, arguments.system, {"text.tokenized": True, **settings_of(arguments)}, peaks).costs
    usage = resource.getrusage(resource.RUSAGE_SELF)
    return {
        **{f"{stage}, CPU s": cost.seconds for stage, cost in costs.items()},
        **{f"{stage}, peak MB": peaks.peaks[stage] for stage in costs},
        "training, CPU s": usage.ru_utime + usage.ru_stime,
        "training, wall s": time.monotonic() - start,
        "training, peak MB": usage.ru_maxrss // 1024,
        "model, MB": sum(path.stat().st_size for path in model.iterdir()) // MEGABYTE,
    }


def start_up(model: Path) -> dict[str, float]:
    """From starting the process to the end of its first translation; the best of three."""
    times = []
    for _ in range(3):
        start = time.monotonic()
        command = [sys.executable, "-m", "ncode", "translate", str(model)]
        subprocess.run(command, input=b"a man is riding a red bike .\n", stdout=subprocess.DEVNULL, check=True)
        times.append(time.monotonic() - start)
    return {"start-up, ms": round(1000 * min(times))}


def apart(work: Callable[[], dict[str, float]], report: Path) -> dict[str, float]:
    """Do the work in a process of its own, so that its memory is its own."""
    if not (child := os.fork()):
        report.write_text(json.dumps(work()))
        sys.exit()
    if os.waitpid(child, 0)[1]:
        sys.exit("the benchmark failed")
    return dict(json.loads(report.read_text()))


def measure(arguments: argparse.Namespace, size: int) -> dict[str, float]:
    folder = arguments.folder / str(size)
    folder.mkdir(parents=True, exist_ok=True)
    paths, model = [folder / name for name in ("source", "target", "links")], folder / "model"
    pairs = arguments.corpora / CORPUS
    corpus = apart(lambda: write_corpus(islice(grown(read_pairs(pairs)), size), paths), folder / "corpus.json")
    return corpus | apart(lambda: train(arguments, paths, model), folder / "training.json") | start_up(model)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpora", type=Path, help="the folder that holds multi30k/")
    parser.add_argument("folder", type=Path, help="where the corpora and models are written")
    parser.add_argument("--pairs", type=int, nargs="+", default=[30_000, 300_000, 1_000_000])
    parser.add_argument("--system", default="ncode")
    add_set(parser)
    arguments = parser.parse_args()
    columns = {size: measure(arguments, size) for size in arguments.pairs}
    print("| pairs |", " | ".join(f"{size:,}" for size in columns), "|\n| --- |" + " ---: |" * len(columns))
    for name in dict.fromkeys(name for column in columns.values() for name in column):
        values = [column.get(name, 0) for column in columns.values()]
        print(f"| {name} |", " | ".join(f"{v:,}" if isinstance(v, int) else f"{v:,.1f}" for v in values), "|")


if __name__ == "__main__":
    main()
