"""A glossary's target as the words that the search writes for it."""

from __future__ import annotations

from collections.abc import Callable

from ncode.corpus.vocabulary import Vocabulary
from ncode.text.preprocessing import Preprocessor
from ncode.text.tokens import CAPITALS, WORD


class TermSpelling:
    """`known` gives the model's target words."""

    def __init__(self, preprocessor: Preprocessor, known: Callable[[], Vocabulary]) -> None:
        self._preprocessor, self._known = preprocessor, known
        self._scanner = preprocessor.segmenter("target").scanner

    def words(self, text: str, term: str, target: str) -> tuple[str, ...]:
        """For the `term` where the source spells it as `text`. The writer gives a sentence its first capital."""
        if not target:
            return tuple(text.split()) if self._preprocessor.tokenized else (text,)
        if len(text) > 1 and text.isupper() and not term.isupper():
            target = self._preprocessor.target_side.casing.upper(target)
        elif text[0].islower() and term[0].isupper():
            target = self._as_inside_a_sentence(target)
        return tuple(target.split()) if self._preprocessor.tokenized else self._cut(target)

    def _as_inside_a_sentence(self, target: str) -> str:
        """Many glossaries begin every cell with a capital, which a name or a German noun must keep all the same."""
        first, space, rest = target.partition(" ")
        usual = self._preprocessor.target_side.casing.respelt[first.lower()]
        return usual + space + rest if first.istitle() and usual in self._known().numbers else target

    def _cut(self, target: str) -> tuple[str, ...]:
        """The language models read its words, unless they would not be put together as they are listed."""
        tokens = self._scanner.scan(target)[0]
        words = [token.text for token in tokens]
        written = list(words)
        self._preprocessor.elision.apply(written, {})
        is_plain = tokens and all(token.kind in (WORD, CAPITALS) for token in tokens)
        is_plain = is_plain and not (self._preprocessor.compounds and self._preprocessor.compounds.joins(words))
        if is_plain and "".join(map(str.__add__, self._preprocessor.spacing.gaps(words), written)) == target:
            return tuple(words)
        return (target,)
