"""Print what a program's own pairs on top of a base model give, beside the other ways to use them, as Markdown."""

from __future__ import annotations

import argparse
import os
import shutil
import tempfile
import unicodedata
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from statistics import fmean, median

from rapidfuzz import process
from rapidfuzz.distance import Levenshtein
from sacrebleu import BLEU, CHRF

import ncode
from benchmarks.accuracy.trials import lines_of
from benchmarks.memory import SEARCH_ONLY, Pairs, seconds, texts_of

BANDS = (95, 85, 70, 0)
COLUMNS = ("own pairs alone", "base alone", "base, then `learn`", "`--base`", "CPU s", "speed", "recalled, %")


def scores(texts: Sequence[str], pairs: Pairs) -> list[float]:
    return [metric.corpus_score(texts, [[target for _, target in pairs]]).score for metric in (BLEU(), CHRF())]


def count_edits(own: Pairs, test: Pairs, texts: Sequence[str], bands: dict[int, Counter[str]]) -> None:
    """In characters, for the output and for the translation of the nearest of all own sources."""
    sources = [source for source, _ in own]
    for (source, reference), text in zip(test, texts, strict=True):
        _, best, place = process.extractOne(source, sources, scorer=Levenshtein.normalized_similarity)
        counts = bands[next(band for band in BANDS if 100 * best >= band)]
        counts.update(lines=1, characters=len(reference))
        counts.update(
            match=Levenshtein.distance(own[place][1], reference), output=Levenshtein.distance(text, reference)
        )


def measure(folder: Path, base: Path, work: Path, bands: dict[int, Counter[str]]) -> list[float]:
    language = folder.name.rpartition("-")[2]
    files = {part: (folder / f"{part}.en", folder / f"{part}.{language}") for part in ("train", "dev", "test")}
    own, test = (list(zip(*map(lines_of, files[part]), strict=True)) for part in ("train", "test"))
    dev = {"dev": files["dev"][0], "dev_ref": files["dev"][1]}
    alone, below = ncode.train(*files["train"], output=work / "alone", **dev), ncode.load(base, settings=SEARCH_ONLY)
    learnt = ncode.learn(shutil.copytree(base, work / "learnt", copy_function=os.link), own)
    cost = seconds(lambda: ncode.train(*files["train"], base=base, output=work / "mine", **dev))
    mine = ncode.load(work / "mine")
    outputs = [texts_of(model, test) for model in (alone, below, learnt, mine)]
    speed = median(seconds(texts_of, below, test) / seconds(texts_of, mine, test) for _ in range(5))
    known = {(source, unicodedata.normalize("NFC", target)) for source, target in own}
    recalled = fmean((source, text) in known for (source, _), text in zip(own, texts_of(mine, own), strict=True))
    count_edits(own, test, outputs[-1], bands)
    return [*(score for texts in outputs for score in scores(texts, test)), cost, speed, 100 * recalled]


def print_row(name: str, row: Sequence[float]) -> None:
    cells = [f"{bleu:.1f} / {chrf:.1f}" for bleu, chrf in zip(row[:8:2], row[1:8:2], strict=True)]
    print(f"| {name} | {' | '.join(cells)} | {row[8]:.0f} | {row[9]:.2f} | {row[10]:.0f} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.layers", description=__doc__)
    parser.add_argument("programs", type=Path, help="a folder of corpora NAME-LANGUAGE, from English")
    parser.add_argument("bases", nargs="+", metavar="LANGUAGE=MODEL", help="the models are not changed")
    arguments, rows = parser.parse_args(), []
    bands = {band: Counter[str]() for band in BANDS}
    print(f"| BLEU / chrF | {' | '.join(COLUMNS)} |\n| --- |{' ---: |' * len(COLUMNS)}")
    for language, _, base in (each.partition("=") for each in arguments.bases):
        for folder in sorted(arguments.programs.glob(f"*-{language}")):
            with tempfile.TemporaryDirectory(dir=Path(base).parent) as work:
                rows.append(measure(folder, Path(base), Path(work), bands))
            print_row(folder.name, rows[-1])
    print_row("mean", list(map(fmean, zip(*rows, strict=True))))
    print("\n| nearest match from | lines | its edits, % | the output's, % |\n| --- | ---: | ---: | ---: |")
    for band, counts in bands.items():
        match, output = (100 * counts[name] / max(counts["characters"], 1) for name in ("match", "output"))
        print(f"| {band}% | {counts['lines']:,} | {match:.1f} | {output:.1f} |")


if __name__ == "__main__":
    main()
