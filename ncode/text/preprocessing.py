"""Between users' text and the model's words, in both directions."""

from __future__ import annotations

import json
from collections import Counter
from collections.abc import Callable, Container, Iterable, Sequence
from dataclasses import asdict, dataclass, field, replace
from itertools import chain, pairwise

from ncode.io.reading import split_words
from ncode.text.characters import characters_of
from ncode.text.conventions import Conventions
from ncode.text.orthography.casing import Casing
from ncode.text.orthography.compounds import Compounds
from ncode.text.orthography.elision import Elision
from ncode.text.orthography.side import Side
from ncode.text.orthography.spacing import Spacing, spaces_in
from ncode.text.segmenter import Item, Segmenter
from ncode.text.segments import Line, Segment, concatenate
from ncode.text.sentence import text_of
from ncode.text.spans import SPAN_SYMBOLS
from ncode.text.symbols import symbol_of
from ncode.text.tokens import Scanner, shape_word
from ncode.text.writing import Writer, initial_of

SAMPLE = 100_000  # pairs; more are thinned out evenly
CASED_SHARE = 0.1

Cut = tuple[Line, Line] | None  # of a pair, if it was in the sample


@dataclass(frozen=True)
class Preprocessor:
    """What a model has learnt about text. With `tokenized`, text is cut at white space and nothing else is done."""

    tokenized: bool = True
    source_side: Side = field(default_factory=Side)
    target_side: Side = field(default_factory=Side)
    spacing: Spacing = field(default_factory=lambda: Spacing({}))
    capital_after: frozenset[str] = frozenset()  # the kinds of `initial_of` a source that call for a capital
    conventions: Conventions | None = None  # a model of format 1 has none, and no symbols for spans or quotes
    elision: Elision = field(default_factory=Elision)
    characters: tuple[str, ...] = ()  # the sides that are cut into characters instead, with `tokenized`
    compounds: Compounds | None = None

    def segmenter(
        self, side: str, verbatim: bool = True, pattern: str = "", known: Container[str] | None = None
    ) -> Segmenter:
        """For the `source` or the `target`. With the `known` source words, the others are copied."""
        rewritten = self.conventions.rewritten if self.conventions else frozenset()
        scanner = Scanner(self.source_side if side == "source" else self.target_side, verbatim, pattern, rewritten)
        labels = self.conventions.labels if self.conventions and verbatim and known else frozenset()
        compounds = self.compounds if side == "target" else None
        stressed = self.conventions.stressed if self.conventions else frozenset()
        return Segmenter(scanner, side == "source", known, self.conventions is not None, labels, compounds, stressed)

    def word_segmenter(self, side: str, verbatim: bool, pattern: str) -> Segmenter:
        """Gives a token for each of the model's words. A model without symbols knows spans only in pieces."""
        return self.segmenter(side, verbatim and self.conventions is not None, pattern)

    def model_words(self, side: str, verbatim: bool = True, pattern: str = "") -> Callable[[Item], tuple[str, ...]]:
        """Cuts text of one side alone, with symbols for its spans."""
        if self.tokenized:
            return characters_of if side in self.characters else given_words
        cut = self.word_segmenter(side, verbatim, pattern).whole
        return lambda item: tuple(symbol_of(token.kind, token.word) for token in cut(item, "").tokens)

    def writer(self) -> Writer:
        return Writer(
            self.target_side, self.spacing, self.capital_after, self.conventions, self.elision, self.compounds
        )

    def notes(self) -> list[str]:
        """What the summary of a training should say."""
        sides = (("source", self.source_side), ("target", self.target_side))
        return [f"The {name} has no spaces and was cut into characters." for name, side in sides if side.in_characters]

    @classmethod
    def learn(
        cls,
        pairs: Iterable[tuple[Item, Item]],
        tokenized: bool,
        verbatim: bool = True,
        pattern: str = "",
        cuts: list[Cut] | None = None,
        cut_compounds: bool = True,
        follow_case: bool = True,
    ) -> Preprocessor:
        """What it has to cut on the way is added to `cuts`, an item for each pair, for `Segmenter.recased`."""
        if tokenized:
            return cls()
        listed, step = list(pairs), 1
        while len(listed) > step * SAMPLE:
            step *= 2
        sources, targets = ([pair[side] for pair in listed[::step]] for side in (0, 1))
        uncased = cls(False, Side.learn(sources, False), Side.learn(targets, True), conventions=Conventions())
        source, target = (uncased.segmenter(side, verbatim, pattern) for side in ("source", "target"))
        lines = [(source.line(a, text_of(b)), target.line(b, text_of(a))) for a, b in listed[::step]]
        if cuts is not None:
            cuts += (None if number % step else lines[number // step] for number in range(len(listed)))
        segments = [(concatenate(a.segments), concatenate(b.segments)) for a, b in lines]
        conventions = Conventions.learn(segments)
        sides = [
            replace(
                side,
                casing=Casing.learn((_spellings(pair[index], conventions) for pair in segments), conventions.acronyms),
            )
            for index, side in enumerate((uncased.source_side, uncased.target_side))
        ]
        bigrams = Counter(pair for _, each in segments for pair in pairwise(["", *(t.word for t in each.tokens)]))
        is_cut = cut_compounds and all(isinstance(item, str) for item in targets)
        compounds = Compounds.learn(bigrams, sides[1].casing) if is_cut else None
        hyphenated = (
            (["a", "-", "a"], [None, False, False]) for _, word in bigrams if compounds and "-" in compounds.parts[word]
        )
        spaced = (
            (list(map(shape_word, segment.tokens)), _spaces(segment, item))
            for (_, segment), item in zip(segments, targets, strict=True)
            if isinstance(item, str) or item.text
        )
        spacing, elision = Spacing.learn(chain(spaced, hyphenated)), Elision.learn(bigrams)
        return cls(
            False,
            sides[0],
            sides[1],
            spacing,
            _capital_after(segments, follow_case),
            conventions,
            elision,
            (),
            compounds,
        )

    def to_bytes(self) -> bytes:
        """JSON, under the names of the fields."""
        return json.dumps(asdict(self), default=sorted, ensure_ascii=False, sort_keys=True).encode()

    @classmethod
    def from_bytes(cls, data: bytes | memoryview) -> Preprocessor:
        values = json.loads(bytes(data))
        source, target = Side.from_json(values["source_side"]), Side.from_json(values["target_side"])
        spacing = Spacing(dict(values["spacing"]["spaced"]), dict(values["spacing"].get("special", {})))
        conventions = Conventions.from_json(values["conventions"]) if values["conventions"] else None
        elision = Elision({word: dict(row) for word, row in values["elision"]["respelt"].items()})
        capital_after = frozenset(values["capital_after"])
        characters = tuple(values["characters"])
        tokenized, compounds = (
            bool(values["tokenized"]),
            Compounds(**values["compounds"]) if values.get("compounds") else None,
        )
        return cls(tokenized, source, target, spacing, capital_after, conventions, elision, characters, compounds)


def given_words(item: Item) -> tuple[str, ...]:
    return split_words(item) if isinstance(item, str) else item.words


def _spellings(segment: Segment, conventions: Conventions) -> list[str]:
    rewritten = conventions.rewritten
    return [kind if kind in SPAN_SYMBOLS and text not in rewritten else text for text, kind, _, _ in segment.tokens]


def _spaces(segment: Segment, item: Item) -> Sequence[bool | None]:
    if isinstance(item, str):
        return [token.space.isspace() for token in segment.tokens]
    return spaces_in(item.words, item.text or "")


def _capital_after(pairs: Sequence[tuple[Segment, Segment]], follow_case: bool) -> frozenset[str]:
    """Follow the training pairs. Where they are silent, follow the source, unless the target never has capitals.

    With `follow_case` a small letter gives a small one, unless the source hardly ever has capitals, as a transcript.
    """
    counts = Counter((initial_of(source.tokens), initial_of(target.tokens)) for source, target in pairs)
    total = Counter[str]()
    for (_, target), count in counts.items():
        total[target] += count
    prior = {"upper": total["upper"] > 0, "uncased": total["upper"] > total["lower"], "lower": False}
    if follow_case and counts["upper", "upper"] > CASED_SHARE * total["upper"]:
        del prior["lower"]
    return frozenset(kind for kind in prior if counts[kind, "upper"] + prior[kind] > counts[kind, "lower"])
