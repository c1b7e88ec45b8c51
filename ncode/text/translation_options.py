"""Translations that come with a source, as with Moses's XML markup: terms and guesses."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

#: The kinds of option. A glossary's are the only translations of their tokens; the others compete with the model's.
GLOSSARY, CORRECTION, STEM, PARTS, TRANSLITERATION = "glossary", "correction", "stem", "parts", "transliteration"
#: The kinds of a layer's options, beside `CORRECTION`. Those are made in C++, and are no `TranslationOption`.
OWN_PHRASE, NEAR_MATCH = "own phrase", "near match"
GUESSES = (STEM, PARTS, TRANSLITERATION)
#: The features of options and their weights before tuning, in the order of `TranslationOption.scores`.
WEIGHTS = {"correction": 9.0, "guess": 0.5, "guess_probability": 0.7, "transliteration": -1.0}
#: After them come those of a layer's options, as in `native/layers/extractor.h`. Their weights, and
#: that of a layer's n-gram model, are the means of those that tuning found for several programs' memories.
LAYER_WEIGHTS = {
    "layer_phrases": -0.1,
    "layer_words": -0.1,
    "layer_forward": 1.3,
    "layer_backward": 0.5,
    "layer_inverse_count": -1.7,
    "layer_new_words": 1.4,
    "layer_unlinked": 0.0,
    "matches": 0.1,
    "match_similarity": 1.0,
    "layer_own_term": 0.6,
    "mended": 0.3,
    "mended_same_words": 3.0,
    "mended_words": -0.7,
}
WEIGHTS |= LAYER_WEIGHTS
LAYER_LM_WEIGHT = 0.4


class TranslationOption(NamedTuple):
    start: int  # tokens
    end: int
    words: tuple[str, ...]
    kind: str
    origin: str = ""  # what an explanation says it came from
    score: float = 0.0
    copies: tuple[tuple[int, int], ...] = ()  # places among the words, each with the token it copies, from `start`
    synonym: int = 0  # a source word that the corpus translates so, and which the models read in place of the token
    scored_as: tuple[str, ...] = ()  # known words that the models read in place of its unknown ones

    @property
    def scores(self) -> tuple[float, float, float, float]:
        if self.kind in GUESSES:
            return 0.0, len(self.words) * (self.kind != TRANSLITERATION), self.score, self.kind == TRANSLITERATION
        return 0.0, 0.0, self.score * (self.kind == GLOSSARY), 0.0

    def spelt(self, tokens: Sequence[str]) -> list[str]:
        """Its words, with each copy as the source spells it."""
        words = list(self.words)
        for place, token in self.copies:
            words[place] = tokens[self.start + token]
        return words

    def moved(self, by: int) -> TranslationOption:
        return TranslationOption(self.start + by, self.end + by, *self[2:]) if by else self
