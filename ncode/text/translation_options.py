"""Translations that come with a source, as with Moses's XML markup: terms, corrections and guesses."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

#: The kinds of option. A glossary's are the only translations of their tokens; the others compete with the model's.
GLOSSARY, CORRECTION, STEM, PARTS, TRANSLITERATION = "glossary", "correction", "stem", "parts", "transliteration"
GUESSES = (STEM, PARTS, TRANSLITERATION)
#: The features of options and their weights before tuning, in the order of `TranslationOption.scores`.
WEIGHTS = {"correction": 1.0, "guess": 0.3, "guess_probability": 0.7, "transliteration": -1.0}


class TranslationOption(NamedTuple):
    start: int  # tokens
    end: int
    words: tuple[str, ...]
    kind: str
    origin: str = ""  # what an explanation says it came from
    score: float = 0.0
    copies: tuple[tuple[int, int], ...] = ()  # places among the words, each with the token it copies, from `start`
    synonym: int = 0  # a source word that the corpus translates so, and which the models read in place of the token

    @property
    def scores(self) -> tuple[float, float, float, float]:
        if self.kind in GUESSES:
            return 0.0, len(self.words) * (self.kind != TRANSLITERATION), self.score, self.kind == TRANSLITERATION
        return self.score, 0.0, 0.0, 0.0

    def spelt(self, tokens: Sequence[str]) -> list[str]:
        """Its words, with each copy as the source spells it."""
        words = list(self.words)
        for place, token in self.copies:
            words[place] = tokens[self.start + token]
        return words

    def moved(self, by: int) -> TranslationOption:
        return TranslationOption(self.start + by, self.end + by, *self[2:]) if by else self
