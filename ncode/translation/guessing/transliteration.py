"""Spelling a name as the target does, with a joint n-gram model over characters and the runs that they give."""

from __future__ import annotations

import heapq
import json
import math
from collections.abc import Mapping
from typing import Any

from ncode.corpus.vocabulary import END, RESERVED
from ncode.lm.model import load
from ncode.text.characters import characters_of, joined

BEAM, SPELLINGS = 12, 3


class Transliterator:
    """The arrays are those of the n-gram model, and `json`, which `training/guessing/mining.py` describes."""

    def __init__(self, arrays: Mapping[str, Any]) -> None:
        values = json.loads(bytes(arrays["json"]))
        self._model = load({name: array for name, array in arrays.items() if name != "json"})
        self._background: Mapping[str, float] = values["background"]
        self._classes: Mapping[str, tuple[float, bool]] = values["classes"]
        self._runs: dict[str, list[tuple[int, str]]] = {}
        for number, (character, run) in enumerate(values["tuples"], RESERVED):
            self._runs.setdefault(character, []).append((number, run))

    def spellings(self, word: str, word_class: str) -> list[tuple[str, float]]:
        """Each with the log probability that the word is one to transliterate, and that it is spelt so."""
        characters = characters_of(word.lower())
        if word_class not in self._classes or not all(character in self._runs for character in characters):
            return []
        step, beam = self._model.step, [(0.0, "", self._model.begin)]
        for character in characters:
            longer = (
                (score + gain, text + run, onward)
                for score, text, state in beam
                for number, run in self._runs[character]
                for gain, onward in [step(state, number)]
            )
            beam = heapq.nlargest(BEAM, longer)
        ended = [(score + step(state, END)[0], text) for score, text, state in beam]
        share, has_capital = self._classes[word_class]
        background = sum(self._background[character] for character in (*characters, ""))
        top = max(background, *(score for score, _ in ended))
        masses: dict[str, float] = {}
        for score, text in ended:
            masses[text] = masses.get(text, 0) + share * math.exp(score - top)
        total = sum(masses.values()) + (1 - share) * math.exp(background - top)
        best = heapq.nlargest(SPELLINGS, ((mass, joined(text)) for text, mass in masses.items() if text and mass))
        return [(text.capitalize() if has_capital else text, math.log(mass / total)) for mass, text in best]
