"""A layer: aligned pairs on top of a trained model, whose phrases and near matches become translation options.

The user's own corpus is one, and the corrections are another. `native/layers` does the work for each source.
"""

from __future__ import annotations

import zlib
from array import array
from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import accumulate, chain, repeat
from typing import Any, NamedTuple

from ncode import _native
from ncode.corpus.vocabulary import END, RESERVED, UNKNOWN, Vocabulary
from ncode.decoder.constraints import ConstrainedSentence
from ncode.lattice.lattice import Lattice, tokens_of
from ncode.text.memo import Memo
from ncode.text.sentence import Sentence
from ncode.text.symbols import SYMBOLS, UNKNOWN_WORD, symbol_of
from ncode.text.tokens import LONGEST_REMEMBERED, Token

_NO_LINKS = array("i", [2**31 - 1, -1])


class AlignedPair(NamedTuple):
    """A sentence and its translation, in a model's words."""

    number: int  # of the user's pair that it is, or is a part of
    source: Sequence[str]
    target: Sequence[str]
    links: Sequence[Sequence[int]] = ()  # sorted
    spellings: Sequence[str] = ()  # of the source's words, as they were written
    emphasis: Sequence[float] = ()  # of a correction: for each target word, how surely a person put it there


def layer_arrays(pairs: Sequence[AlignedPair], targets: Vocabulary, known: int, is_raw: bool) -> dict[str, memoryview]:
    """`targets` gets the new target words, after the `known` ones. This needs no NumPy, as old models do it at load.

    Each side is its sentences in a row, between boundaries, with a suffix array, and for each word the first and the
    last place that it is linked to.
    """
    spelt = dict.fromkeys(chain.from_iterable(pair.source for pair in pairs))
    sources = Vocabulary(dict.fromkeys(map(str.lower, spelt)))
    for word in dict.fromkeys(chain.from_iterable(pair.target for pair in pairs)):
        targets.add(word)
    source = _in_a_row("i", (sources.encode(map(str.lower, pair.source)) for pair in pairs), END)
    target = _in_a_row("i", (targets.encode(pair.target) for pair in pairs), END)
    starts = array("i", accumulate((len(pair.source) + 1 for pair in pairs), initial=0))
    source_links, target_links, target_start = _NO_LINKS * len(source), _NO_LINKS * len(target), 0
    for pair, source_start in zip(pairs, starts, strict=False):
        for i, j in pair.links:
            i, j = 2 * (source_start + 1 + i), 2 * (target_start + 1 + j)
            if source_links[i + 1] < 0:
                source_links[i] = j // 2
            if target_links[j + 1] < 0:
                target_links[j] = i // 2
            source_links[i + 1], target_links[j + 1] = j // 2, i // 2
        target_start += len(pair.target) + 1
    sentences = chain.from_iterable(repeat(number, len(pair.source) + 1) for number, pair in enumerate(pairs))
    hashes = Memo(_hash)
    arrays: dict[str, array[Any]] = {
        **{"source": source, "source_links": source_links, "target": target, "target_links": target_links},
        "spellings": _in_a_row("i", (map(hashes.__getitem__, pair.spellings or pair.source) for pair in pairs), 0),
        "sentences": array("i", [*sentences, len(pairs) - 1]),
        "starts": starts,
        "numbers": array("i", (pair.number for pair in pairs)),
        "emphasis": _in_a_row("f", (pair.emphasis for pair in pairs), 0) if pairs[0].emphasis else array("f"),
        "symbols": array("i", sorted(filter(None, targets.encode(SYMBOLS if is_raw else ())))),
    }
    views = {name: memoryview(values) for name, values in arrays.items()}
    for side in ("source", "target"):
        views[f"{side}_order"] = memoryview(_native.suffix_order(views[side])).cast("i")  # type: ignore[arg-type]
    words = {"source_words": spelt, "target_words": targets.words[known:]}
    return views | {name: memoryview("".join(f"{word}\n" for word in each).encode()) for name, each in words.items()}


def _in_a_row(kind: str, sentences: Iterable[Iterable[float]], boundary: int) -> array[Any]:
    row: list[float] = [boundary]
    for sentence in sentences:
        row += (*sentence, boundary)
    return array(kind, row)


class Layer:
    """`pair` gives a pair by its number. The `lexicon` is the base's, whose target vocabulary has `base_size` words."""

    def __init__(
        self,
        arrays: Mapping[str, memoryview],
        pair: Callable[[int], tuple[str, str]],
        is_corrections: bool,
        lexicon: Mapping[str, memoryview] | None,
        base_size: int,
        number: int,
    ) -> None:
        self._arrays, self._pair, self.is_corrections = arrays, pair, is_corrections
        self._lexicon = lexicon  # the native layer only points into the arrays
        self._native = _native.Layer(dict(arrays), lexicon, base_size, number)
        #: All its source words, and the target words that the layers below it lack.
        self.source_words, self.target_words = (
            str(arrays[f"{side}_words"], "utf-8").split("\n")[:-1] for side in ("source", "target")
        )
        self._numbers = {word: n for n, word in enumerate(dict.fromkeys(map(str.lower, self.source_words)), RESERVED)}
        self._token_codes = Memo(self._token_code, lambda token: len(token.text) < LONGEST_REMEMBERED)

    def add_options(self, source: Sentence | Lattice, words: Sequence[int], constraints: _native.Constraints) -> None:
        """`words` are the source's, in the base's numbers."""
        marks: Iterable[int] = ()
        if isinstance(source, ConstrainedSentence) and source.pairs:
            marks = {each.start for each in source.pairs} - {each.start for each in source.pairs if each.tags}
        self._native.add_options(self._encode(source), words, list(marks), isinstance(source, Sentence), constraints)

    def near_matches(self, source: Sentence) -> list[tuple[str, str]]:
        return list(map(self.pair_of, self._native.near_matches(self._encode(source))))

    def pair_of(self, sentence: int) -> tuple[str, str]:
        return self._pair(self._arrays["numbers"][sentence])

    def linked_words(self, word: str, most: int) -> list[int]:
        """For some occurrences of a source word, a target word that it is linked to."""
        return self._native.linked_words(self._numbers.get(word.lower(), UNKNOWN), most)

    def _encode(self, source: Sentence | Lattice) -> list[int]:
        if isinstance(source, ConstrainedSentence) and source.tokens:
            return list(map(self._token_codes.__getitem__, source.tokens))
        return [self._code(word, word) for word in tokens_of(source)]

    def _token_code(self, token: Token) -> int:
        return self._code("" if token.kind == UNKNOWN_WORD else symbol_of(token.kind, token.word), token.text)

    def _code(self, word: str, spelling: str) -> int:
        return self._numbers.get(word.lower(), UNKNOWN) << 31 | _hash(spelling)


def _hash(spelling: str) -> int:
    return zlib.crc32(spelling.encode(errors="replace")) >> 1
