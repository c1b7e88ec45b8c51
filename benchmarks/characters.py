"""Print word error rates of pronunciations, and word accuracies of spellings, as Markdown."""

from __future__ import annotations

import argparse
import os
from itertools import islice
from pathlib import Path

from benchmarks.accuracy.trials import lines_of
from benchmarks.speed.process import measure
from benchmarks.speed.programs import NCODE
from ncode.tuning.accuracy import score_accuracy

#: For each folder of corpora: the endings of its two sides, the sides to cut, and the most training words.
TASKS = {"pronunciation": ("word", "phones", "source", None), "spelling": ("orig", "norm", "both", 25_000)}


def figures(corpus: Path, system: str, folder: Path) -> list[str]:
    *sides, characters, most = TASKS[corpus.parent.name]
    folder.mkdir(parents=True, exist_ok=True)
    training = [folder / f"train.{side}" for side in sides]
    for path in training:
        with (corpus / path.name).open("rb") as lines:
            path.write_bytes(b"".join(islice(lines, most)))
    dev, test = ([corpus / f"{part}.{side}" for side in sides] for part in ("dev", "test"))
    model, output = folder / system, folder / f"{system}.test"
    train = [*NCODE, "train", *training, "--characters", characters, "--dev", dev[0], "--dev-ref", dev[1], "-o", model]
    cost = measure([*train, "--system", system, "--set", "run.threads=1"], Path(os.devnull), folder / "training.out")
    measure([*NCODE, "translate", model], test[0], output)
    score = score_accuracy(lines_of(output), [[line] for line in lines_of(test[1])])
    return [*(f"{rate:.2f}" for rate in score.rates.values()), f"{cost.cpu_seconds:.0f}"]


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.characters", description=__doc__)
    parser.add_argument("work", type=Path, help="for models and their output")
    parser.add_argument("corpora", type=Path, nargs="+", help="folders such as pronunciation/fre or spelling/de")
    parser.add_argument("--system", default="ncode")
    arguments = parser.parse_args()
    print("| corpus | word error rate | symbol error rate | training, CPU seconds |\n| --- | ---: | ---: | ---: |")
    for corpus in arguments.corpora:
        name = f"{corpus.parent.name}/{corpus.name}"
        print("|", " | ".join([name, *figures(corpus, arguments.system, arguments.work / name)]), "|", flush=True)


if __name__ == "__main__":
    main()
