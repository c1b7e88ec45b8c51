"""What the lattice expects of the translation, in the network's subwords (Stahlberg et al. 2017)."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Container, Sequence
from itertools import pairwise

from ncode import _native
from ncode.corpus.vocabulary import BEGIN, END
from ncode.decoder.constraints import copied_tokens, spellings_of
from ncode.lattice.lattice import Lattice
from ncode.pretrained.masking import Text
from ncode.pretrained.source import MaskedSource
from ncode.text.memo import Memo
from ncode.text.orthography.casing import capitalized
from ncode.text.segments import BRACKET, QUOTE
from ncode.text.sentence import Sentence
from ncode.text.tokens import CAPITALS, shape_word
from ncode.text.writing import initial_of

ORDER = 4
START = -1  # stands before the first subword
#: A path weighs exp(SHARPNESS * score). Expected counts below the least are left out.
SHARPNESS, LEAST_COUNT = 1.0, 0.04


class Steering:
    def __init__(
        self,
        graph: _native.SearchGraph,
        source: Sentence | Lattice,
        masked: MaskedSource,
        target_words: Sequence[str],
        text: Text,
    ) -> None:
        self._masked, self._target_words, self._text = masked, target_words, text
        self._spellings, self._origins = spellings_of(source), copied_tokens(source)
        self.begins_with_capital = masked.is_raw and initial_of(masked.tokens) in text.preprocessor.capital_after
        self._spelt = Memo(self._spell)
        ngrams, links = _native.posteriors(graph, SHARPNESS, LEAST_COUNT)
        #: For each position, the words that translate its token, with their posteriors.
        self.translations: list[dict[str, float]] = [defaultdict(float) for _ in masked.tokens]
        self._capitals = defaultdict[int, float](float)  # above 0 for a word that mostly translates capitals
        for (token, word), count in links:
            if (position := masked.positions.get(token)) is not None:
                self.translations[position][self._word(word)] += count
                is_loud = masked.tokens[position].kind == CAPITALS and not self._is_acronym(position)
                self._capitals[word] += count if is_loud else -count
        #: For the last subwords, up to `ORDER - 1` of them, the expected count of each that follows.
        self.following: dict[tuple[int, ...], dict[int, float]] = {(): {}}
        for words, count in ngrams:
            self._add(words, count)
        #: The subwords that should come even where the network doubts them.
        self.insisted: set[int] = set()

    def insist(self, words: Container[object]) -> None:
        self.insisted.update(*(subwords for (_, word), subwords in self._spelt.items() if word in words))

    def subwords(self, words: Sequence[int]) -> list[tuple[int, ...]]:
        """Those of each word of a path, and of its end."""
        return [self._spelt[pair] for pair in pairwise([BEGIN, *words, END])]

    def _add(self, words: Sequence[int], count: float) -> None:
        """The n-grams of subwords that begin in the second word and end in the last. The first sets the spacing."""
        if len(words) > 2 and words[2] == BEGIN:
            return
        spelt = list(map(self._spelt.__getitem__, pairwise(words)))
        subwords = sum(spelt, ())
        last_word = len(subwords) - len(spelt[-1])
        for first in range(max(last_word - ORDER + 1, 0), len(spelt[0])):
            for last in range(max(first, last_word), min(first + ORDER, len(subwords))):
                counts = self.following.setdefault(subwords[first:last], {})
                counts[subwords[last]] = counts.get(subwords[last], 0.0) + count

    def _spell(self, pair: tuple[int, int]) -> tuple[int, ...]:
        """A word's subwords after another word, as the network would write it."""
        (before, word), masked, subwords = pair, self._masked, self._text.subwords
        if word in (BEGIN, END):
            return (START if word == BEGIN else subwords.frame.end,)
        if (position := self._symbol_position(word)) is not None:
            return (masked.symbols[position],)
        text = self._word(word).upper() if self._capitals[word] > 0 else self._word(word)
        if before == BEGIN:
            text = " " + (capitalized(text) if self.begins_with_capital and word >= 0 else text)
        elif (position := self._symbol_position(before)) is None:
            text = self._text.gap[self._word(before), text] + text
        elif not self._clings(position):
            text = self._text.gap[shape_word(masked.tokens[position]), text] + text
        # What the vocabulary lacks is left out here only: it stays in the lattice's own translation.
        return subwords.target[text] or subwords.target["".join(filter(subwords.target.__getitem__, text))] or ()

    def _word(self, number: int) -> str:
        return self._target_words[number] if number >= 0 else self._spellings[~number]

    def _symbol_position(self, number: int) -> int | None:
        token = self._origins[~number] if number < 0 else None
        position = None if token is None else self._masked.positions.get(token)
        return position if position in self._masked.symbols else None

    def _clings(self, position: int) -> bool:
        """Whether no space follows a symbol: it opens a pair, or is an option like `--file=`."""
        token = self._masked.tokens[position]
        return token.word in "([{“" if token.kind in (BRACKET, QUOTE) else token.text.endswith("=")

    def _is_acronym(self, position: int) -> bool:
        conventions = self._text.preprocessor.conventions
        return bool(conventions and self._masked.tokens[position].text in conventions.acronyms)
