"""Which unknown words get guesses, and the options that those become."""

from __future__ import annotations

import json
import math
import unicodedata
from collections.abc import Collection, Iterator, Sequence
from typing import Any

from ncode import _native
from ncode.corpus.vocabulary import Vocabulary
from ncode.decoder.tuple_engine import Parts
from ncode.lazy import cached_property
from ncode.settings.schema import Settings
from ncode.storage.folder import GUESSES, TRANSLITERATOR
from ncode.text.memo import Memo
from ncode.text.orthography.side import script_of
from ncode.text.symbols import UNKNOWN_WORD
from ncode.text.tokens import WORD, Token
from ncode.text.translation_options import PARTS, STEM, TRANSLITERATION, TranslationOption
from ncode.translation.guessing.transliteration import Transliterator

LONGEST_WORD, MOST_OPTIONS = 48, 8
LEAST = 0.03  # a guess must be more probable, by so much, than that the word stays as it is
MARGIN = 1.0  # nats behind the best guess. The language models would take a worse one for being short or common


def class_of(word: str) -> str:
    """Its script and whether it has a capital; or nothing for what is no ordinary word, as `x86`, `GNU` or `iPod`."""
    pieces = word.split("-")
    if len(word) > LONGEST_WORD or not all(piece[:1].isalpha() and piece[1:] == piece[1:].lower() for piece in pieces):
        return ""
    if not word.isalpha() and any(unicodedata.category(c)[0] not in "LM" for piece in pieces for c in piece):
        return ""
    return f"{script_of(word[0])} {'capital' if word[0].isupper() else 'small'}"


def shape_of_cut(sizes: Sequence[int]) -> str:
    """Cuts into equally many parts, of which the shortest is as long, are equally reliable."""
    return f"{len(sizes)} parts {min(*sizes, 5)}"


class Guesser:
    """It opens the model's `parts` when the first unknown word comes."""

    def __init__(self, parts: Parts, source: Vocabulary, target_words: Sequence[str], kinds: Collection[str]) -> None:
        self._parts, self._words, self._kinds = parts, (source, target_words), kinds
        self._untaught = frozenset(source.words[number] for number in parts[GUESSES]["untaught"])
        self._options = Memo(self._guess)

    @classmethod
    def of(cls, parts: Parts, source: Vocabulary, target_words: Sequence[str], settings: Settings) -> Guesser | None:
        """If the model has its parts and guesses are wanted."""
        kinds = settings["unknown.guesses"]
        return cls(parts, source, target_words, kinds) if kinds and GUESSES in parts else None

    def __call__(self, token: Token) -> Sequence[TranslationOption]:
        """The guesses at a token, as if it stood first."""
        is_unknown = token.kind == UNKNOWN_WORD or (token.kind == WORD and token.word in self._untaught)
        return self._options[token.text] if is_unknown and len(token.text) <= LONGEST_WORD else ()

    def _guess(self, word: str) -> list[TranslationOption]:
        if not (word_class := class_of(word)) or word in self._target:
            return []
        least = math.log(LEAST + self._facts["copied"])
        best: dict[tuple[str, ...], TranslationOption] = {}
        for option in sorted(self._every_option(word, word_class), key=lambda option: -option.score):
            if option.score >= least and " ".join(option.words) != word.lower().replace("-", " "):
                best.setdefault(option.words, option)
        options = list(best.values())[:MOST_OPTIONS]
        return [option for option in options if option.score >= options[0].score - MARGIN]

    def _every_option(self, word: str, word_class: str) -> Iterator[TranslationOption]:
        if word_class in self._facts["translated"]:
            for probability, target, origin, _ in self._reader.by_stem(word.lower()) if STEM in self._kinds else ():
                yield TranslationOption(0, 1, target, STEM, origin[0], math.log(probability))
            for product, target, origin, sizes in self._reader.by_parts(word.lower()) if PARTS in self._kinds else ():
                if probability := product * self._facts["reliability"].get(shape_of_cut(sizes), 0):
                    yield TranslationOption(0, 1, target, PARTS, " + ".join(origin), math.log(min(probability, 1)))
        if TRANSLITERATION in self._kinds and TRANSLITERATOR in self._parts:
            for spelling, score in self._transliterator.spellings(word, word_class):
                yield TranslationOption(0, 1, (spelling,), TRANSLITERATION, word, score)

    @cached_property
    def _facts(self) -> Any:
        return json.loads(bytes(self._parts[GUESSES]["json"]))

    @cached_property
    def _target(self) -> frozenset[str]:
        return frozenset(self._words[1])

    @cached_property
    def _reader(self) -> _native.WordReader:
        (source, target), reliability = self._words, self._facts["reliability"]
        return _native.WordReader(self._parts[GUESSES], source.words, source.numbers, target, self._target, reliability)

    @cached_property
    def _transliterator(self) -> Transliterator:
        return Transliterator(self._parts[TRANSLITERATOR])
