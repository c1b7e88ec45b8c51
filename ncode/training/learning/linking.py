"""Word alignment of a few pairs, by competitive linking (Melamed 2000) with what the model knows of their words."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import product

from ncode.translation.corrections import Correction

#: For a source word, how strongly it goes with some target words, from 0 to 1.
Associations = Mapping[str, Mapping[str, float]]
FUNCTION_WORD_RANK = 50  # a short word among this many commonest ones is never linked by position alone, …
STEADY_ASSOCIATION = 0.6  # … unless its association with its usual translation exceeds this
MOST_EDITS = 1
STEM_LETTERS = 4  # letters
MIN_FIRST_LINK, MIN_FURTHER_LINK = 0.02, 0.1  # the least association for a word's first link, and for a further one
DEFAULT_ASSOCIATION = 0.015  # the association of two content words about which nothing is known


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
        sources.update(source_words := wanted.intersection(pair.source_words))
        targets.update(target_words := set(pair.target_words))
        both.update(product(source_words, target_words))

    def association(source: str, target: str) -> float:
        shared = (both[source, target] - 1) * (source.isalpha() == target[0].isalpha())
        dice = 2 * shared / (sources[source] + targets[target] + 2)
        return max(_lexical(source, target, known[source]), 0.6 * dice * dice)

    linked = []
    for pair in pairs:
        scores = [[association(source, target) for target in pair.target_words] for source in pair.source_words]
        source_content = [
            _is_content_word(word, source_numbers) or _is_steady(word, known[word]) for word in pair.source_words
        ]
        target_content = [_is_content_word(word, target_numbers) for word in pair.target_words]
        linked.append(pair._replace(links=_link(scores, source_content, target_content)))
    return linked


def edits_of(old: Sequence[str], new: Sequence[str], numbers: Mapping[str, int]) -> list[int]:
    """The places of a correction's new words, if they are few enough to tell which old word each replaces."""
    before, after = (
        {word.lower()[:STEM_LETTERS] for word in words if _is_content_word(word, numbers)} for words in (old, new)
    )
    if not before - after or max(len(before - after), len(after - before)) > MOST_EDITS:
        return []
    return [place for place, word in enumerate(new) if word.lower()[:STEM_LETTERS] in after - before]


def _is_content_word(word: str, numbers: Mapping[str, int]) -> bool:
    return word[0].isalpha() and (len(word) > STEM_LETTERS or not 0 < numbers.get(word, 0) <= FUNCTION_WORD_RANK)


def _is_steady(word: str, translations: Mapping[str, float]) -> bool:
    return word.isalpha() and max(translations.values(), default=0) > STEADY_ASSOCIATION


def _lexical(source: str, target: str, translations: Mapping[str, float]) -> float:
    """The lexicon's association, or a lower one if the target holds the stem of the source or of a translation."""
    if source == target:
        return 1.0
    best, lower = translations.get(target, 0.0), target.lower()
    if len(lower) >= STEM_LETTERS:
        for word, score in (*translations.items(), (source, 0.6)):
            stem = word.lower()[: max(STEM_LETTERS, len(word) - 2)]
            if score > best and len(stem) >= STEM_LETTERS and stem in lower:
                best = max(best, 0.6 * score)
    return max(best, 0.3 * (len(source) > STEM_LETTERS and lower.startswith(source[: STEM_LETTERS + 1].lower())))


def _link(
    scores: Sequence[Sequence[float]], source_content: Sequence[bool], target_content: Sequence[bool]
) -> list[tuple[int, int]]:
    """The best scores are linked first. Content words that are left over are linked by nearness to the diagonal."""
    ranked = []
    for (i, is_content), (j, other_is_content) in product(enumerate(source_content), enumerate(target_content)):
        distance = abs((i + 0.5) / len(source_content) - (j + 0.5) / len(target_content))
        if (
            score := scores[i][j]
            if scores[i][j] >= MIN_FIRST_LINK
            else DEFAULT_ASSOCIATION * (is_content and other_is_content)
        ):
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
        if i not in sources and j not in targets and scores[i][j] >= MIN_FIRST_LINK:
            add(i, j)
    for _, i, j in ranked:
        if (i not in sources or j not in targets) and scores[i][j] >= MIN_FURTHER_LINK and touches(i, j):
            add(i, j)
    for _, i, j in ranked:
        if i not in sources and j not in targets:
            add(i, j)
    for _, i, j in ranked:
        if (i not in sources or j not in targets) and touches(i, j):
            add(i, j)
    return sorted(links)
