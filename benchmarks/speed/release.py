"""This checkout beside an earlier release, in turns. Each trains its own models."""

from __future__ import annotations

import os
import shutil
from pathlib import Path

from sacrebleu import BLEU

from benchmarks.speed.process import Command, measure
from benchmarks.speed.programs import NCODE, Corpus
from benchmarks.speed.text import lines_of, repeated, with_spread
from benchmarks.speed.training import trained

NARROW_BEAM = 2


def translation(release: Path, corpus: Corpus, sentences: int, repeats: int, work: Path) -> dict[str, str]:
    folder, (sources, references) = work / corpus.name, corpus.held_out()
    ours, theirs = trained(corpus, "ncode", work), folder / "release"
    if not theirs.exists():
        _training_seconds([release], corpus.training_arguments(), theirs)
    source, wanted = repeated(sources, sentences, folder / "input"), lines_of(*references)[:sentences]
    metric = BLEU(tokenize="13a" if corpus.is_raw else "none", force=True, references=[wanted])
    commands = {folder / "ours.out": [*NCODE, "translate", ours], folder / "theirs.out": [release, "translate", theirs]}
    row = {}
    for name, flags in (("default beam", ()), (f"beam {NARROW_BEAM}", ("--beam", NARROW_BEAM))):
        runs = [
            [measure([*command, *flags], source, output).cpu_seconds for output, command in commands.items()]
            for _ in range(repeats)
        ]
        own, earlier = (metric.corpus_score(lines_of(output)[: len(wanted)], None).score for output in commands)
        row[f"{name}: speed ratio"] = with_spread(before / now for now, before in runs)
        row[f"{name}: BLEU gain"] = f"{own - earlier:+.1f}"
    return row


def training(release: Path, corpus: Corpus, repeats: int, work: Path) -> dict[str, str]:
    """With no flag."""
    model = work / corpus.name / "timed"
    runs = [
        [_training_seconds(program, corpus.sides("train"), model) for program in (NCODE, [release])]
        for _ in range(repeats)
    ]
    return {
        "CPU seconds": with_spread((now for now, _ in runs), ".1f"),
        "ratio to the release's": with_spread(now / before for now, before in runs),
    }


def _training_seconds(program: Command, arguments: Command, model: Path) -> float:
    shutil.rmtree(model, ignore_errors=True)
    model.parent.mkdir(parents=True, exist_ok=True)
    output = model.with_name(f"training-{model.name}.out")
    return measure([*program, "train", *arguments, "-o", model], Path(os.devnull), output).cpu_seconds
