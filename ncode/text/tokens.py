"""A line as tokens that know their kind and the white space before them, so that the line can be put together again."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ncode.text.memo import Memo
from ncode.text.message import ClosingTag, Inline, MessageText, OpeningTag, parts_of
from ncode.text.orthography.casing import SENTENCE_ENDS
from ncode.text.orthography.side import Side, script_of
from ncode.text.orthography.tokenizer import KINDS
from ncode.text.spans import (
    ESCAPED_APOSTROPHE,
    MARK,
    NAME,
    NUMBER,
    OPTION,
    PLACEHOLDER,
    SIGN,
    SPAN_SYMBOLS,
    TAG,
    narrow_spans,
    wide_spans,
)

#: Besides the kinds of span: an ordinary word; a sentence's end; a word in capitals.
WORD, END, CAPITALS = "", "end", "capitals"
_ZERO_WIDTH_SPACE = "\u200b"
#: What stands for a space, and for a zero-width one, inside a script that is written without them.
GAPS = {" ": "␣", _ZERO_WIDTH_SPACE: "␢"}

_MARKS = "()[]{}（）【】〔〕\"'`“”„‘’‚«»‹›「」『』"
_KINDS_OF_MARKS = dict.fromkeys(_MARKS, MARK) | dict.fromkeys(SENTENCE_ENDS, END)
_CHUNKS = re.compile(r"\s*+\S+|\s+")
# The soft hyphen, direction marks and the word joiner.
_INVISIBLE = re.compile("[\xad\u061c\u200e\u200f\u202a-\u202e\u2060\u2066-\u2069\ufeff]")
_NAME_WITH_APOSTROPHE = re.compile(r"(?<!\w)[^\W\d_a-z]['’][^\W\d_a-z][a-z]\w*")
_DASH = re.compile(r"--?(?=['\")]*$)")  # between spaces, which a hyphen is not
_UNSPACED_AS_SPACE = Memo[int, str](lambda code: " " if KINDS[code] == "C" else chr(code))
_LONGEST_PHRASE = 6
#: Longer texts are not remembered, since they seldom come again and would fill the memory.
LONGEST_REMEMBERED = 60
#: The words of a message's own tags, which pair up and keep their order as written tags do.
_TAG_WORDS = {OpeningTag: "<_inline>", ClosingTag: "</_inline>"}


class Token(NamedTuple):
    text: str  # as it was written
    kind: str
    space: str  # before it
    word: str  # as the model spells it


class Scanner:
    """Cuts one language's lines. Without `verbatim` it finds no spans; those in `rewritten` are words."""

    def __init__(
        self, side: Side, verbatim: bool = True, pattern: str = "", rewritten: frozenset[str] = frozenset()
    ) -> None:
        self.side, self._verbatim, self.rewritten = side, verbatim, rewritten
        self._pattern = re.compile(pattern) if pattern else None
        self._chunks = Memo(self._cut, lambda chunk: len(chunk) < LONGEST_REMEMBERED)
        self._kinds_by_initial = Memo(self._kind_by_initial)

    def scan(self, line: str) -> tuple[list[Token], str]:
        """The tokens, and the white space after the last."""
        tokens: list[Token] = []
        if isinstance(line, MessageText):
            space = ""
            for part in parts_of(line):
                if isinstance(part, Inline):
                    tag = _TAG_WORDS.get(type(part))
                    tokens.append(Token(part, TAG if tag else PLACEHOLDER, space, tag or str(part)))
                    space = ""
                else:
                    space = self._add_text(part, tokens)
        else:
            space = self._add_text(line, tokens)
        if self.side.phrases:
            tokens = list(self._with_phrases(tokens))
        return list(_with_gaps(tokens)) if self.side.keeps_gaps else tokens, space

    def given(self, words: Sequence[str], spaces: Sequence[str]) -> list[Token]:
        """Words that someone else has cut stay as they are; one that is a single span is copied."""
        tokens = []
        for word, space in zip(words, spaces, strict=True):
            found = self.scan(word)[0] if not (word.isascii() and word.islower() and word.isalpha()) else ()
            kinds = {token.kind for token in found}
            if word in SPAN_SYMBOLS:
                tokens.append(Token(word, word, space, word))
            elif TAG in kinds or PLACEHOLDER in kinds or (len(found) == 1 and kinds <= SPAN_SYMBOLS):
                tokens.append(
                    Token(
                        word, found[0].kind if kinds <= SPAN_SYMBOLS and len(found) == 1 else PLACEHOLDER, space, word
                    )
                )
            else:
                tokens.append(self.word(word, space))
        return tokens

    def word(self, text: str, space: str) -> Token:
        if (kind := self._kinds_by_initial[text[0]]) and text not in self.rewritten and text not in GAPS.values():
            return Token(text, kind, space, text)
        kind = CAPITALS if len(text) > 1 and text.isupper() else _KINDS_OF_MARKS.get(text, WORD)
        return Token(text, kind, space, self.side.casing.respelt[text])

    def _kind_by_initial(self, initial: str) -> str:
        """Emoji, and words in a script that is not the language's own, are copied."""
        if self._verbatim and unicodedata.category(initial) == "So":
            return SIGN
        is_foreign = self.side.scripts and initial.isalpha() and script_of(initial) not in self.side.scripts
        return NAME if self._verbatim and is_foreign else WORD

    def _span(self, text: str, kind: str, space: str) -> Token:
        return (
            self.word(text, space)
            if text in self.rewritten and not _DASH.match(text)
            else Token(text, kind, space, text)
        )

    def _add_text(self, text: str, tokens: list[Token]) -> str:
        """Returns the white space at the end."""
        if not text.isascii():
            text = _INVISIBLE.sub("", text)
        if "'" in text and self._verbatim:
            text = ESCAPED_APOSTROPHE.sub("'", text)
        done = 0
        for start, end, kind in wide_spans(text, self._pattern) if self._verbatim else ():
            space = self._add_chunks(text[done:start], tokens)
            tokens.append(self._span(text[start:end], kind, space))
            done = end
        return self._add_chunks(text[done:], tokens)

    def _add_chunks(self, text: str, tokens: list[Token]) -> str:
        body, chunks = text.rstrip(), self._chunks
        is_plainly_spaced = body.isprintable() and "  " not in body  # then no pattern is needed, which is quicker
        for chunk in body.replace(" ", "\n ").splitlines() if is_plainly_spaced else _CHUNKS.findall(body):
            tokens += chunks[chunk]
        return text[len(body) :]

    def _cut(self, spaced: str) -> tuple[Token, ...]:
        """A text without white space, but for that at its start."""
        chunk = spaced.lstrip()
        space = spaced[: len(spaced) - len(chunk)]
        if chunk.isascii() and chunk.isalpha() and chunk[1:].islower() and not self.side.contractions.expanded:
            return (self.word(chunk, space),)
        tokens: list[Token] = []
        done = 0
        for start, end, kind in self._spans(chunk, bool(space)):
            space = self._add_words(chunk[done:start], space, tokens)
            tokens.append(self._span(chunk[start:end], kind, space))
            space, done = "", end
        self._add_words(chunk[done:], space, tokens)
        return tuple(tokens)

    def _add_words(self, text: str, space: str, tokens: list[Token]) -> str:
        """Returns the space that is left for the next token."""
        contractions = self.side.contractions
        for number, piece in enumerate(text.split(_ZERO_WIDTH_SPACE)):
            space = space or _ZERO_WIDTH_SPACE * (number > 0)
            for word in self.side.tokenizer.cut(piece) if piece else ():
                for part in contractions.expand([word]) if contractions.expanded else (word,):
                    tokens.append(self.word(part, space))
                    space = " "
                space = ""
        return space

    def _spans(self, chunk: str, is_spaced: bool) -> list[tuple[int, int, str]]:
        if self._verbatim and is_spaced and (dash := _DASH.match(chunk)):
            return [(0, dash.end(), SIGN)]
        if not self._verbatim or (chunk.isalpha() and chunk[1:].islower()):
            return []
        spans = narrow_spans(chunk if chunk.isascii() else chunk.translate(_UNSPACED_AS_SPACE))
        if spans and self.side.tokenizer.is_whole(chunk):  # a treebank's word, such as e.g., unless it is code
            return [span for span in spans if span in ((0, len(chunk), PLACEHOLDER), (0, len(chunk), OPTION))]
        if not spans and not self.side.tokenizer.elides and ("'" in chunk or "’" in chunk):
            return [(*match.span(), NAME) for match in _NAME_WITH_APOSTROPHE.finditer(chunk)]
        return spans

    def _with_phrases(self, tokens: list[Token]) -> Iterator[Token]:
        """Treebanks have words with spaces inside."""
        start = 0
        while start < len(tokens):
            phrases = (
                (end, " ".join(token.text for token in tokens[start:end]))
                for end in range(min(start + _LONGEST_PHRASE, len(tokens)), start + 1, -1)
            )
            end, text = next((found for found in phrases if found[1].lower() in self.side.phrases), (start + 1, ""))
            yield self.word(text, tokens[start].space) if text else tokens[start]
            start = end


def _with_gaps(tokens: list[Token]) -> Iterator[Token]:
    unspaced = False
    for token in tokens:
        before, unspaced = unspaced, token.text.translate(KINDS)[0] == "C"
        if before and unspaced and token.space:
            gap = GAPS.get(token.space, GAPS[" "])
            yield Token(gap, WORD, "", gap)
            token = token._replace(space="")
        yield token


def shape_word(token: Token) -> str:
    """What a token is spaced like."""
    return "0" if token.kind == NUMBER else "a" if token.kind in SPAN_SYMBOLS else token.word
