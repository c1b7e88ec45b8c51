"""Start-up, threads and long sentences. Each function gives one row of figures for one model."""

from __future__ import annotations

import os
from itertools import cycle, islice
from pathlib import Path

from benchmarks.speed.process import measure, seconds_to_answer
from benchmarks.speed.programs import Decoder
from benchmarks.speed.text import lines_of, repeated, with_spread, write_lines

SHORT, LONG = 20, 200
WORDS_A_SENTENCE = 4  # of the sentences asked for: long lines cost more than a test set's

Row = dict[str, str]


def start_up(decoder: Decoder, sentences: int, repeats: int, folder: Path) -> Row:
    seconds = [seconds_to_answer(decoder.command, lines_of(*decoder.sources)[0]) for _ in range(repeats)]
    return {"seconds to the first translation": with_spread(seconds, ".3f")}


def threads(decoder: Decoder, sentences: int, repeats: int, folder: Path) -> Row:
    source = repeated(decoder.sources, sentences, folder / "input")
    outputs = {count: folder / f"threads-{count}.out" for count in (1, 2)}
    runs = [
        [measure([*decoder.command, "--threads", count], source, outputs[count]) for count in outputs]
        for _ in range(repeats)
    ]
    fifth = repeated(decoder.sources, max(1, sentences // 5), folder / "input")
    less = measure([*decoder.command, "--threads", 2], fifth, folder / "fifth.out")
    return {
        "two threads against one": with_spread(one.wall_seconds / two.wall_seconds for one, two in runs),
        "same output": "yes" if outputs[1].read_bytes() == outputs[2].read_bytes() else "NO",
        "peak MB with two": f"{max(two.peak_megabytes for _, two in runs):.0f}",
        "on a fifth of the input": f"{less.peak_megabytes:.0f}",
    }


def length(decoder: Decoder, sentences: int, repeats: int, folder: Path) -> Row:
    """The same running words are cut into short lines and into long ones. Start-up is taken off both."""
    total = max(1, sentences * WORDS_A_SENTENCE // LONG) * LONG
    words = list(islice(cycle(" ".join(lines_of(*decoder.sources)).split()), total))
    inputs = [Path(os.devnull)]
    for size in (SHORT, LONG):
        lines = (" ".join(words[i : i + size]) for i in range(0, total, size))
        inputs.append(write_lines(folder / f"length-{size}", lines))
    runs = [
        [measure(decoder.command, each, folder / "length.out").cpu_seconds for each in inputs] for _ in range(repeats)
    ]
    ratios = ((long - idle) / (short - idle) for idle, short, long in runs)
    return {f"time for a word in lines of {LONG} against lines of {SHORT}": with_spread(ratios)}
