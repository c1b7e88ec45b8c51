"""The pairs that a model has learnt since its training, and their phrases as options."""

from __future__ import annotations

import json
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from ncode.io.reading import clean
from ncode.lazy import cached_property
from ncode.storage.folder import CORRECTION_LM
from ncode.text.spans import SPAN_SYMBOLS
from ncode.text.symbols import SYMBOLS, UNKNOWN_WORD
from ncode.text.tokens import Token
from ncode.text.translation_options import CORRECTION, TranslationOption

LONGEST_PHRASE = 8  # source words
#: Of the features that corrections add, as multiples of the target n-gram model's. No tuning set has seen them.
RELATIVE_WEIGHTS = {CORRECTION: 1.0, CORRECTION_LM: 1.5}
#: For each source phrase, its targets with their scores and the last pairs that have them.
PhraseTable = Mapping[str, Sequence[tuple[Sequence[str], float, int]]]


class Correction(NamedTuple):
    source: str
    target: str
    source_words: Sequence[str]
    target_words: Sequence[str]
    links: Sequence[Sequence[int]]
    batch: int  # pairs that were learnt together have the same
    edits: Sequence[int] = ()  # the target words that a person put in place of the model's, where there is no doubt
    context: str = ""  # such as gettext's `msgctxt`; a source has one pair for each


class Corrections:
    """The part holds JSON: the `pairs`, oldest first, and for each source phrase its translations.

    So that one more pair does not cost as much as all, `phrases` are those of the pairs that were there when it was
    last built, `settled` gives the places that these have now (or -1), and `recent` has the phrases of later pairs.
    """

    def __init__(self, arrays: Mapping[str, memoryview] | None) -> None:
        self._arrays = arrays

    def __bool__(self) -> bool:
        return self._arrays is not None

    def _read(self, name: str, default: Any) -> Any:
        return json.loads(bytes(self._arrays[name])) if self._arrays and name in self._arrays else default

    @cached_property
    def pairs(self) -> list[Correction]:
        return [Correction(*row) for row in self._read("pairs", [])]

    @cached_property
    def settled(self) -> Sequence[int]:
        return list(self._read("settled", range(len(self.pairs))))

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

    @cached_property
    def _tables(self) -> tuple[PhraseTable, PhraseTable]:
        return self._read("recent", {}), self._read("phrases", {})

    def _translations(self, key: str) -> Iterator[tuple[Sequence[str], float, Correction]]:
        recent, settled = self._tables
        for target, score, number in recent.get(key) or settled.get(key, ()):
            if (place := number if key in recent else self.settled[number]) >= 0:
                yield target, score, self.pairs[place]

    def options(self, tokens: Sequence[Token]) -> Iterator[TranslationOption]:
        words = [token.kind if token.kind in SPAN_SYMBOLS else token.word for token in tokens]
        for start in range(len(words)):
            for end in range(start + 1, min(start + LONGEST_PHRASE, len(words)) + 1):
                for target, score, pair in self._translations(phrase_key(words[start:end])):
                    origin = f"{pair.source} → {pair.target}"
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
