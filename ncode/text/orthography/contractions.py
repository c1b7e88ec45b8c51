"""Treebanks cut some written words in two that do not spell them: French du is de + le."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

from ncode.text.sentence import Sentence

_LETTERS = re.compile(r"[^\W\d]+")


@dataclass(frozen=True)
class Contractions:
    """The two words are in lower case, with a tab between them."""

    expanded: Mapping[str, str] = field(default_factory=dict)
    contracted: Mapping[str, str] = field(default_factory=dict)

    def expand(self, words: Sequence[str]) -> list[str]:
        return [part for word in words for part in self.expanded.get(word.lower(), word).split("\t")]

    def contract(self, words: list[str], gaps: list[str]) -> None:
        """The second word of each contraction, and the space before it, become empty."""
        for position in range(1, len(words)):
            if joint := self.contracted.get(f"{words[position - 1].lower()}\t{words[position].lower()}"):
                first, second = words[position - 1 : position + 1]
                if second.islower() or first.isupper():
                    cased = joint.upper() if second.isupper() else joint.capitalize() if first[:1].isupper() else joint
                    words[position - 1], words[position], gaps[position] = cased, "", ""

    @classmethod
    def learn(cls, sentences: Iterable[Sentence]) -> Contractions:
        """Each direction holds where it is right more often than not."""
        spelt = [(tuple(map(str.lower, s.words)), s.text.lower()) for s in sentences if s.text]
        found = Counter(contraction for words, text in spelt for contraction in _contractions(words, text))
        if not found:
            return cls()
        alone = Counter(word for words, _ in spelt for word in words)
        adjacent = Counter("\t".join(pair) for words, _ in spelt for pair in pairwise(words))
        rarest_first = sorted(found.items(), key=lambda item: item[1])
        return cls(
            {written: parts for (written, parts), count in rarest_first if count > alone[written]},
            {parts: written for (written, parts), count in rarest_first if 2 * count > adjacent[parts]},
        )


def _contractions(words: Sequence[str], text: str) -> Iterator[tuple[str, str]]:
    if "".join(words) == "".join(text.split()):
        return
    position = start = 0
    while position + 1 < len(words):
        start = _after_spaces(text, start)
        first, second = words[position : position + 2]
        following = _after_spaces(text, start + len(first))
        if text.startswith(first, start) and (following > start + len(first) or text.startswith(second, following)):
            position, start = position + 1, following
        elif (written := _LETTERS.match(text, start)) and (first + second).isalpha():
            yield written[0], f"{first}\t{second}"
            position, start = position + 2, written.end()
        else:
            return


def _after_spaces(text: str, position: int) -> int:
    while text[position : position + 1].isspace():
        position += 1
    return position
