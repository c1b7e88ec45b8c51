"""Which language a vocabulary plainly is, by the words of CLDR's phrases for lists, dates, units and countries."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator, Sequence

from ncode.formats.languages import language_of, locale_data

_COMMON = 200  # words
_PHRASES = ("list_patterns", "date_fields", "unit_patterns", "unit_display_names", "territories")
#: A plain case has this much evidence, and so many times that of the next language and of the claimed one.
_ENOUGH, _OVER_NEXT, _OVER_CLAIMED = 3.0, 1.2, 2.0


def other_language(words: Sequence[str], claimed: str) -> str | None:
    """The code of their language, if that is plainly not the claimed one. The commonest words come first."""
    from babel.localedata import locale_identifiers

    letters = [word.lower() for word in words[: 2 * _COMMON] if word.isalpha()][:_COMMON]
    common, claimed = {word for word in letters if len(word) > 1 or not word.isascii()}, language_of(claimed)
    conjunctions = _words(claimed, _PHRASES[:1])
    if not conjunctions or len(conjunctions.intersection(letters)) > 1:  # this spares reading every locale
        return None
    found = {code: common & _words(code) for code in locale_identifiers() if len(code) == 2 or code == claimed}
    sharing = Counter(word for each in found.values() for word in each)
    scores = Counter({code: sum(sharing[word] ** -0.5 for word in each) for code, each in found.items()})
    (best, score), (_, next_score) = scores.most_common(2)
    return best if score >= max(_ENOUGH, _OVER_NEXT * next_score, _OVER_CLAIMED * scores[claimed]) else None


def _words(code: str, kinds: Sequence[str] = _PHRASES) -> set[str]:
    return set(re.findall(r"[^\W\d_]+", " ".join(_texts(locale_data(code, kinds))).lower()))


def _texts(data: object) -> Iterator[str]:
    if isinstance(data, str):
        yield data
    elif isinstance(data, dict):
        for value in data.values():
            yield from _texts(value)
