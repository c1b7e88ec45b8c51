"""Between users' text and the model's words, in both directions."""

from __future__ import annotations

import json
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from typing import Any

from ncode.text.casing import Casing, capitalized, sentence_starts
from ncode.text.contractions import Contractions
from ncode.text.reading import clean, split_words
from ncode.text.sentence import Sentence, text_of
from ncode.text.spacing import Spacing, gaps
from ncode.text.tokenizer import KINDS, Tokenizer

SAMPLE = 100_000  # pairs; more are thinned out evenly

Item = Sentence | str


@dataclass(frozen=True)
class Side:
    """How one language is cut and cased."""

    tokenizer: Tokenizer = field(default_factory=Tokenizer)
    contractions: Contractions = field(default_factory=Contractions)
    casing: Casing = field(default_factory=lambda: Casing({}, frozenset()))
    in_characters: bool = False

    def words(self, item: Item) -> Sequence[str]:
        if not isinstance(item, str):
            return item.words
        words = self.tokenizer(clean(item))
        return self.contractions.expand(words) if self.contractions.expanded else words

    @classmethod
    def learn(cls, items: Sequence[Item]) -> Side:
        tokenizer = Tokenizer.learn(items)
        uncased = cls(tokenizer, Contractions.learn(item for item in items if isinstance(item, Sentence)))
        some = [tokenizer(item) for item in items[:: len(items) // 200 + 1] if isinstance(item, str)]
        unspaced = [word.translate(KINDS).count("C") for words in some for word in words]
        in_characters = max(unspaced, default=0) == 1 and sum(unspaced) > len(unspaced) / 10
        return replace(uncased, casing=Casing.learn(map(uncased.words, items)), in_characters=in_characters)

    @classmethod
    def from_json(cls, values: dict[str, Any]) -> Side:
        tokenizer, contractions, casing = values["tokenizer"], values["contractions"], values["casing"]
        return cls(
            Tokenizer(bool(tokenizer["elides"]), frozenset(tokenizer["whole"])),
            Contractions(dict(contractions["expanded"]), dict(contractions["contracted"])),
            Casing(dict(casing["usual"]), frozenset(casing["distinct"])),
            bool(values["in_characters"]),
        )


@dataclass(frozen=True)
class Preprocessor:
    """With `tokenized`, text is cut at white space and nothing else is done to it."""

    tokenized: bool = True
    source_side: Side = field(default_factory=Side)
    target_side: Side = field(default_factory=Side)
    spacing: Spacing = field(default_factory=lambda: Spacing({}))
    capital_after: frozenset[str] = frozenset()  # the kinds of `_initial` in a source that call for a capital

    def source(self, item: Item) -> Sentence:
        if self.tokenized:
            return Sentence(split_words(item)) if isinstance(item, str) else item
        return _with_words(item, self.source_side.casing.everywhere(self.source_side.words(item)))

    def target(self, item: Item) -> tuple[str, ...]:
        if self.tokenized:
            return split_words(item) if isinstance(item, str) else item.words
        return self.target_side.casing.at_starts(self.target_side.words(item))

    def target_sentence(self, item: Item) -> Sentence:
        return _with_words(item, self.target(item))

    def detokenize(self, words: Sequence[str], original: Item = "", copied: Mapping[int, int] | None = None) -> str:
        """The translation as text. `copied` maps positions in `words` to the source positions they were copied from."""
        if self.tokenized:
            return " ".join(words)
        words, copied, spaces = list(words), copied or {}, {}
        if copied:
            written = self.source_side.words(original)
            spaced = gaps(written, clean(text_of(original)))
            for position, origin in copied.items():
                words[position] = written[origin]
                if copied.get(position - 1) == origin - 1 and spaced[origin] is not None:
                    spaces[position] = bool(spaced[origin])
        if _initial(text_of(original)) in self.capital_after:
            for position in list(sentence_starts(words)):
                if position not in copied or (copied[position] and words[position].isalpha()):
                    words[position] = capitalized(words[position])
        if self.target_side.contractions.contracted:
            words, spaces = self.target_side.contractions.contract(words, spaces)
        return self.spacing.join(words, spaces)

    def notes(self) -> list[str]:
        """What the summary of a training should say."""
        sides = (("source", self.source_side), ("target", self.target_side))
        return [f"The {name} has no spaces and was cut into characters." for name, side in sides if side.in_characters]

    @classmethod
    def learn(cls, pairs: Iterable[tuple[Item, Item]], tokenized: bool) -> Preprocessor:
        if tokenized:
            return cls()
        sources, targets = _sample(pairs)
        source, target = Side.learn(sources), Side.learn(targets)
        texts = ((item, item if isinstance(item, str) else item.text) for item in targets)
        spacing = Spacing.learn((target.words(item), text) for item, text in texts if text)
        return cls(False, source, target, spacing, _capital_after(sources, targets))

    def to_bytes(self) -> bytes:
        """JSON, under the names of the fields."""
        return json.dumps(asdict(self), default=sorted, ensure_ascii=False, sort_keys=True).encode()

    @classmethod
    def from_bytes(cls, data: bytes | memoryview) -> Preprocessor:
        values = json.loads(bytes(data))
        source, target = Side.from_json(values["source_side"]), Side.from_json(values["target_side"])
        spacing = Spacing(dict(values["spacing"]["spaced"]))
        return cls(bool(values["tokenized"]), source, target, spacing, frozenset(values["capital_after"]))


def _with_words(item: Item, words: tuple[str, ...]) -> Sentence:
    return (
        Sentence(words) if isinstance(item, str) else Sentence(words, item.tags, item.heads, item.relations, item.text)
    )


def _sample(pairs: Iterable[tuple[Item, Item]]) -> tuple[list[Item], list[Item]]:
    sides: tuple[list[Item], list[Item]] = [], []
    step = 1
    for count, pair in enumerate(pairs):
        if count % step == 0:
            for side, item in zip(sides, pair, strict=True):
                side.append(item if isinstance(item, str) else Sentence(item.words, text=item.text))
            if len(sides[0]) > SAMPLE:
                sides, step = (sides[0][::2], sides[1][::2]), step * 2
    return sides


def _initial(text: str) -> str:
    for character in text:
        if character.isalnum():
            return "upper" if character.isupper() else "lower" if character.islower() else "uncased"
    return "uncased"


def _capital_after(sources: Sequence[Item], targets: Sequence[Item]) -> frozenset[str]:
    """Follow the training pairs. Where they are silent, follow the source, unless the target never has capitals."""
    counts = Counter((_initial(text_of(s)), _initial(text_of(t))) for s, t in zip(sources, targets, strict=True))
    total = Counter[str]()
    for (_, target), count in counts.items():
        total[target] += count
    prior = {"upper": total["upper"] > 0, "uncased": total["upper"] > total["lower"], "lower": False}
    return frozenset(kind for kind in prior if counts[kind, "upper"] + prior[kind] > counts[kind, "lower"])
