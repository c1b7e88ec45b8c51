"""Plural forms for which the source has no form of its own, such as the Slavic one for 2 to 4.

A model reads all numbers alike, so it writes the general plural. The words after the count then get other endings.
"""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Container, Iterable, Mapping, Sequence

from ncode.documents.job import Job, is_recalled
from ncode.documents.passages import Written
from ncode.text.plurals import PLURAL, SINGULAR, count_in, with_number

LONGEST_ENDING = 3
#: From an ending in the general plural to those that it has become in another form.
Endings = Mapping[str, Counter[str]]


def endings_of(messages: Iterable[Sequence[str]], numbers: Sequence[int]) -> dict[int, Endings]:
    """By number, from translated messages that have a form for each of `numbers`."""
    endings: dict[int, Endings] = {number: defaultdict(Counter) for number in numbers}
    for forms in (forms for forms in messages if len(forms) == len(numbers) and PLURAL in numbers):
        words = {
            n: count["words"].split() if (count := count_in(f)) else [] for n, f in zip(numbers, forms, strict=True)
        }
        for number in numbers:
            for old, new in zip(words[PLURAL], words[number], strict=False):
                for start in range(_shared(old, new) + 1) if old != new and _share_stem(old, new) else ():
                    endings[number][old[start:]][new[start:]] += 1
    return endings


def agreeing(
    forms: Sequence[tuple[str, int, Written]], translate: Callable[[list[str]], Sequence[Written | None]], job: Job
) -> list[Written]:
    """Each form is a source, its number and its translation. A catalogue's own forms were learnt with their numbers."""
    asked = {
        text
        for source, number, _ in forms
        if number not in (SINGULAR, PLURAL) and (count := count_in(source))
        for text in (with_number(source, number) or "", *_headings(count))
    }
    answers = dict(zip(sorted(asked), translate(sorted(asked)), strict=True))
    return [_agreeing(*form, answers, job) for form in forms]


def _agreeing(source: str, number: int, result: Written, answers: Mapping[str, Written | None], job: Job) -> Written:
    if not (count := count_in(source)) or not (own := count_in(result)):
        return result
    is_odd, learnt = number not in (SINGULAR, PLURAL), answers.get(with_number(source, number) or "")
    if is_odd and learnt and all(map(is_recalled, learnt.translations)):
        text, found = re.subn(rf"(?<![\w%$]){number}(?![\w$])", lambda _: own["count"], learnt)
        if found == 1:
            return Written.of(text, learnt.translations)
    gap, words, translations = own["gap"], own["words"], result.translations
    is_longer = result.startswith("-", own.end())  # as in `%d-bit-key`, where the number counts no keys
    if gap == "-" != count["gap"] and not is_longer and not all(map(is_recalled, translations)):
        gap = " "
    if is_odd:
        alone = [each for heading in _headings(count) if (each := answers[heading])]
        endings = job.endings.get(number, {})
        words = " ".join(_inflected(word, endings, job.words(), alone) for word in words.split())
        translations = translations + (learnt.translations if learnt and words != own["words"] else [])
    return Written.of(result[: own.start("gap")] + gap + words + result[own.end() :], translations)


def _headings(count: re.Match[str]) -> list[str]:
    """The words after a count as labels, which no number governs."""
    phrase = count["words"][0].upper() + count["words"][1:]
    return [label + end for label in (phrase, phrase.split()[0]) for end in ("", ":")]


def _inflected(word: str, endings: Endings, known: Container[str], alone: Sequence[str]) -> str:
    """A known word, by analogy with the most similar examples; or else the word as it stands `alone`."""
    for start in range(len(word)):
        for ending, _ in endings.get(word[start:], Counter()).most_common():
            if word[:start] + ending in known:
                return word[:start] + ending
    others = (
        other
        for each in alone
        for other in each.lower().strip(":").split()
        if other.isalpha() and other != word.lower()
    )
    found = next((word[0] + other[1:] for other in others if _share_stem(word.lower(), other)), word)
    return found.upper() if word.isupper() else found


def _shared(one: str, other: str) -> int:
    return next((i for i, (a, b) in enumerate(zip(one, other, strict=False)) if a != b), min(len(one), len(other)))


def _share_stem(one: str, other: str) -> bool:
    return _shared(one, other) >= max(LONGEST_ENDING, max(len(one), len(other)) - LONGEST_ENDING)
