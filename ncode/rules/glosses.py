"""What a rule's symbols stand for: the words of a class, and the gappy units of a split word."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence

from ncode.corpus.vocabulary import RESERVED
from ncode.errors import UsageError, unknown_name
from ncode.lazy import cached_property
from ncode.rules import gappy_units
from ncode.rules.gappy_units import GAP, Arrays, Split
from ncode.rules.listing import Row
from ncode.rules.rule import Rule
from ncode.rules.rulebook import Names
from ncode.tuples.parts import FIRST

SHOWN = 8  # words of a class, or units of a word


class Glosses:
    """`parts` are those of a tuple model."""

    def __init__(self, parts: Mapping[str, Arrays], names: Names, target_words: Sequence[str]) -> None:
        self._parts, self._names, self._target_words = parts, names, target_words

    @cached_property
    def _members(self) -> dict[str, list[str]]:
        """Words are numbered by frequency, so the commonest come first. A tag has the words that usually had it."""
        tags, words = self._names.tag.words, self._names.word.words
        members: dict[str, list[str]] = {tag: [] for tag in tags[RESERVED:]}
        for word, tag in zip(words[RESERVED:], self._parts["traits"]["usual_tags"][RESERVED:], strict=True):
            if tag >= RESERVED:
                members[tags[tag]].append(word)
        return members

    @cached_property
    def _splits(self) -> dict[str, list[Split]]:
        by_word: dict[str, list[Split]] = {}
        for split in gappy_units.splits(self._parts["tuples"], self._names.word.words, self._target_words):
            by_word.setdefault(split.word, []).append(split)
        return by_word

    def of_rule(self, rule: Rule) -> Row:
        """A tagger's tags need no gloss."""
        are_classes = self._parts["traits"]["classes_as_tags"][0]
        tags = [symbol.name for symbol in rule.left if symbol.kind == "tag" and are_classes]
        words = [rule.left[index].name for index, part in rule.right if part == FIRST]
        units = {word: dict.fromkeys(each.target for each in self._splits.get(word, ())) for word in words}
        return {
            "classes": {tag: self._members[tag][:SHOWN] for tag in tags},
            "units": {word: list(targets)[:SHOWN] for word, targets in units.items() if targets},
        }

    def classes(self, name: str | None, word: str | None) -> list[Row]:
        """All, or the one with this name or this word."""
        if name is not None and name not in self._members:
            raise unknown_name("class", name, self._members)
        if word is not None and word not in self._names.word.numbers:
            raise UsageError(f"the model knows no word {word!r}; spell it as `ncode tokenize` does")
        return [
            {"class": each, "size": len(words), "words": words}
            for each, words in self._members.items()
            if words and name in (None, each) and (word is None or word in words)
        ]

    def units(self, word: str | None) -> Iterator[Row]:
        """All, or those with this word on either side."""
        splits = (split for own in self._splits.values() for split in own)
        for split in sorted(splits, key=lambda split: -split.occurrences):
            if word in (None, split.word, *split.target.split(" ")):
                yield {"kind": "split", "source": split.source, "target": split.target, "count": split.occurrences}
        if "expressions" in self._parts:
            for each in gappy_units.expressions(self._parts["expressions"], self._target_words):
                if word in (None, each.opener, *each.closers):
                    more = len(each.closers) - SHOWN
                    target = each.opener + GAP + " | ".join(each.closers[:SHOWN]) + f" (+{more:,})" * (more > 0)
                    yield {"kind": "expression", "target": target, **each._asdict()}


def class_table(rows: Sequence[Row]) -> Iterator[str]:
    width = max([len("class"), *(len(row["class"]) for row in rows)])
    yield f"{'class':{width}}  {'size':>7}  commonest words"
    for row in rows:
        yield f"{row['class']:{width}}  {row['size']:>7}  {' '.join(row['words'][:SHOWN])}"


def unit_table(rows: Sequence[Row]) -> Iterator[str]:
    width = min(24, max([len("source"), *(len(row.get("source", "")) for row in rows)]))
    yield f"{'kind':10}  {'count':>7}  {'closed':>6}  {'source':{width}}  target"
    for row in rows:
        closed = f"{row['probability']:.0%}" if "probability" in row else ""
        count, source = row.get("count", ""), row.get("source", "")
        yield f"{row['kind']:10}  {count:>7}  {closed:>6}  {source:{width}}  {row['target']}"
