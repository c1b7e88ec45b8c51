"""A translation, and the units it is made of."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple, Protocol

from ncode.text.message import Message, parts_of

SEARCH = "search"


@dataclass(frozen=True, slots=True)
class Unit:
    """A tuple or a rule, as one translation used it. Words and features are its own, without its children's."""

    source: tuple[str, ...]
    source_positions: tuple[int, ...]
    target: tuple[str, ...]
    target_positions: tuple[int, ...]
    score: float
    #: The features that are not zero.
    features: Mapping[str, float]
    #: The units that fill a rule's gaps, as indices into the translation's `units`.
    children: tuple[int, ...]
    #: What the system says about it: its `kind`, its `rule`, and so on.
    details: Mapping[str, object]


@dataclass(frozen=True, slots=True)
class Structure:
    """How a translation's words came from its source's."""

    source: tuple[str, ...] = ()
    path: tuple[int, ...] | None = None
    alignment: tuple[tuple[int, int], ...] = ()
    units: tuple[Unit, ...] = ()


@dataclass(frozen=True, slots=True)
class TranslationWarning:
    """Something that a person should check."""

    #: `unknown word`, `guessed word` or `dropped word`. Later releases may add kinds.
    kind: str
    #: The source words that it is about.
    words: tuple[str, ...]


@dataclass(frozen=True, slots=True)
class NearMatch:
    """A pair of the user's own, or a corrected one, whose source is like the one that was translated."""

    source: str
    target: str
    #: From 0.5 to 1: one minus the edit distance of the two sources in characters, over the longer one's length.
    similarity: float


class Details:
    """Works out what few users ask of a translation."""

    __slots__ = ()

    def features(self) -> Mapping[str, float]:
        raise NotImplementedError

    def structure(self) -> Structure:
        raise NotImplementedError

    def links(self, whole_units: bool) -> Sequence[tuple[int, int]]:
        """The alignment; or for `whole_units`, each unit's source positions with each of its target positions."""
        structure = self.structure()
        if not whole_units:
            return structure.alignment
        return [(i, j) for unit in structure.units for i in unit.source_positions for j in unit.target_positions]

    def free_memory(self) -> None:
        """Drop what can be made again, at the cost of time if it is needed."""


@dataclass(slots=True)
class KnownDetails(Details):
    known_features: Mapping[str, float]
    known_structure: Structure

    def features(self) -> Mapping[str, float]:
        return self.known_features

    def structure(self) -> Structure:
        return self.known_structure


class Assessor(Protocol):
    def confidence(self, translation: Translation, /) -> float: ...

    def warnings(self, translation: Translation, /) -> Iterable[TranslationWarning]: ...

    def match(self) -> NearMatch | None: ...


class _Assessed(NamedTuple):
    """What an assessor said, to travel to another process. It also serves a translation that no model made."""

    value: float = 0.0
    listed: tuple[TranslationWarning, ...] = ()
    nearest: NearMatch | None = None

    def confidence(self, _: Translation, /) -> float:
        return self.value

    def warnings(self, _: Translation, /) -> Iterable[TranslationWarning]:
        return self.listed

    def match(self) -> NearMatch | None:
        return self.nearest


_UNASSESSED = _Assessed()


