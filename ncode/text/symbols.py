"""The tokens that a translation copies, and the words that stand for them in a model."""

from __future__ import annotations

from collections.abc import Sequence

from ncode.text.markup import CLOSE_QUOTE, OPEN_QUOTE
from ncode.text.orthography.tokenizer import KINDS
from ncode.text.segments import BRACKET, BRACKET_SYMBOLS, QUOTE
from ncode.text.spans import NAME, OPTION, PLACEHOLDER, SIGN, SPAN_SYMBOLS
from ncode.text.tokens import Token

#: Further kinds of token: a word that the model does not know; a quotation mark that it translates like a word.
UNKNOWN_WORD, FREE_QUOTE = "unknown", "free quote"
#: The kinds of token that are copied.
COPIED = SPAN_SYMBOLS | {UNKNOWN_WORD, SIGN, BRACKET, QUOTE}
#: Marks that stay between their neighbours, spaced as in the source, since no language has a rule for them.
OPERATORS = frozenset("/\\=*#|<>+~^&@")
#: The target words that come only as copies.
SYMBOLS = SPAN_SYMBOLS | BRACKET_SYMBOLS | {OPEN_QUOTE, CLOSE_QUOTE}


def symbol_of(kind: str, word: str) -> str:
    """The model's word for a token."""
    return kind if kind in SPAN_SYMBOLS else NAME if kind == UNKNOWN_WORD else word


def has_letter(text: str) -> bool:
    """Or a digit."""
    return text.isalnum() or any(map(str.isalnum, text))


def is_glued(tokens: Sequence[Token], position: int) -> bool:
    """Whether a token and the one before it are written as one thing, like `%dkB` or `--file=NAME`."""
    left, right = tokens[position - 1], tokens[position]
    if right.space or not (left.kind in (PLACEHOLDER, OPTION) or right.kind in (PLACEHOLDER, OPTION)):
        return False
    return all(token.kind in SPAN_SYMBOLS or KINDS[ord(token.text[0])] in "a0" for token in (left, right))
