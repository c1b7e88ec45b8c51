"""Print the tables of docs/results.md as Markdown."""

from __future__ import annotations

import argparse
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from statistics import fmean

import numpy as np

from benchmarks.accuracy.losses import losses
from benchmarks.accuracy.trials import Trial, bleu
from benchmarks.speed.programs import find_corpus

PAIRS = ("tatoeba.zh-en", "tanaka.en-ja", "multi30k.en-fr", "multi30k.en-de", "fisher.es-en")
# Alone, the rules get the looser limits of the paper's systems.
RULES_ALONE = {
    "rules.subtrees": False,
    "rules.length": 8,
    "rules.min_probability": 0.03,
    "search.rule_probability": 0.003,
}
WITHOUT = {
    "rules": {"rules.length": 0},
    "splits": {"tuples.splits": False},
    "whole units": {"tuples.whole_units": False},
    "the reordering model": {"rules.ordering_passes": 0, **RULES_ALONE},
    "the context model": {"tuples.context_passes": 0},
    "classes": {"classes.source": 1, "classes.target": 1, "classes.order": 0},
    "reliable words": {"faithful.words": False},
}

Row = tuple[str, Sequence[float | None]]


def default(trials: Sequence[Trial]) -> Iterator[Row]:
    yield "ncode", [trial.bleu() for trial in trials]
    yield "… by minimum risk", [trial.bleu({"mbr.size": 100}) for trial in trials]
    yield "… with parses", [_if_parsed(replace(trial, name="parsed", parsed=True)) for trial in trials]


def seeds(trials: Sequence[Trial]) -> Iterator[Row]:
    yield from _over_seeds("ncode", trials)


def ablation(trials: Sequence[Trial]) -> Iterator[Row]:
    whole = [trial.bleu() for trial in trials]
    for part, settings in WITHOUT.items():
        scores = (replace(trial, name=f"without {part}", settings=settings).bleu() for trial in trials)
        yield f"without {part}", [score - before for score, before in zip(scores, whole, strict=True)]


def paper(trials: Sequence[Trial]) -> Iterator[Row]:
    for system in ("monotone", "pos", "syn", "pos+split", "syn+split"):
        yield from _over_seeds(system, [replace(trial, name=system, system=system, parsed=True) for trial in trials])


def small(trials: Sequence[Trial]) -> Iterator[Row]:
    for pairs in (1000, 5000):
        yield f"first {pairs:,} pairs", [replace(trial, name=f"first {pairs}", pairs=pairs).bleu() for trial in trials]


def lost(trials: Sequence[Trial]) -> Iterator[Row]:
    columns = list(map(losses, trials))
    return ((name, [column[name] for column in columns]) for name in columns[0])


def _over_seeds(name: str, trials: Sequence[Trial]) -> Iterator[Row]:
    def figures(trial: Trial) -> tuple[float, float]:
        found = [(each.text, each.features.get("splits", 0) > 0) for each in trial.translations()]
        return bleu([text for text, _ in found], trial.corpus, "test"), 100 * fmean(split for _, split in found)

    runs = np.array([[figures(each) for each in (trial, trial.with_seed(2), trial.with_seed(3))] for trial in trials])
    yield f"{name}, mean of three seeds", runs[..., 0].mean(axis=1).tolist()
    yield "… standard deviation", runs[..., 0].std(axis=1, ddof=1).tolist()
    yield "… translations with a split, %", runs[..., 1].mean(axis=1).tolist()


def _if_parsed(trial: Trial) -> float | None:
    return trial.bleu() if trial.source("train").exists() else None


PARTS: dict[str, Callable[[Sequence[Trial]], Iterator[Row]]] = {
    part.__name__: part for part in (default, seeds, ablation, paper, small, lost)
}


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.accuracy", description=__doc__)
    parser.add_argument("corpora", type=Path, help="the folder that holds the corpora")
    parser.add_argument("work", type=Path, help="for models, which a later run reuses")
    parser.add_argument("--parts", nargs="+", choices=PARTS, default=list(PARTS))
    parser.add_argument("--pairs", nargs="+", default=PAIRS, metavar="CORPUS.SOURCE-TARGET")
    arguments = parser.parse_args()
    trials = [Trial(find_corpus(arguments.corpora, name), arguments.work) for name in arguments.pairs]
    for part in arguments.parts:
        print(f"\n| {part} |", " | ".join(arguments.pairs), "|\n| --- |" + " ---: |" * len(trials))
        for name, values in PARTS[part](trials):
            print(
                f"| {name} |", " | ".join("" if value is None else f"{value:.2f}" for value in values), "|", flush=True
            )


if __name__ == "__main__":
    main()
