"""Word alignment of a few pairs, by competitive linking (Melamed 2000) with what the model knows of their words."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import product

from ncode.translation.corrections import Correction

#: For a source word, how strongly it goes with some target words, from 0 to 1.
Associations = Mapping[str, Mapping[str, float]]
FUNCTION_WORDS = 50  # so many of a side's commonest words, if short and of no steady translation, need evidence
MOST_EDITS = 1
STEADY = 0.6  # a word's association with its usual translation
STEM = 4  # letters
#: The evidence for a word's first link and for a further one, and what stands in for it between unexplained words.
FIRM, FURTHER, GUESS = 0.02, 0.1, 0.015


def link_pairs(
    pairs: Sequence[Correction],
    earlier: Sequence[Correction],
    known: Associations,
    source_numbers: Mapping[str, int],
    target_numbers: Mapping[str, int],
) -> list[Correction]:
    """The pairs with their links. Words are numbered by falling frequency."""
    sources, targets, both = Counter[str](), Counter[str](), Counter[tuple[str, str]]()
    wanted = {word for pair in pairs for word in pair.source_words}
    for pair in (*earlier, *pairs):
        sources.update(ours := wanted.intersection(pair.source_words))
        targets.update(theirs := set(pair.target_words))
        both.update(product(ours, theirs))

    def evidence(source: str, target: str) -> float:
        shared = (both[source, target] - 1) * (source.isalpha() == target[0].isalpha())
        dice = 2 * shared / (sources[source] + targets[target] + 2)
        return max(_lexical(source, target, known[source]), 0.6 * dice * dice)

    linked = []
    for pair in pairs:
        scores = [[evidence(source, target) for target in pair.target_words] for source in pair.source_words]
        ours_open = [_is_open(word, source_numbers) or _is_steady(word, known[word]) for word in pair.source_words]
        theirs_open = [_is_open(word, target_numbers) for word in pair.target_words]
        linked.append(pair._replace(links=_link(scores, ours_open, theirs_open)))
    return linked


def edits_of(old: Sequence[str], new: Sequence[str], numbers: Mapping[str, int]) -> list[int]:
    """The places of a correction's new words, if they are so few that it is plain what each replaces."""
    before, after = ({word.lower()[:STEM] for word in words if _is_open(word, numbers)} for words in (old, new))
    if not before - after or max(len(before - after), len(after - before)) > MOST_EDITS:
        return []
    return [place for place, word in enumerate(new) if word.lower()[:STEM] in after - before]


def _is_open(word: str, numbers: Mapping[str, int]) -> bool:
    return word[0].isalpha() and (len(word) > STEM or not 0 < numbers.get(word, 0) <= FUNCTION_WORDS)


def _is_steady(word: str, translations: Mapping[str, float]) -> bool:
    return word.isalpha() and max(translations.values(), default=0) > STEADY


def _lexical(source: str, target: str, translations: Mapping[str, float]) -> float:
    """By the lexicon; or by a shared stem, with the word itself or a translation; or as a part of a compound."""
    if source == target:
        return 1.0
    best, lower = translations.get(target, 0.0), target.lower()
    if len(lower) >= STEM:
        for word, score in (*translations.items(), (source, 0.6)):
            stem = word.lower()[: max(STEM, len(word) - 2)]
            if score > best and len(stem) >= STEM and stem in lower:
                best = max(best, 0.6 * score)
    return max(best, 0.3 * (len(source) > STEM and lower.startswith(source[: STEM + 1].lower())))


def _link(scores: Sequence[Sequence[float]], ours: Sequence[bool], theirs: Sequence[bool]) -> list[tuple[int, int]]:
    """Words of open classes that nothing else explains go to each other, the nearest to the diagonal first."""
    ranked = []
    for (i, is_open), (j, other_is_open) in product(enumerate(ours), enumerate(theirs)):
        distance = abs((i + 0.5) / len(ours) - (j + 0.5) / len(theirs))
        if score := scores[i][j] if scores[i][j] >= FIRM else GUESS * (is_open and other_is_open):
            ranked.append((-score * (1 - 0.7 * distance), i, j))
    ranked.sort()
    links, sources, targets = set[tuple[int, int]](), set[int](), set[int]()

    def add(i: int, j: int) -> None:
        links.add((i, j))
        sources.add(i)
        targets.add(j)

    def touches(i: int, j: int) -> bool:
        return not links.isdisjoint([(i - 1, j), (i + 1, j), (i, j - 1), (i, j + 1)])

    for _, i, j in ranked:
        if i not in sources and j not in targets and scores[i][j] >= FIRM:
            add(i, j)
    for _, i, j in ranked:
        if (i not in sources or j not in targets) and scores[i][j] >= FURTHER and touches(i, j):
            add(i, j)
    for _, i, j in ranked:
        if i not in sources and j not in targets:
            add(i, j)
    for _, i, j in ranked:
        if (i not in sources or j not in targets) and touches(i, j):
            add(i, j)
    return sorted(links)
