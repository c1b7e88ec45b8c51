"""Treebanks cut some written words into several: du is de + le, ao is a + o, and dámelo is da + me + lo."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from ncode.text.orthography.tokenizer import KINDS
from ncode.text.sentence import Sentence

_PART_COUNTS = (2, 3, 4)
# Over the kinds of a text's characters, so scripts without spaces have no contractions.
_LETTERS = re.compile("a[am]*")
_LAST_PART = re.compile("a[am]*'?")


@dataclass(frozen=True)
class Contractions:
    """The parts are in lower case, with tabs between them."""

    expanded: Mapping[str, str] = field(default_factory=dict)
    contracted: Mapping[str, str] = field(default_factory=dict)

    def expand(self, words: Sequence[str]) -> list[str]:
        return [part for word in words for part in self.expanded.get(word.lower(), word).split("\t")]

    def contract(self, words: list[str], gaps: list[str]) -> None:
        """The later parts of each contraction, and the spaces before them, become empty."""
        lower = [word.lower() for word in words]
        for start in range(len(words) - 1):
            for end in range(min(start + _PART_COUNTS[-1], len(words)), start + 1, -1):
                joint, first, last = self.contracted.get("\t".join(lower[start:end])), words[start], words[end - 1]
                if joint and first and (last == lower[end - 1] or first.isupper()):
                    cased = joint.upper() if last.isupper() else joint.capitalize() if first[:1].isupper() else joint
                    words[start] = cased
                    words[start + 1 : end] = gaps[start + 1 : end] = [""] * (end - start - 1)
                    break

    @classmethod
    def learn(cls, sentences: Iterable[Sentence]) -> Contractions:
        """Each direction holds where it is right more often than not."""
        spelt = [(tuple(map(str.lower, s.words)), s.text.lower()) for s in sentences if s.text]
        found = Counter(contraction for words, text in spelt for contraction in _contractions(words, text))
        if not found:
            return cls()
        alone = Counter(word for words, _ in spelt for word in words)
        sizes, wanted = {parts.count("\t") + 1 for _, parts in found}, {parts for _, parts in found}
        runs = ("\t".join(words[i : i + n]) for words, _ in spelt for n in sizes for i in range(len(words) - n + 1))
        adjacent = Counter(run for run in runs if run in wanted)
        rarest_first = sorted(found.items(), key=lambda item: item[1])
        return cls(
            {written: parts for (written, parts), count in rarest_first if count > alone[written]},
            {parts: written for (written, parts), count in rarest_first if 2 * count > adjacent[parts]},
        )


def _contractions(words: Sequence[str], text: str) -> Iterator[tuple[str, str]]:
    kinds, position, start = text.translate(KINDS), 0, 0
    while position + 1 < len(words):
        start = _after_spaces(text, start)
        word, letters = words[position], _LETTERS.match(kinds, start)
        if letters and letters.end() - start > 1 and text[start : letters.end()] != word:
            parts = _parts(words[position : position + _PART_COUNTS[-1] + 1], text, start, letters.end())
            if parts:
                end = letters.end() + (KINDS[ord(parts[-1][-1])] == "'")
                yield text[start:end], "\t".join(parts)
                position, start = position + len(parts), end
                continue
        if (start := text.find(word, start, start + len(word) + 1)) < 0:  # past a hyphen that is no word
            return
        position, start = position + 1, start + len(word)


def _parts(words: Sequence[str], text: str, start: int, end: int) -> Sequence[str]:
    """The first of the words, which `text[start:end]` stands for: as many as spell it, or lead to the next word."""
    if text.startswith(words[0], start) and start + len(words[0]) > end:
        return ()
    options = [
        words[:count]
        for count in _PART_COUNTS
        if count <= len(words)
        and all(_LETTERS.fullmatch(word.translate(KINDS)) for word in words[: count - 1])
        and _LAST_PART.fullmatch(words[count - 1].translate(KINDS))
    ]
    following = _after_spaces(text, end + (text[end : end + 1].translate(KINDS) == "'"))
    spelling = [parts for parts in options if "".join(parts) == text[start:end]]
    leading = [parts for parts in options if text.startswith((*words, "")[len(parts)], following)]
    return next(iter(spelling + leading + options), ())


def _after_spaces(text: str, position: int) -> int:
    while text[position : position + 1].isspace():
        position += 1
    return position
