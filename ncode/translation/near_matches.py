"""The pair of a model's layers that is nearest to a source, to name it beside the translation."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from ncode.decoder.layers import Layer
from ncode.decoder.translation import NearMatch, Translation, TranslationWarning
from ncode.lattice.lattice import Lattice
from ncode.text.sentence import Sentence, text_of
from ncode.translation.confidence import Assessor
from ncode.translation.source import PreparedSource

LEAST_SIMILARITY = 0.5
MOST_CHUNKS = 20  # of a line; a longer one is near to nothing


class MatchingAssessor(NamedTuple):
    """For the translation of one source."""

    assessor: Assessor
    layers: Sequence[Layer]
    prepared: PreparedSource

    def confidence(self, translation: Translation) -> float:
        return self.assessor.confidence(translation)

    def warnings(self, translation: Translation) -> Iterable[TranslationWarning]:
        return self.assessor.warnings(translation)

    def match(self) -> NearMatch | None:
        """Of the matches that the searches drew on, the nearest to the whole source. A higher layer wins a tie."""
        given, chunks = self.prepared.given, self.prepared.all_chunks
        if isinstance(given, Lattice) or len(chunks) > MOST_CHUNKS:
            return None
        sentences, segments = [chunk for chunk in chunks if isinstance(chunk, Sentence)], self.prepared.segments
        text = segments[0].text() if self.prepared.is_piece and segments else text_of(given).strip()
        pairs = dict.fromkeys(
            pair for top in self.layers[::-1] for each in sentences for pair in top.near_matches(each)
        )
        matches = (NearMatch(source, target, similarity(text, source)) for source, target in pairs)
        best = max(matches, key=lambda match: match.similarity, default=None)
        return best if best and best.similarity >= LEAST_SIMILARITY else None


def similarity(first: str, second: str) -> float:
    """One minus the edit distance over the longer length. A column of the distances is two bit vectors (Myers 1999)."""
    if not first or not second:
        return float(first == second)
    places: dict[str, int] = {}
    for place, character in enumerate(first):
        places[character] = places.get(character, 0) | 1 << place
    rises, falls = (everything := (1 << len(first)) - 1), 0
    for character in second:
        same = places.get(character, 0) | falls
        same |= ((same & rises) + rises) ^ rises
        grows, shrinks = (falls | ~(same | rises)) << 1 | 1, (rises & same) << 1
        rises, falls = (shrinks | ~(same | grows)) & everything, grows & same & everything
    return 1 - (len(second) + rises.bit_count() - falls.bit_count()) / max(len(first), len(second))
