"""A source as the network reads it, and the order in which its symbols may be written."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from ncode.decoder.constraints import ConstrainedSentence, options_of
from ncode.lattice.lattice import Lattice, tokens_of
from ncode.pretrained.masking import Text, encode, is_span, mark_symbols, span_symbols
from ncode.text.memo import Memo
from ncode.text.segments import Zone
from ncode.text.sentence import Sentence
from ncode.text.symbols import UNKNOWN_WORD, has_letter
from ncode.text.tokens import WORD, Token
from ncode.text.translation_options import GLOSSARY, TranslationOption

Range = tuple[int, int]


class Unreadable(Exception):
    """The network cannot take this source, so the lattice translates it alone."""


class MaskedSource:
    """`path` holds the tokens that are read: all of a sentence's, or some arcs of a lattice. Positions count those."""

    def __init__(self, source: Sentence | Lattice, path: Sequence[int], text: Text) -> None:
        self.path, self.positions = path, {token: position for position, token in enumerate(path)}
        self.words = [tokens_of(source)[token] for token in path]
        written = source if isinstance(source, ConstrainedSentence) and source.tokens else ConstrainedSentence(())
        self.is_raw = bool(written.tokens)
        self.tokens = written.tokens or [text.given(word) for word in self.words]
        self.pairs: Sequence[Zone] = written.pairs
        if any(start < 0 or end > len(path) for start, end, _ in self.pairs):  # it is a part of a long sentence
            raise Unreadable
        #: For each term of a glossary, its listed translations.
        self.terms: dict[Range, list[TranslationOption]] = {}
        for option in options_of(source):
            if option.kind == GLOSSARY and (start := self.positions.get(option.start)) is not None:
                self.terms.setdefault((start, start + option.end - option.start), []).append(option)
        self.in_terms = {position for term in self.terms for position in range(*term)}
        symbols = self._symbols(text)
        #: For each token that is copied, its symbol's subword.
        self.symbols = {position: text.subwords.numbers[symbol] for position, symbol in sorted(symbols.items())}
        if (encoded := encode(self._with_terms(text), symbols, text.subwords, "source")) is None:
            raise Unreadable
        self.subwords = [number for word in encoded for number in word]
        #: For each subword, the position of its token.
        self.owners = [position for position, word in enumerate(encoded) for _ in word]
        self.order = SymbolOrder(self.symbols, written.zones, written.precedences)

    def is_unknown(self, position: int) -> bool:
        return self.tokens[position].kind == UNKNOWN_WORD

    def _symbols(self, text: Text) -> dict[int, str]:
        marks = mark_symbols(self.tokens)
        if any(option.copies for options in self.terms.values() for option in options) or marks.keys() & self.in_terms:
            raise Unreadable
        free = [
            position for position in range(len(self.tokens)) if position not in marks and position not in self.in_terms
        ]
        symbols = span_symbols(self.tokens, [position for position in free if self._is_copied(position, text)])
        if symbols is None or (len(symbols) == len(free) and not self.terms):
            raise Unreadable
        return symbols | marks

    def _is_copied(self, position: int, text: Text) -> bool:
        """Words that only the lattice does not know are the network's to translate, if it can spell them."""
        token = self.tokens[position]
        if is_span(token):
            return True
        if token.kind == UNKNOWN_WORD and self.is_raw and text.holds_span(token.text):  # a run, such as `5 furlongs`
            return True
        return text.subwords.source[token.text] is None and (token.kind == UNKNOWN_WORD or not has_letter(token.text))

    def _with_terms(self, text: Text) -> list[Token]:
        """A term is read in the target language. Networks copy such words, and inflect the others around them."""
        tokens = list(text.respaced(self.tokens))
        for (start, end), options in self.terms.items():
            term = text.joined(options[0].words)
            tokens[start:end] = [
                Token(term, WORD, tokens[start].space, term),
                *[Token("", WORD, "", "")] * (end - start - 1),
            ]
        return tokens


class SymbolOrder:
    """The lattice's zones and precedences, for symbols alone. A state has a bit for each position that was written."""

    def __init__(
        self, symbols: Mapping[int, int], zones: Sequence[Range], precedences: Sequence[tuple[int, int, int, int]]
    ) -> None:
        self._symbols, self.complete = symbols, sum(1 << position for position in symbols)
        self._zones = [self._bits(*zone) for zone in zones]
        self._precedences = [(self._bits(a, b), self._bits(c, d)) for a, b, c, d in precedences]
        #: For a state, each subword that may come next, with the position that it copies.
        self.allowed = Memo(self._allowed)

    def _bits(self, start: int, end: int) -> int:
        return self.complete & ((1 << end) - (1 << start))

    def _allowed(self, written: int) -> dict[int, int]:
        free = self.complete & ~written
        for zone in self._zones:
            if zone & written and zone & ~written:
                free &= zone
        for earlier, later in self._precedences:
            if earlier & ~written:
                free &= ~later
        # Of two marks that are alike, the first is taken.
        return {
            subword: position for position, subword in reversed(list(self._symbols.items())) if free >> position & 1
        }