class Translation:
    """The translation of one sentence or lattice. What is not an attribute is worked out when first asked for."""

    __slots__ = (
        *("origin", "score", "text", "words"),
        *("_assessor", "_copies", "_details", "_features", "_others", "_structure"),
    )

    def __init__(
        self,
        text: str,
        words: tuple[str, ...],
        score: float,
        copies: Mapping[int, int],
        features: Mapping[str, float] | Details,
        structure: Structure | None = None,
        others: tuple[Translation, ...] | None = None,
    ) -> None:
        #: The finished text.
        self.text = text
        #: The target words, before case and spacing are restored. Target positions count these.
        self.words = words
        #: The sum of the features times their weights.
        self.score = score
        #: `search`; or `memory` or `correction`, if the whole sentence was recalled.
        self.origin = SEARCH
        self._assessor: Assessor = _UNASSESSED
        self._details = features if isinstance(features, Details) else KnownDetails(features, structure or Structure())
        self._copies, self._others = copies, others
        self._features: Mapping[str, float] | None = None
        self._structure = structure

    @property
    def features(self) -> Mapping[str, float]:
        """Every feature's value."""
        if self._features is None:
            self._features = self._details.features()
        return self._features

    @property
    def source(self) -> tuple[str, ...]:
        """The words that were translated: for a lattice, those of the chosen path. Source positions count these."""
        return self._worked_out().source

    @property
    def path(self) -> tuple[int, ...] | None:
        """For a lattice, the indices of the chosen path's arcs."""
        return self._worked_out().path

    @property
    def alignment(self) -> tuple[tuple[int, int], ...]:
        """Pairs of a source and a target position, from 0."""
        return self._worked_out().alignment

    @property
    def units(self) -> tuple[Unit, ...]:
        """The tuples in the order of the target, or the rules, each after its children."""
        return self._worked_out().units

    @property
    def confidence(self) -> float:
        """From 0 to 1: the chrF that such a translation reached on the tuning set. A recalled one has 1."""
        return self._assessor.confidence(self)

    @property
    def warnings(self) -> tuple[TranslationWarning, ...]:
        """The words that a person should check."""
        return tuple(self._assessor.warnings(self))

    @property
    def match(self) -> NearMatch | None:
        """The nearest of the pairs that were put on a base or learnt, if one is near and none was recalled."""
        return self._assessor.match()

    @property
    def alternatives(self) -> tuple[Translation, ...]:
        """The n-best list, if one was asked for: translations with distinct texts, of which this one is the first."""
        return () if self._others is None else (self._with_others(None), *self._others)

    @property
    def probabilities(self) -> tuple[float, ...]:
        """The `alternatives`' shares of the list's probability. Tuning on accuracy calibrates them."""
        scores = [each.score for each in self.alternatives]
        if self.origin != SEARCH and scores[1:]:  # what is recalled may have no score of its own
            scores[0] = max(scores if any(self.features.values()) else scores[1:])
        best = max(scores, default=0.0)
        masses = [math.exp(score - best) for score in scores]
        total = sum(masses)
        return tuple(mass / total for mass in masses)

    @property
    def _message(self) -> Message:
        """The text, with the very inline parts of the `Message` that was translated."""
        return Message(parts_of(self.text))

    def _worked_out(self) -> Structure:
        if self._structure is None:
            self._structure = self._details.structure()
        return self._structure

    def _with_others(self, others: tuple[Translation, ...] | None) -> Translation:
        twin = Translation(self.text, self.words, self.score, self._copies, self._details, self._structure, others)
        twin.origin, twin._assessor, twin._features = self.origin, self._assessor, self._features
        return twin

    def __reduce__(self) -> tuple[type[Translation], tuple[object, ...], object]:
        # The search graph cannot leave the process, so everything is worked out first.
        known = self.text, self.words, self.score, self._copies, self.features, self._worked_out(), self._others
        state = {"origin": self.origin, "_assessor": _Assessed(self.confidence, self.warnings, self.match)}
        return Translation, known, (None, state)

    def __str__(self) -> str:
        return self.text

    def __repr__(self) -> str:
        return f"Translation(text={self.text!r}, score={self.score:.4f})"


class DeferredTranslation(Translation):
    """Its text and origin are known without a search. Whoever asks for more waits for `finish` to make the rest."""

    __slots__ = ("_finish",)

    def __init__(self, text: str, origin: str, assessor: Assessor, finish: Callable[[], Translation]) -> None:
        self.text, self.origin, self._assessor, self._finish = text, origin, assessor, finish

    if not TYPE_CHECKING:  # which would take every misspelt attribute for right

        def __getattr__(self, name: str) -> object:
            """Python calls this for a slot that is still empty."""
            if name in Translation.__slots__:
                done = self._finish()
                self.words, self.score, self._copies, self._others = done.words, done.score, done._copies, done._others
                self._details, self._features, self._structure = done._details, None, None
            return object.__getattribute__(self, name)
