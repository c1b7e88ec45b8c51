"""Inputs for the decoders, and tables for the reader."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import cycle, islice
from pathlib import Path
from statistics import median


def lines_of(*paths: Path) -> list[str]:
    return [line for path in paths for line in path.read_text("utf-8").split("\n")[:-1]]


def write_lines(path: Path, lines: Iterable[str]) -> Path:
    path.write_text("".join(f"{line}\n" for line in lines), "utf-8")
    return path


def repeated(sources: Sequence[Path], sentences: int, path: Path) -> Path:
    """Neither decoder keeps the translation of a sentence, so a test set can be repeated to any length."""
    return write_lines(path, islice(cycle(lines_of(*sources)), sentences))


def with_spread(values: Iterable[float], form: str = ".2f") -> str:
    ordered = sorted(values)
    return f"{median(ordered):{form}} ({ordered[0]:{form}} to {ordered[-1]:{form}})"


def print_table(title: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    lines = (f"| {' | '.join(map(str, row))} |" for row in [header, ["---"] * len(header), *rows])
    print(f"\n### {title}\n", *lines, sep="\n", flush=True)
