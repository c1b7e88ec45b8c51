"""How far a translation can be trusted: its expected chrF, and warnings about single words."""

from __future__ import annotations

import math
from collections.abc import Container, Iterator, Mapping
from dataclasses import dataclass

from ncode.decoder.translation import SEARCH, Translation, TranslationWarning, Unit
from ncode.text.symbols import UNKNOWN_WORD
from ncode.text.translation_options import GUESSES

COPIED, GUESSED, DROPPED = "unknown word", "guessed word", "dropped word"
FUNCTION_WORDS = 100  # so many of the commonest source words may go without a word of their own
DROPPING_RISK = 0.4  # by the model of adequacy, from which a unit gets a warning
#: For a model that no tuning set has calibrated.
ROUGH = {"bias": 1.6, "log length": -0.1, "target_lm": 0.25, "unknown words": -1.5, "dropped words": -1.5}
_BOUND = 30


@dataclass(frozen=True)
class Assessor:
    """`numbers` are the source words', which rise as the words get rarer."""

    coefficients: Mapping[str, float]
    numbers: Mapping[str, int]

    def confidence(self, translation: Translation) -> float:
        if translation.origin != SEARCH or not translation.source:
            return 1.0
        logit = sum(self.coefficients.get(name, 0.0) * value for name, value in self.predictors(translation).items())
        return 1 / (1 + math.exp(-max(-_BOUND, min(logit, _BOUND))))

    def match(self) -> None:
        """A model without layers has no near matches."""

    def predictors(self, translation: Translation) -> dict[str, float]:
        source, units = translation.source, translation.units
        size = len(source) + 1
        counts = dict.fromkeys((COPIED, GUESSED, DROPPED), 0)
        for warning in self.warnings(translation):
            counts[warning.kind] += len(warning.words)
        return {
            "bias": 1.0,
            "log length": math.log(size),
            "inverse length": 1 / size,
            "rarity": sum(math.log(self.numbers.get(word, 1)) for word in source) / size,
            "verbatim": sum(unit.details.get("kind") == "verbatim" for unit in units) / size,
            "worst unit": min((unit.score for unit in units), default=0.0),
            **{f"{kind}s": count / size for kind, count in counts.items()},
            **{name: value / size for name, value in translation.features.items()},
        }

    def warnings(self, translation: Translation) -> Iterator[TranslationWarning]:
        if translation.origin != SEARCH:
            return
        linked = {position for position, _ in translation.alignment}
        for unit in translation.units:
            kind = unit.details.get("kind")
            if kind == UNKNOWN_WORD and any(map(str.isalpha, "".join(unit.source))):
                yield TranslationWarning(COPIED, unit.source)
            elif kind in GUESSES:
                yield TranslationWarning(GUESSED, unit.source)
            elif dropped := self._dropped(unit, linked):
                yield TranslationWarning(DROPPED, dropped)

    def _dropped(self, unit: Unit, linked: Container[int]) -> tuple[str, ...]:
        """The rarest word of a unit that is likely to drop one, or the rarer words of one that writes nothing."""
        if unit.features.get("dropped", 0.0) < math.log(1 - DROPPING_RISK):
            words = [word for word in unit.source if word[:1].isalpha()]
            return tuple(sorted(words, key=lambda word: self.numbers.get(word, 0))[-1:])
        return tuple(
            word
            for word, position in zip(unit.source, unit.source_positions, strict=True)
            if not unit.target
            and position not in linked
            and word.isalpha()
            and self.numbers.get(word, 0) > FUNCTION_WORDS
        )


def coefficients_of(part: Mapping[str, memoryview] | None) -> Mapping[str, float]:
    if part is None:
        return ROUGH
    return dict(zip(str(part["names"], "utf-8").split("\n"), part["coefficients"], strict=True))
