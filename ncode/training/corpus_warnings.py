"""Faults that leave a corpus readable, but would give a poor model in silence."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from ncode.corpus.shifts import find_shift
from ncode.formats.inputs import Input
from ncode.formats.pairs import ParallelFiles
from ncode.io.streams import name_of
from ncode.storage.stored import Stored


def corpus_warnings(shards: Sequence[Stored], files: ParallelFiles) -> Iterator[str]:
    columns = [
        (arrays["numbers"].copy(), *(np.diff(arrays[f"{name}starts"]) for name in ("source.", "target.", "link_")))
        for arrays in map(Stored.load, shards)
    ]
    numbers, sources, targets, links = map(np.concatenate, zip(*columns, strict=True))
    if shift := find_shift(numbers, sources, targets):
        is_lines = files.target and not files.more and not Input(files.target).holds_both_sides(False)
        name = name_of(files.target or files.source) if is_lines or not files.target else "the inputs in turn"
        unit = "line" if is_lines else "pair"
        stretch = f"from about {unit} {shift.start + 1:,}"
        if shift.end < numbers[-1] - 20:
            stretch += f" to about {unit} {shift.end:,}"
        offset = f"{abs(shift.lines)} {unit}{'s' * (abs(shift.lines) > 1)} {'after' if shift.lines > 0 else 'before'}"
        yield (
            f"{name}: {stretch}, each translation seems to stand {offset} its source; "
            "look for a missing or extra line there"
        )
    if files.alignment is not None and (unlinked := int((links == 0).sum())) > len(links) / 2:
        pairs = "any pair" if unlinked == len(links) else f"{unlinked:,} of the {len(links):,} pairs"
        yield (
            f"{name_of(files.alignment)}: there is no link for {pairs}, so few words will be translated; "
            "align the pairs again, or leave out --alignment"
        )
