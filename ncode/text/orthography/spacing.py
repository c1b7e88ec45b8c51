"""Words into text again: where the training text has spaces, and where it has none."""

from __future__ import annotations

import unicodedata
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

from ncode.lazy import cached_property
from ncode.text.memo import Memo
from ncode.text.orthography.tokenizer import KINDS

_STRAIGHT_QUOTES = ('"', "'")
_CLOSES = " closes"  # no word begins with a space


def _shape(word: str) -> str:
    """What matters of a word for the spaces around it: signs are themselves, words are `a`, `0`, `C`, `a'` or `'a`."""
    kinds = word.translate(KINDS)
    if not any(kind in kinds for kind in "a0C"):
        return "?" if word.startswith(("!", "?")) else word or "a"
    if kinds[-1] == "'" or kinds[0] == "'" or word.lower() in ("n't", "n’t"):
        return "a'" if kinds[-1] == "'" else "'a"
    return "C" if "C" in kinds else "0" if "a" not in kinds else "a"


_SHAPES = Memo(_shape)


def shapes(words: Sequence[str]) -> list[str]:
    """Straight quotation marks open and close in turn; a last one without a partner closes, as in dogs' bowls."""
    found = list(map(_SHAPES.__getitem__, words))
    for quote in _STRAIGHT_QUOTES:
        if quote in found:
            positions = [i for i, other in enumerate(found) if other == quote]
            for i in {*positions[1::2], positions[-1]}:
                found[i] += _CLOSES
    return found


def spaces_in(words: Sequence[str], text: str) -> list[bool | None]:
    """For each word, whether a space stands before it in the text. None where the text does not spell the words."""
    found: list[bool | None] = []
    end = 0
    for word in words:
        start = text.find(word, end, end + len(word) + 16)
        found.append(start > end if start == end or (start > end and text[end:start].isspace()) else None)
        end = start + len(word) if start >= 0 else end
    return found


@dataclass(frozen=True)
class Spacing:
    """Whether a space goes between two shapes, under `left\\tright`; under `left\\t` and `\\tright`, beside a word."""

    spaced: Mapping[str, bool]
    #: For a mark, the space before it, where that is not the plain one.
    special: Mapping[str, str] = field(default_factory=dict)

    @cached_property
    def _gaps(self) -> Memo[tuple[str, str], str]:
        return Memo(self._gap)

    def gaps(self, words: Sequence[str]) -> list[str]:
        """The space before each word."""
        return ["", *map(self._gaps.__getitem__, pairwise(shapes(words)))]

    def _gap(self, pair: tuple[str, str]) -> str:
        left, right = pair
        after = self.spaced.get(f"{left}\t", not _clings_to_next(left))
        before = self.spaced.get(f"\t{right}", not _clings_to_previous(right))
        return self.special.get(right, " ") * self.spaced.get(f"{left}\t{right}", after and before)

    @classmethod
    def learn(cls, sentences: Iterable[tuple[Sequence[str], Sequence[bool | None]]]) -> Spacing:
        """From words, and for each whether a space stands before it."""
        counts: Counter[tuple[str, str, bool | None]] = Counter()
        for words, spaces in sentences:
            found = shapes(words)
            counts.update(zip(found, found[1:], spaces[1:], strict=False))
        votes: Counter[str] = Counter()
        for (left, right, spaced), count in counts.items():
            if spaced is not None and (left, right) != ("a", "a"):
                keys = [f"{left}\t{right}"]
                keys += [f"{left}\t"] * (right in ("a", "C") and (left not in ("a", "0")))
                keys += [f"\t{right}"] * (left in ("a", "C") and (right not in ("a", "0")))
                for key in keys:
                    votes[key] += count if spaced else -count
        return cls({key: vote > 0 for key, vote in sorted(votes.items()) if vote})


def _is_wide(sign: str) -> bool:
    return sign == "C" or (unicodedata.category(sign[0])[0] == "P" and unicodedata.east_asian_width(sign[0]) in "WF")


def _clings_to_next(sign: str) -> bool:
    return (
        sign in ("a'", "¿", "¡", "“", "‘", "/", *_STRAIGHT_QUOTES)
        or _is_wide(sign)
        or unicodedata.category(sign[0]) == "Ps"
    )


def _clings_to_previous(sign: str) -> bool:
    closes = sign.endswith(_CLOSES) or unicodedata.category(sign[0]) == "Pe"
    return closes or sign == "'a" or sign[0] in ".,;:!?%…”’/।،؟" or _is_wide(sign)
