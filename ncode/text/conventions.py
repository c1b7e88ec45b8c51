"""What the training pairs show about text that is mostly copied: which spans are rewritten, and how marks are set."""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from ncode.text.segments import QUOTE, Segment
from ncode.text.spans import ADDRESS, NAME, NUMBER, SIGN
from ncode.text.tokens import CAPITALS, Token

RULE = 3  # pairs; fewer are no rule
REWRITTEN_SHARE = 0.25
ANY_QUOTES = ""
_SEPARATORS = re.compile(r"(?<=\d)[.,' \xa0\u202f](?=\d)")
_DIGITS = re.compile(r"\d+")


@dataclass(frozen=True)
class Conventions:
    #: Spans that are often translated, as 3 is by trois, and so are words.
    rewritten: frozenset[str] = frozenset()
    #: Source words whose capitals are their spelling, and so do not pass to their translation.
    acronyms: frozenset[str] = frozenset()
    #: For a pair of the source's marks the target's, with the spaces inside them and a tab between.
    marks: Mapping[str, str] = field(default_factory=dict)
    #: For the shape of a number the separators that it gets.
    separators: Mapping[str, str] = field(default_factory=dict)
    #: Words that are translated before a message's first colon, as `error` is. Where the corpus has names of programs
    #: there too, any other word is taken for one; where it has none, this is empty.
    labels: frozenset[str] = frozenset()
    #: Acronyms that are a stressed word between small letters, like the `NOT` of `NOT NULL` in `do NOT trust`.
    stressed: frozenset[str] = frozenset()
    #: The apostrophe that the user's own pairs have in words, for a model on a base.
    apostrophe: str = ""

    def pair(self, opening: Token, closing: Token) -> list[str] | None:
        found = self.marks.get(opening.text + closing.text)
        if not found and opening.kind == QUOTE and opening.text[0] != "\\":  # an escape stays as it is
            found = self.marks.get(ANY_QUOTES)
        return found.split("\t") if found else None

    def number(self, text: str) -> str:
        separators = iter(self.separators.get(_shape(text), ""))
        return _SEPARATORS.sub(lambda match: next(separators, match[0]), text)

    @classmethod
    def learn(cls, pairs: Sequence[tuple[Segment, Segment]]) -> Conventions:
        seen, changed, capitals, passed_on = Counter[str](), Counter[str](), Counter[str](), Counter[str]()
        marks, separators = defaultdict[str, Counter[str]](Counter), defaultdict[str, Counter[str]](Counter)
        labels = Counter[str]()  # how much more often each is translated than copied
        stressed = Counter[str]()  # likewise
        for source, target in pairs:
            if len(source.tokens) > 1 and source.tokens[1].text == ":" and target.tokens:
                label = source.tokens[0].text
                labels[label.lower()] += -1 if label.islower() and label == target.tokens[0].text else 1
            if source.zones:
                _count_marks(source, target, marks)
            if not (
                special := [token for token in source.tokens if token.kind in (ADDRESS, NAME, NUMBER, SIGN, CAPITALS)]
            ):
                continue
            written, own = target.text(), {token.text for token in source.tokens}
            for token in special:
                if token.kind == CAPITALS:
                    capitals[token.text] += 1
                    shouts = any(other.kind == CAPITALS and other.text not in own for other in target.tokens)
                    passed_on[token.text] += shouts and token.text not in written
                    if is_alone(source.tokens, source.tokens.index(token)):
                        stressed[token.text] += 1 if shouts and token.text not in written else -1
                    continue
                same = token.text in written
                if token.kind == NUMBER:
                    same |= _count_separators(token.text, target.tokens, separators)
                    same |= any(other.kind == NUMBER and other.text not in own for other in target.tokens)
                seen[token.text] += 1
                changed[token.text] += not same
        acronyms = frozenset(text for text, count in capitals.items() if 2 * passed_on[text] < count and count > 1)
        return cls(
            frozenset(text for text, count in changed.items() if count >= max(RULE, REWRITTEN_SHARE * seen[text])),
            acronyms,
            dict(_commonest(marks, 0)),
            dict(_commonest(separators, 2 / 3)),
            frozenset(+labels if len(-labels) >= RULE else ()),
            frozenset(text for text in acronyms if stressed[text] >= RULE),
        )

    @classmethod
    def from_json(cls, values: dict[str, Any]) -> Conventions:
        marks, separators = ({str(k): str(v) for k, v in values[name].items()} for name in ("marks", "separators"))
        labels, stressed = (frozenset(values.get(name, ())) for name in ("labels", "stressed"))
        rewritten, acronyms = frozenset(values["rewritten"]), frozenset(values["acronyms"])
        return cls(rewritten, acronyms, marks, separators, labels, stressed, str(values.get("apostrophe", "")))


def is_alone(tokens: Sequence[Token], position: int) -> bool:
    """Whether a word in capitals has none beside it."""
    return sum(token.kind == CAPITALS for token in tokens[max(position - 1, 0) : position + 2]) == 1


def _commonest(choices: Mapping[str, Counter[str]], share: float) -> Iterable[tuple[str, str]]:
    for key, counts in sorted(choices.items()):
        choice, count = counts.most_common(1)[0]
        if count >= max(RULE, share * counts.total()):
            yield key, choice


def _count_marks(source: Segment, target: Segment, marks: Mapping[str, Counter[str]]) -> None:
    ours, theirs = ([zone for zone in side.zones if not zone.tags] for side in (source, target))
    if len(ours) != len(theirs):
        return
    for (start, end, _), (other_start, other_end, _) in zip(ours, theirs, strict=True):
        opening, closing = target.tokens[other_start], target.tokens[other_end - 1]
        if opening.word == source.tokens[start].word:
            style = f"{opening.text}{target.tokens[other_start + 1].space[:1]}\t{closing.space[:1]}{closing.text}"
            marks[source.tokens[start].text + source.tokens[end - 1].text][style] += 1
            if opening.kind == QUOTE:
                marks[ANY_QUOTES][style] += 1


def _count_separators(number: str, target: Sequence[Token], separators: Mapping[str, Counter[str]]) -> bool:
    """Whether the target has the same digits."""
    for other in target:
        if other.kind == NUMBER and _DIGITS.findall(other.text) == _DIGITS.findall(number):
            if len(found := _SEPARATORS.findall(other.text)) == len(_SEPARATORS.findall(number)) > 0:
                separators[_shape(number)]["".join(found)] += 1
            return True
    return False


def _shape(number: str) -> str:
    """1,000.5 is 0,000.0: three digits after a separator may be thousands."""
    core = re.sub(r"^\D+|\D+$", "", number)
    return _DIGITS.sub(lambda match: "000" if match.start() and len(match[0]) == 3 else "0", core)
