"""The pairs that a model has learnt since its training: its top layer."""

from __future__ import annotations

import json
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from ncode.decoder.layers import AlignedPair
from ncode.io.reading import clean
from ncode.lazy import cached_property


class Correction(NamedTuple):
    source: str
    target: str
    source_words: Sequence[str]
    target_words: Sequence[str]
    links: Sequence[Sequence[int]]
    batch: int  # pairs that were learnt together have the same
    edits: Sequence[int] = ()  # the target words that a person put in place of the model's, where there is no doubt
    context: str = ""  # such as gettext's `msgctxt`; a source has one pair for each
    spellings: Sequence[str] = ()  # of the source's words, as they were written


class Corrections:
    """Beside the arrays of a layer, the part holds the `pairs` as JSON, oldest first."""

    def __init__(self, arrays: Mapping[str, memoryview] | None) -> None:
        self._arrays = arrays

    def __bool__(self) -> bool:
        return self._arrays is not None

    @cached_property
    def pairs(self) -> list[Correction]:
        return [Correction(*row) for row in json.loads(bytes(self._arrays["pairs"]))] if self._arrays else []

    def pair(self, number: int) -> tuple[str, str]:
        return self.pairs[number][:2]

    @cached_property
    def targets(self) -> Mapping[str, str]:
        """For text without a context: the pair that has none, or else the latest."""
        return {pair.source: pair.target for pair in sorted(self.pairs, key=lambda pair: not pair.context)}

    @cached_property
    def _by_context(self) -> Mapping[tuple[str, str], str]:
        return {(pair.context, pair.source): pair.target for pair in self.pairs if pair.context}

    def in_context(self, context: str, source: str) -> str | None:
        """With the white space that the source has at its ends."""
        target = self._by_context.get((context, clean(source).strip()))
        return target and source[: len(source) - len(source.lstrip())] + target + source[len(source.rstrip()) :]


def as_aligned(pairs: Sequence[Correction]) -> Iterator[AlignedPair]:
    """An edit counts less in a large batch, where it is more likely a mere paraphrase."""
    sizes = Counter(pair.batch for pair in pairs)
    for number, pair in enumerate(pairs):
        emphasis = [0.0] * len(pair.target_words)
        for place in pair.edits:
            emphasis[place] = sizes[pair.batch] ** -0.25
        if pair.source_words:
            yield AlignedPair(number, pair.source_words, pair.target_words, pair.links, pair.spellings, emphasis)
