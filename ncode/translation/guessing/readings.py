"""An unknown word read as a known word of the same stem, or cut into known words."""

from __future__ import annotations

import heapq
from collections import defaultdict
from collections.abc import Container, Iterator, Mapping
from typing import NamedTuple

from ncode.text.memo import Memo
from ncode.translation.guessing.known_words import SHORTEST_STEM, KnownWords, Words, size_of

MOST_PARTS, LONGEST_JOINT, BEAM, MOST_VOTES = 4, 2, 6, 20
FEWEST = 0.02  # a part's translation must be this probable
RIVAL = 0.05  # a cut with this share of the best one's probability rules out those into more parts
OWN_VOTES = 5  # what an ideograph means alone counts as much as so many words that have it
COPIED, LOAN = 0.3, 0.8  # the probability that a word between hyphens stays as it is, and one that the target has too


class Reading(NamedTuple):
    probability: float
    target: Words
    origin: Words  # the known words
    sizes: tuple[int, ...] = ()  # of the parts

    @property
    def shape(self) -> str:
        return f"{len(self.sizes)} parts {min(*self.sizes, 5)}"


class Reader:
    """`reliability` says for changes of affix, and for shapes, how often such a reading of a known word was right."""

    def __init__(self, known: KnownWords, reliability: Mapping[str, float], target: Container[str] = ()) -> None:
        self._known, self._reliability, self._target = known, reliability, target
        self._ideographs = Memo(self._ideograph)

    def by_stem(self, text: str, hidden: int = 0) -> list[Reading]:
        """Relatives vote with their reliability. Training reads a known word as if it were `hidden`."""
        reliability, known = self._reliability, self._known
        votes = [
            (reliability.get(each.change) or reliability.get(each.shape, 0.0), each)
            for each in known.relatives(text)
            if each.number != hidden
        ]
        votes = sorted([vote for vote in votes if vote[0] >= FEWEST], reverse=True)[:MOST_VOTES]
        total = max(sum([weight for weight, _ in votes]), 1)
        shares: dict[Words, float] = defaultdict(float)
        origins: dict[Words, int] = {}
        for weight, relative in votes:
            for target, probability in known.of_stem(relative):
                shares[target] += weight * probability / total
                origins.setdefault(target, relative.number)
        best = sorted([(p, target) for target, p in shares.items() if target and p >= FEWEST], reverse=True)[:BEAM]
        return [Reading(p, target, (known.words[origins[target]],)) for p, target in best]

    def by_parts(self, text: str, hidden: int = 0) -> list[Reading]:
        beams: dict[int, list[Reading]] = {0: [Reading(1.0, (), ())]}
        for start in range(len(text)):
            beam = [each for each in sorted(beams.pop(start, ()), reverse=True)[:BEAM] if len(each.sizes) < MOST_PARTS]
            for end, size, part in self._parts(text, start, hidden) if beam else ():
                beams.setdefault(end, []).extend(
                    Reading(p * part.probability, target + part.target, origin + part.origin, (*sizes, size))
                    for p, target, origin, sizes in beam
                    if not part.target or target[-1:] != part.target[:1]
                )
        whole = sorted(each for each in beams.get(len(text), ()) if each.target)
        # The parts of a known word say less than the word itself.
        fewest = min((len(each.sizes) for each in whole if each.probability > RIVAL * whole[-1].probability), default=0)
        return heapq.nlargest(BEAM, {each.target: each for each in whole if len(each.sizes) <= fewest}.values())

    def _parts(self, text: str, start: int, hidden: int) -> Iterator[tuple[int, int, Reading]]:
        """Where each ends, and its size. A hyphen ends a part, and is as good a sign as a long one."""
        for end in range(start + 1, len(text) + 1):
            piece, is_closed = text[start:end], text[end : end + 1] in ("", "-")
            is_word = is_closed and text[start - 1 : start] in ("", "-")
            size = 5 if is_word else size_of(piece)
            if size < SHORTEST_STEM or piece == text:
                continue
            if len(piece) == 1 and not is_word:
                readings = self._ideograph(piece, hidden) if hidden else self._ideographs[piece]
            elif (number := self._known.number_of(piece)) and number != hidden:
                origin = (self._known.words[number],)
                readings = [Reading(p, target, origin) for target, p in self._known.translations(number)]
            elif "-" not in piece and (is_closed or self._has_joint(piece)):
                copy = Reading(LOAN if piece in self._target else COPIED, (piece,), (piece,))
                readings = self.by_stem(piece, hidden) + [copy] * is_word
            else:
                continue
            yield from ((end + (is_closed and end < len(text)), size, reading) for reading in readings)

    def _ideograph(self, piece: str, hidden: int = 0) -> list[Reading]:
        """What it means inside words is often not what it means alone."""
        known, votes = self._known, defaultdict[Words, float](float)
        relatives = [each for each in known.relatives(piece) if each.number != hidden]
        for relative in relatives:
            for target, probability in known.of_stem(relative):
                votes[target] += probability
        votes.pop((), None)
        own = dict(known.translations(known.number_of(piece)))
        found = {target: (vote if target in own else max(vote - 0.5, vote / 2)) for target, vote in votes.items()}
        for target, probability in own.items():
            found[target] = found.get(target, 0) + OWN_VOTES * probability
        total = len(relatives) / 2 + (OWN_VOTES if own else 1)
        readings = (Reading(min(vote / total, 1), target, (piece,)) for target, vote in found.items())
        return heapq.nlargest(4, (reading for reading in readings if reading.probability >= FEWEST))

    def _has_joint(self, piece: str) -> bool:
        """Whether it is a known word with a letter or two that join it to the next, as in `Arbeit-s-kleidung`."""
        cuts = range(max(len(piece) - LONGEST_JOINT, SHORTEST_STEM), len(piece))
        return any(self._known.number_of(piece[:cut]) for cut in cuts)
