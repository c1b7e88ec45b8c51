"""A layer's pairs in the words of the model below it.

Their compounds stay whole: cutting them gained nothing, and a term could lose a part to a wrong link.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Container, Iterable, Iterator
from itertools import accumulate, pairwise

from ncode.decoder.layers import AlignedPair
from ncode.formats.pairs import skip_reason
from ncode.settings.schema import Settings
from ncode.text.orthography.casing import sentence_starts
from ncode.text.preprocessing import Preprocessor, given_words
from ncode.text.segmenter import Item
from ncode.text.segments import Segment, concatenate
from ncode.text.sentence import text_of
from ncode.text.tokens import CAPITALS, WORD
from ncode.text.writing import initial_of
from ncode.training.symbols import with_symbols

SHORTEST_HEAD = 4  # letters of the known word that ends a compound
MOST_SENTENCES = 50  # of a pair that is cut into them
WIDEST_GAP = 0.35  # between the two sides' cuts, in sentences of average length


class Cutter:
    """`known` are the target words of the model below."""

    def __init__(self, preprocessor: Preprocessor, settings: Settings, known: Container[str]) -> None:
        self._preprocessor, self._known, self._inside = preprocessor, known, Counter[str]()
        spans = settings["faithful.verbatim"], settings["faithful.pattern"]
        self._source, self._target = (preprocessor.segmenter(side, *spans) for side in ("source", "target"))

    def cut(self, pairs: Iterable[tuple[Item, Item]], into_sentences: bool) -> list[AlignedPair]:
        """Only copies have links. A pair that training would skip is left out, so that only the memory has it."""
        if self._preprocessor.tokenized:
            cut = [AlignedPair(number, *map(given_words, pair)) for number, pair in enumerate(pairs)]  # type: ignore[arg-type]
        else:
            cut = list(self._raw(pairs, into_sentences))
        return [pair for pair in cut if not skip_reason(len(pair.source), len(pair.target))]

    def reference(self, source: Item, target: Item) -> tuple[str, ...]:
        """A translation in the words that the search would give it."""
        if self._preprocessor.tokenized:
            return given_words(target)
        uncut = concatenate(self._target.line(target, text_of(source)).segments)
        return tuple(token.word for token in self._cased(self._source.whole(source), uncut).tokens)

    def _raw(self, pairs: Iterable[tuple[Item, Item]], into_sentences: bool) -> Iterator[AlignedPair]:
        numbered: list[tuple[int, Segment, Segment]] = []
        for number, (source, target) in enumerate(pairs):
            sides = self._source.line(source, text_of(target)), self._target.line(target, text_of(source))
            sources, targets = (side.segments for side in sides)
            groups = _in_step(sources, targets) if into_sentences else [(sources, targets)]
            numbered += [(number, concatenate(a), concatenate(b)) for a, b in groups]
        for _, _, segment in numbered:
            self._inside.update(each.text for before, each in pairwise(segment.tokens) if before.text.isalpha())
        segments = [(source, self._cased(source, target)) for _, source, target in numbered]
        for (number, segment, _), words in zip(numbered, with_symbols(segments, may_drop=True, rare=0), strict=True):
            yield AlignedPair(number, *words, [token.text for token in segment.tokens])

    def _cased(self, source: Segment, target: Segment) -> Segment:
        """The model below cannot tell the case of a new word that begins a sentence, nor the user's own habits."""
        if all(token.kind != CAPITALS for token in source.tokens):  # so the target's capitals are its own
            target.tokens = [each._replace(word=each.text) if each.kind == CAPITALS else each for each in target.tokens]
        gets_capital = initial_of(source.tokens) in self._preprocessor.capital_after
        for position in sentence_starts([token.word for token in target.tokens]):
            text, kind, _, word = token = target.tokens[position]
            if kind == WORD:
                word = self._inside_sentence(text, word, source) if gets_capital and text.istitle() else text
                target.tokens[position] = token._replace(word=word)
        return target

    def _inside_sentence(self, text: str, usual: str, source: Segment) -> str:
        """As the pairs have it there; else as the model has it; else like the head of a compound; or as a name."""
        if self._inside[text] != self._inside[text.lower()]:
            return max(text, text.lower(), key=self._inside.__getitem__)
        if usual in self._known or text in self._known:
            return usual if usual in self._known else text
        capitals = self._preprocessor.target_side.casing.usual
        for head in (text.lower()[start:] for start in range(1, len(text) - SHORTEST_HEAD + 1)):
            if head in capitals or head in self._known:
                return text if head in capitals else usual
        return text if any(token.text == text for token in source.tokens) else usual


def _in_step(sources: list[Segment], targets: list[Segment]) -> Iterator[tuple[list[Segment], list[Segment]]]:
    """A pair is cut where both sides end a sentence after about the same share of their letters."""
    if len(sources) > 1 and len(targets) > 1 and len(sources) * len(targets) < MOST_SENTENCES**2:
        source_ends, target_ends = (list(accumulate(len(each.text()) for each in side)) for side in (sources, targets))
        gap, i, j = min(
            (abs(a / source_ends[-1] - b / target_ends[-1]), i, j)
            for i, a in enumerate(source_ends[:-1], 1)
            for j, b in enumerate(target_ends[:-1], 1)
        )
        if gap < WIDEST_GAP / max(len(sources), len(targets)):
            yield from _in_step(sources[:i], targets[:j])
            yield from _in_step(sources[i:], targets[j:])
            return
    yield sources, targets
