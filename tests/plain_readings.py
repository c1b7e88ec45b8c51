"""What native/guessing does, in plain Python."""

import heapq
import unicodedata
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Container, Iterator, Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple

from ncode.corpus.vocabulary import Vocabulary
from ncode.text.memo import Memo

SHORTEST_STEM, LONGEST_AFFIX = 3, 4  # by `size_of`
NEIGHBOURS = 25  # words that are looked at to either side, in alphabetical order

Words = tuple[str, ...]
Translations = Sequence[tuple[Words, float]]

_SIZES = Memo[str, int](lambda character: 3 if unicodedata.east_asian_width(character) == "W" else 1)


class Relative(NamedTuple):
    """A known word that shares a stem with another word."""

    number: int
    affix: str  # its own
    change: str  # from the other's affix to its own, as `-en -e` or `un- -`
    shape: str  # of the change: the sizes of the stem and the affixes


def size_of(text: str) -> int:
    """A wide character, such as an ideograph or a Hangul syllable, says about as much as three letters."""
    return len(text) if text.isascii() else sum(map(_SIZES.__getitem__, text))


class KnownWords:
    """Between `starts`, each word has translations: their `probabilities`, and between `target_starts` their words.

    `by_start` are the words in alphabetical order, and `by_end` the same when they are read backwards.
    """

    def __init__(self, arrays: Mapping[str, Any], source: Vocabulary, target_words: Sequence[str]) -> None:
        self._arrays, self._starts, self._numbers = arrays, arrays["starts"], source.numbers
        self.words, self._target_words = source.words, target_words
        self._translations, self._accounted = Memo(self._read_translations), Memo(self._accounted_for)
        self._spellings = {step: Memo(partial(_spelling, self.words, step)) for step in (1, -1)}

    def number_of(self, text: str) -> int:
        """Of a word in small letters, which the model may know with a capital; or 0."""
        number = self._numbers.get(text) or self._numbers.get(text.capitalize(), 0)
        return number if number and self._starts[number] < self._starts[number + 1] else 0

    def translations(self, number: int) -> Translations:
        return self._translations[number]

    def of_stem(self, relative: Relative) -> Translations:
        """Its translations, without the words that its affix accounts for if that is a word too."""
        found, own = self._translations[relative.number], self._accounted[relative.affix]
        if not own:
            return found
        return [(tuple([word for word in target if word.lower()[:4] not in own]), p) for target, p in found]

    def relatives(self, text: str) -> list[Relative]:
        """The words that differ from it, in small letters, only in a short ending or a short beginning."""
        return [*self._sharing(text, 1), *self._sharing(text, -1)]

    def _read_translations(self, number: int) -> Translations:
        arrays, bounds, spelt = self._arrays, self._arrays["target_starts"], self._target_words.__getitem__
        return [
            (tuple(map(spelt, arrays["target_words"][bounds[row] : bounds[row + 1]])), arrays["probabilities"][row])
            for row in range(self._starts[number], self._starts[number + 1])
        ]

    def _accounted_for(self, affix: str) -> set[str]:
        number = self.number_of(affix) if size_of(affix) >= SHORTEST_STEM else 0
        return {word.lower()[:4] for target, _ in self._translations[number] for word in target} if number else set()

    def _sharing(self, text: str, step: int) -> Iterator[Relative]:
        order, spellings, text = self._arrays["by_start" if step > 0 else "by_end"], self._spellings[step], text[::step]
        middle, whole = bisect_left(order, text, key=spellings.__getitem__), size_of(text)
        for places in (range(middle, len(order)), range(middle - 1, -1, -1)):
            stem, ours = text, 0
            for place in places[:NEIGHBOURS]:
                other = spellings[number := order[place]]
                while ours <= LONGEST_AFFIX and not other.startswith(stem):
                    stem, ours = stem[:-1], ours + _SIZES[stem[-1]]
                if whole - ours < SHORTEST_STEM or ours > LONGEST_AFFIX:
                    break
                if (theirs := size_of(affix := other[len(stem) :])) <= LONGEST_AFFIX and other != text:
                    change = f"-{text[len(stem) :]} -{affix}"[::step]
                    yield Relative(number, affix[::step], change, f"{step} {min(whole - ours, 7)} {ours} {theirs}")


def _spelling(words: Sequence[str], step: int, number: int) -> str:
    return words[number].lower()[::step]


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
