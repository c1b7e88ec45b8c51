"""Tokens as the network reads and writes them: text as it was written, with a symbol for each span and mark."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Container, Mapping, Sequence
from itertools import pairwise

from ncode.pretrained.subwords import MOST_SPANS, Subwords
from ncode.text.memo import Memo
from ncode.text.orthography.spacing import Spacing
from ncode.text.preprocessing import Preprocessor
from ncode.text.segments import BRACKET, QUOTE
from ncode.text.spans import PLACEHOLDER, SIGN, SPAN_SYMBOLS
from ncode.text.symbols import UNKNOWN_WORD
from ncode.text.tokens import WORD, Token, shape_word

_USUAL_SPACING = Spacing({})
_COUNTS = re.compile(r"%(?:\d+\$|\(\w+\))?[-+#0' *.\d]*[hljztL]*[diuf]")  # printf's placeholders for a number


class Text:
    """A model's knowledge of text, for the way between its words and the network's subwords."""

    def __init__(self, preprocessor: Preprocessor, subwords: Subwords, known: Container[str] = ()) -> None:
        self.preprocessor, self.subwords, self._known = preprocessor, subwords, known
        self._source, self._target = (preprocessor.segmenter(side).scanner for side in ("source", "target"))
        #: The space between two target words.
        self.gap = Memo[tuple[str, str], str](
            lambda words: " " if preprocessor.tokenized else preprocessor.spacing.gaps(words)[1]
        )

    def given(self, word: str) -> Token:
        """A word that someone else has cut."""
        return Token(word, WORD if word in self._known else UNKNOWN_WORD, " ", word)

    def respaced(self, tokens: Sequence[Token]) -> Sequence[Token]:
        """Words that were cut by someone else have lost their spacing, which a network of raw text expects."""
        if self.preprocessor.tokenized or not all(token.space for token in tokens[1:]):
            return tokens
        gaps = _USUAL_SPACING.gaps(list(map(shape_word, tokens)))
        return [token._replace(space=gap) for token, gap in zip(tokens, gaps, strict=True)]

    def holds_span(self, text: str) -> bool:
        return not text.isalpha() and any(map(is_span, self._source.scan(text)[0]))

    def joined(self, words: Sequence[str]) -> str:
        return words[0] + "".join(self.gap[pair] + pair[1] for pair in pairwise(words))

    def cut(self, text: str) -> list[Token]:
        """What the network wrote between two symbols."""
        if self.preprocessor.tokenized:
            return [Token(word, WORD, " ", word) for word in text.split()]
        if not text.startswith("-"):
            return self._target.scan(text)[0]
        ending, space, rest = text.partition(" ")  # of a compound that begins with a symbol, and so no option
        words = self._target.side.tokenizer.cut(ending)
        return [*(Token(word, WORD, "", word) for word in words), *self._target.scan(space + rest)[0]]


def is_span(token: Token) -> bool:
    return token.kind in SPAN_SYMBOLS or token.kind == SIGN


def span_symbols(tokens: Sequence[Token], positions: Sequence[int]) -> dict[int, str] | None:
    """A symbol of its own for each of these tokens, or None if there are too many."""
    symbols, counts = {}, Counter[str]()
    for position in positions:
        token = tokens[position]
        kind = token.kind.strip("⟨⟩") if is_span(token) else "name"
        if token.kind == PLACEHOLDER and _COUNTS.fullmatch(token.text):
            kind = "number"  # so that the noun after it takes the plural
        if counts[kind] == MOST_SPANS:
            return None
        symbols[position] = f"⟨{kind} {counts[kind]}⟩"
        counts[kind] += 1
    return symbols


def mark_symbols(tokens: Sequence[Token]) -> dict[int, str]:
    return {position: f"⟨{token.word}⟩" for position, token in enumerate(tokens) if token.kind in (BRACKET, QUOTE)}


def encode(
    tokens: Sequence[Token], symbols: Mapping[int, str], subwords: Subwords, side: str
) -> list[tuple[int, ...]] | None:
    """Each token's subwords, or None if one cannot be spelt."""
    spell = subwords.source if side == "source" else subwords.target
    encoded: list[tuple[int, ...]] = []
    for position, token in enumerate(tokens):
        if position in symbols:
            encoded.append((subwords.numbers[symbols[position]],))
            continue
        # Spaces inside a pair of marks are a matter of style, which the writer sees to.
        spaced = not position or (bool(token.space) and symbols.get(position - 1) != "⟨“⟩")
        if (numbers := spell[" " * spaced + token.text]) is None:
            return None
        encoded.append(numbers)
    return encoded


def encode_pair(
    source: Sequence[Token], target: Sequence[Token], subwords: Subwords
) -> tuple[list[int], list[int]] | None:
    """A training pair. Only the spans that both sides have become symbols."""
    free = [position for position, token in enumerate(target) if is_span(token)]
    partners = {}
    for position, token in enumerate(source):
        if is_span(token) and (same := [other for other in free if _key(target[other]) == _key(token)]):
            partners[position] = same[0]
            free.remove(same[0])
    if (symbols := span_symbols(source, list(partners))) is None:
        return None
    copies = {partners[position]: symbol for position, symbol in symbols.items()}
    sources = encode(source, symbols | mark_symbols(source), subwords, "source")
    targets = encode(target, copies | mark_symbols(target), subwords, "target")
    if not sources or not targets:
        return None
    return [number for word in sources for number in word], [number for word in targets for number in word]


def _key(token: Token) -> str:
    """What a span keeps in a translation: a number may change its separators, and `%s` may become `%2$s`."""
    if token.kind == PLACEHOLDER:
        return re.sub(r"(?<=%)\d+\$", "", token.text)
    return re.sub(r"(?<=\d)[.,\s](?=\d)|\s", "", token.text)
