"""The pairs that a model has learnt since its training, and their phrases as options."""

from __future__ import annotations

import json
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

from ncode.storage.folder import CORRECTION_LM
from ncode.text.spans import SPAN_SYMBOLS
from ncode.text.symbols import SYMBOLS, UNKNOWN_WORD
from ncode.text.tokens import Token
from ncode.text.translation_options import CORRECTION, TranslationOption

LONGEST_PHRASE = 8  # source words
#: Of the features that corrections add, as multiples of the target n-gram model's. No tuning set has seen them.
RELATIVE_WEIGHTS = {CORRECTION: 1.0, CORRECTION_LM: 1.5}


class Correction(NamedTuple):
    source: str
    target: str
    source_words: Sequence[str]
    target_words: Sequence[str]
    links: Sequence[Sequence[int]]
    batch: int  # pairs that were learnt together have the same
    edits: Sequence[int] = ()  # the target words that a person put in place of the model's, where there is no doubt


class Corrections:
    """The part holds JSON: the `pairs`, oldest first, and for each source phrase its `phrases`."""

    def __init__(self, arrays: Mapping[str, memoryview] | None) -> None:
        self._arrays = arrays

    def __bool__(self) -> bool:
        return self._arrays is not None

    @cached_property
    def pairs(self) -> list[Correction]:
        return [Correction(*row) for row in json.loads(bytes(self._arrays["pairs"]))] if self._arrays else []

    @cached_property
    def targets(self) -> Mapping[str, str]:
        return {pair.source: pair.target for pair in self.pairs}

    @cached_property
    def _phrases(self) -> Mapping[str, Sequence[tuple[Sequence[str], float, int]]]:
        """Each target with its score, and the last pair that has it."""
        return json.loads(bytes(self._arrays["phrases"])) if self._arrays else {}

    def options(self, tokens: Sequence[Token]) -> Iterator[TranslationOption]:
        words, phrases = [token.kind if token.kind in SPAN_SYMBOLS else token.word for token in tokens], self._phrases
        for start in range(len(words)):
            for end in range(start + 1, min(start + LONGEST_PHRASE, len(words)) + 1):
                for target, score, number in phrases.get(phrase_key(words[start:end]), ()):
                    origin = "{} → {}".format(*self.pairs[number])
                    copies = tuple(zip(symbols_in(target), symbols_in(words[start:end]), strict=False))
                    yield TranslationOption(
                        start, end, tuple(target), CORRECTION, origin, score, copies + _names(target, tokens[start:end])
                    )


def _names(target: Sequence[str], tokens: Sequence[Token]) -> tuple[tuple[int, int], ...]:
    """A name that began a corrected sentence has lost its capital there, so it is copied."""
    names = {token.text.lower(): i for i, token in enumerate(tokens) if token.kind == UNKNOWN_WORD}
    return tuple((place, names[word]) for place, word in enumerate(target) if word in names)


def symbols_in(words: Sequence[str]) -> list[int]:
    return [place for place, word in enumerate(words) if word in SYMBOLS]


def phrase_key(words: Sequence[str]) -> str:
    return " ".join(words).lower()


def with_correction_weights(weights: Mapping[str, float]) -> dict[str, float]:
    unit = max(sum(weight for name, weight in weights.items() if _is_target_model(name)), 0.1)
    return {**weights, **{name: unit * share for name, share in RELATIVE_WEIGHTS.items()}}


def _is_target_model(name: str) -> bool:
    return name.startswith(("target_lm", "mono_lm", "user_lm")) or name.endswith(("to_right", "to_left"))
