"""A source and its constraints in a model's numbers, as the native searches take them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import count
from typing import Any, cast

from ncode import _native
from ncode.corpus.vocabulary import UNKNOWN, Vocabulary
from ncode.decoder.constraints import ConstrainedLattice, ConstrainedSentence, final_stop
from ncode.decoder.layers import Layer
from ncode.lattice.lattice import Lattice, tokens_of
from ncode.lazy import cached_property
from ncode.text.memo import Memo
from ncode.text.sentence import Sentence
from ncode.text.spans import PLACEHOLDER, SIGN
from ncode.text.symbols import has_letter, symbol_of

_SYMBOL = 2  # as in `Evidence::Kind`, after a sign and a word
_COMMONEST_PLACEHOLDER = "%s"  # a model without symbols may know it as a word


class SourceEncoder:
    """`evidence` comes from `ncode.alignment.lexical_constraints`. `symbols` is None for a model of tokenised text."""

    def __init__(
        self,
        source: Vocabulary,
        target_words: Sequence[str],
        evidence: Mapping[str, memoryview] | None = None,
        symbols: frozenset[str] | None = None,
        layers: Sequence[Layer] = (),
        keeps_stop: bool = False,
    ) -> None:
        self._source, self._target_words, self.layers = source, target_words, layers
        self._keeps_stop = keeps_stop
        #: The spelling of each word that a search may write: the vocabulary's, and then the layers' new ones.
        self.target_words = (
            [*target_words, *(w for each in layers for w in each.target_words)] if layers else target_words
        )
        self._stand_ins, self._target_numbers = Memo(self._stand_in), Memo(self._target_number)
        kinds = bytearray(map(str.isalnum, target_words) if symbols is not None else ())
        number = -1
        while (number := kinds.find(0, number + 1)) >= 0:  # the few that are not all letters; this starts quickly
            kinds[number] = has_letter(target_words[number])
        for symbol in symbols or ():
            if number := self._target_numbers[symbol]:
                kinds[number] = _SYMBOL
        self._arrays = evidence, cast(Any, memoryview(kinds))  # the native evidence only points into these
        self._evidence = _native.Evidence(*self._arrays)

    def encode(self, source: Sentence | Lattice) -> tuple[list[int], _native.Constraints]:
        words, constraints = self._encode(source)
        for layer in self.layers:
            layer.add_options(source, words, constraints)
        return words, constraints

    def _encode(self, source: Sentence | Lattice) -> tuple[list[int], _native.Constraints]:
        tokens = tokens_of(source)
        words, is_sentence = self._source.encode(tokens), isinstance(source, Sentence)
        if not isinstance(source, ConstrainedSentence | ConstrainedLattice):
            return words, _native.Constraints(self._evidence, words, (), (), (), is_sentence)
        for option in source.options:
            words[option.start] = option.synonym or words[option.start]
        lexical = []
        for position, to_write, kind in source.lexical:
            symbol = UNKNOWN
            if kind:
                words[position], symbol = self._stand_ins[kind, tokens[position]]
            lexical.append((position, to_write, symbol))
        order = (source.zones, source.precedences) if isinstance(source, ConstrainedSentence) else ((), ())
        if self._keeps_stop and (stop := final_stop(source)):
            order = order[0], [*order[1], stop]
        constraints = _native.Constraints(self._evidence, words, lexical, *order, is_sentence)
        for option in source.options:
            target = [self._option_numbers.get(word, UNKNOWN) for word in option.words]
            known = [word if word < len(self._target_words) else UNKNOWN for word in target]
            for place, _ in option.copies:
                known[place] = UNKNOWN
            if option.scored_as:
                target = [self._option_numbers.get(word, UNKNOWN) for word in option.scored_as]
            constraints.add_option(option.start, option.end, target, known, option.scores)
        return words, constraints

    @cached_property
    def _option_numbers(self) -> Mapping[str, int]:
        return dict(zip(self.target_words, count()))

    def _target_number(self, word: str) -> int:
        """Few words are asked for, so this starts more quickly than a table of all."""
        try:
            return self._target_words.index(word)
        except ValueError:
            return UNKNOWN

    def _stand_in(self, token: tuple[str, str]) -> tuple[int, int]:
        """The source and the target word that a copied token is scored as, from its kind and spelling."""
        kind, word = token
        spellings = [] if kind == SIGN else [symbol_of(kind, word)]
        for spelling in [*spellings, word, _COMMONEST_PLACEHOLDER] if kind == PLACEHOLDER else spellings:
            if (number := self._source.numbers.get(spelling)) and (symbol := self._target_numbers[spelling]):
                return number, symbol
        return UNKNOWN, UNKNOWN
