"""BLEU against speed over a range of beams, and how two such curves compare."""

from __future__ import annotations

import sys
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import zip_longest
from pathlib import Path
from statistics import median

import sacrebleu

from benchmarks.speed.process import Cost, measure
from benchmarks.speed.programs import Decoder
from benchmarks.speed.text import lines_of, print_table, repeated, with_spread

BLEU_TOLERANCE = 0.2  # the peer may lose this much to gain speed
QUICK_POP_LIMIT = 50


@dataclass(frozen=True)
class Point:
    beam: int | None  # None is the default
    bleu: float
    speeds: Sequence[float]  # sentences per CPU second, in each run
    peak_megabytes: float

    @property
    def speed(self) -> float:
        return median(self.speeds)


Curve = list[Point]  # the default comes first


def sweep(decoders: Sequence[Decoder], sentences: int, repeats: int, folder: Path) -> dict[str, Curve]:
    """The programs take turns, so that a change in the machine's load falls on both."""
    turns = zip_longest(*([(decoder, beam) for beam in (None, *decoder.beams)] for decoder in decoders))
    runs = [run for turn in turns for run in turn if run]
    costs: dict[int, list[Cost]] = defaultdict(list)
    outputs = [folder / f"{decoder.name}-{beam or 'default'}.out" for decoder, beam in runs]
    for _ in range(repeats):
        for index, (decoder, beam) in enumerate(runs):
            source = repeated(decoder.sources, sentences, folder / "input")
            costs[index].append(measure(decoder.at(beam), source, outputs[index]))
            print(f"{outputs[index]}: {costs[index][-1].cpu_seconds:.1f} CPU s", file=sys.stderr)
    curves: dict[str, Curve] = {decoder.name: [] for decoder in decoders}
    for index, (decoder, beam) in enumerate(runs):
        bleu = _bleu(outputs[index], decoder.references, sentences)
        speeds = [sentences / cost.cpu_seconds for cost in costs[index]]
        curves[decoder.name].append(Point(beam, bleu, speeds, max(cost.peak_megabytes for cost in costs[index])))
    return curves


def _bleu(output: Path, reference_files: Sequence[Path], sentences: int) -> float:
    translations, references = lines_of(output), lines_of(*reference_files)[:sentences]
    if len(translations) != sentences:
        sys.exit(f"{output} has {len(translations)} lines instead of {sentences}")
    first_copy = [line.strip() for line in translations[: len(references)]]
    return float(sacrebleu.corpus_bleu(first_copy, [references], tokenize="none", force=True).score)


def speed_at_equal_bleu(ours: Curve, peer: Curve) -> float | None:
    """Our fastest setting with the BLEU of the peer's default, over the peer's fastest that comes close to it."""
    enough = [point.speed for point in ours if point.bleu >= peer[0].bleu]
    close = [point.speed for point in peer if point.bleu >= peer[0].bleu - BLEU_TOLERANCE]
    return max(enough) / max(close) if enough else None


def speed_at_higher_bleu(ours: Curve, point: Point) -> float | None:
    return max((own.speed / point.speed for own in ours if own.bleu > point.bleu), default=None)


def unmatched(ours: Curve, peer: Curve) -> Curve:
    """The peer's points for which we have none that is both as fast and as good."""
    return [point for point in peer if not any(own.speed >= point.speed and own.bleu >= point.bleu for own in ours)]


def print_curves(title: str, curves: dict[str, Curve]) -> None:
    rows = [
        (
            name,
            point.beam or "default",
            f"{point.bleu:.2f}",
            with_spread(point.speeds, ",.0f"),
            f"{point.peak_megabytes:.0f}",
        )
        for name, curve in curves.items()
        for point in curve
    ]
    print_table(title, ("decoder", "beam or pop limit", "BLEU", "sentences per CPU second", "peak MB"), rows)
    if len(curves) == 2:
        (_, ours), (name, peer) = curves.items()
        ratios = {
            "speed at the BLEU of its default": _times(speed_at_equal_bleu(ours, peer)),
            **{
                f"speed at a higher BLEU than its pop limit {point.beam}": _times(speed_at_higher_bleu(ours, point))
                for point in peer
                if point.beam == QUICK_POP_LIMIT
            },
            "speed, default against default": f"{ours[0].speed / peer[0].speed:.1f}×",
            "BLEU, default against default": f"{ours[0].bleu - peer[0].bleu:+.2f}",
            "peak memory, default against default": f"{ours[0].peak_megabytes / peer[0].peak_megabytes:.2f}×",
            "its points that none of ours matches in both": len(unmatched(ours, peer)),
        }
        print_table(f"{title}: against {name}", ("measure", "ncode"), ratios.items())


def _times(ratio: float | None) -> str:
    return f"{ratio:.1f}×" if ratio else "that BLEU is not reached"
