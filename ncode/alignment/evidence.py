"""The words that a corpus nearly always translates, and the words that show that they were.

A language model prefers the common sentence, so it drops a negation, or invents one, and BLEU hardly objects. An
alignment is too noisy to say which words may be dropped, so the whole of the other sentence is searched for evidence.
"""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from ncode.alignment.aligner import join_texts
from ncode.corpus.bitext import Arrays, Bitext, Ints, Text, flatten, linked_positions
from ncode.corpus.lexicon import pair_keys

RELIABLE_SHARE = 0.93  # of a word's occurrences that have evidence, within …
DEVIATIONS = 3  # … so many standard deviations
CAUTIOUS_DEVIATIONS = 5  # or a few paraphrases would make a rare negation look like a word that can be dropped
LIFT = 4  # evidence is so many times likelier beside its word than elsewhere
ALTERNATIVE = 2  # and so many times likelier where the word's other evidence is missing
FEWEST = 3  # occurrences of a reliable word
FEWEST_LICENSED = 10
ALONE = 0.25  # and stands without it so often, unlike the können of können … nicht
PLAUSIBLE_SHARE = 0.03  # of either word's links; with fewer, one only comes with the other, as dog does with brown
EXEMPT_SHARE = 0.5
FUNCTION_WORDS, LINKED_SHARE = 100, 0.95  # a rarer word that is linked so often must be given some word
COMMONER = 4  # a neighbour that is so many times commoner is a function word, which cannot speak for another
LOOSE_SHARE, FEWEST_LOOSE = 0.12, 12  # of a word's occurrences that are linked, but not to its evidence
_ROUNDS, _USUAL = 12, 4


def find_evidence(bitexts: Sequence[Bitext], source_size: int, target_size: int, cautious: bool = False) -> Arrays:
    """The arrays of `Evidence` in `native/lattice/constraints.h`. If `cautious`, a doubtful source word is reliable."""
    source, target = (join_texts([getattr(bitext, side) for bitext in bitexts]) for side in ("source", "target"))
    linked = np.concatenate([_linked_words(bitext) for bitext in bitexts])
    deviations = CAUTIOUS_DEVIATIONS if cautious else DEVIATIONS
    translations = _evidence(source, target, linked, source_size, target_size, FEWEST, deviations)
    causes = _evidence(target, source, linked[:, ::-1], target_size, source_size, FEWEST_LICENSED, DEVIATIONS)
    licences: list[list[int]] = [[] for _ in range(source_size)]
    for word, found in enumerate(causes):
        for cause in found:
            licences[cause].append(word)
    arrays = dict(zip(("translations", "translation_starts"), flatten(translations), strict=True))
    arrays |= zip(("licences", "licence_starts"), flatten(licences), strict=True)
    return {**arrays, "reliable": np.array([bool(found) for found in causes], np.uint8)}


def are_translations(evidence: Arrays, source: Ints, target: Ints) -> NDArray[np.bool_]:
    starts = evidence["translation_starts"]
    words = np.repeat(np.arange(len(starts) - 1, dtype=np.int32), np.diff(starts))
    return _are_among(pair_keys(source, target), pair_keys(words, evidence["translations"]))


def untranslated(bitext: Bitext, evidence: Arrays) -> NDArray[np.bool_]:
    """For each source place, whether it has a reliable word that is linked to none of its translations."""
    source, target = linked_positions(bitext)
    lacking = np.diff(evidence["translation_starts"])[bitext.source.words] > 0
    lacking[source[are_translations(evidence, bitext.source.words[source], bitext.target.words[target])]] = False
    return lacking


def without_loose_words(bitexts: Sequence[Bitext], evidence: Arrays) -> Arrays:
    """A word that is often linked to other words than its evidence, and not exempt there, is left free."""
    words, sizes = join_texts([bitext.source for bitext in bitexts]).words, np.diff(evidence["translation_starts"])
    lacking = np.concatenate([untranslated(bitext, evidence) & is_linked(bitext) for bitext in bitexts])
    bigrams = pair_keys(words[:-1], words[1:])
    lacking[:-1] &= ~_are_among(bigrams, evidence["first_exempt"])
    lacking[1:] &= ~_are_among(bigrams, evidence["second_exempt"])
    most = np.maximum(LOOSE_SHARE * np.bincount(words, minlength=len(sizes)), FEWEST_LOOSE)
    kept = np.bincount(words, lacking, len(sizes)) <= most
    starts = np.append(0, np.cumsum(sizes * kept)).astype(np.int32)
    return {**evidence, "translations": evidence["translations"][np.repeat(kept, sizes)], "translation_starts": starts}


def with_exemptions(bitexts: Sequence[Bitext], evidence: Arrays) -> Arrays:
    """Beside some neighbours a reliable word mostly has no translation of its own, like `top` after `tank`.

    It also finds the `content` words, whose translations are too many to list but which are not to be dropped.
    """
    text = join_texts([bitext.source for bitext in bitexts])
    size = len(evidence["translation_starts"]) - 1
    linked = np.concatenate(list(map(is_linked, bitexts)))
    content = np.bincount(text.words, linked, size) >= LINKED_SHARE * np.bincount(text.words, minlength=size)
    content[:FUNCTION_WORDS] = False
    lacking = np.concatenate([untranslated(bitext, evidence) for bitext in bitexts]) | (content[text.words] & ~linked)
    within = np.diff(text.sentence_numbers()) == 0
    bigrams, which = np.unique(pair_keys(text.words[:-1], text.words[1:])[within], return_inverse=True)
    firsts, seconds = (np.bincount(text.words)[words] for words in (bigrams >> 32, bigrams.astype(np.int32)))
    exempt = {}
    for name, side, ratio in (("first", lacking[:-1], seconds / firsts), ("second", lacking[1:], firsts / seconds)):
        share = np.bincount(which, side[within]) / (np.bincount(which) + 1)
        exempt[f"{name}_exempt"] = bigrams[(share > EXEMPT_SHARE) & (ratio <= COMMONER)]
    return {**evidence, **exempt, "content": content.astype(np.uint8)}


def is_linked(bitext: Bitext) -> NDArray[np.bool_]:
    """For each source place."""
    return np.isin(np.arange(len(bitext.source.words)), linked_positions(bitext)[0])


def _are_among(keys: NDArray[np.int64], ordered: NDArray[np.int64]) -> NDArray[np.bool_]:
    """As `np.isin`, which would first find the distinct keys."""
    return np.searchsorted(ordered, keys) < np.searchsorted(ordered, keys, "right")


def _linked_words(bitext: Bitext) -> Ints:
    source, target = linked_positions(bitext)
    return np.stack([bitext.source.words[source], bitext.target.words[target]], axis=1)


def _evidence(
    text: Text, other: Text, linked: Ints, size: int, other_size: int, fewest: int, deviations: int
) -> list[list[int]]:
    """For each reliable word of `text`, the words of `other` that are evidence of it; for other words, none."""
    word_starts, sentences, repeats = _grouped(text.words, text.sentence_numbers(), size)
    sentence_starts, others, other_repeats = _grouped(other.sentence_numbers(), other.words, len(other))
    partner_starts, partners, links = _grouped(linked[:, 0], linked[:, 1], size)
    backward = links / np.bincount(linked[:, 1])[partners]
    spread, lengths = np.bincount(others, minlength=other_size), np.diff(sentence_starts)
    slots = np.full(other_size, -1, np.int32)
    found: list[list[int]] = [[] for _ in range(size)]
    # By a word's best witness: cannot may have the kein of not, which it is never linked to.
    stand_ins: dict[int, list[int]] = {}
    for word in np.flatnonzero(np.diff(word_starts) >= fewest).tolist():
        own = slice(word_starts[word], word_starts[word + 1])
        ties = slice(partner_starts[word], partner_starts[word + 1])
        usual = partners[ties][np.argsort(-links[ties], kind="stable")[:_USUAL]].tolist()
        borrowed = sorted({each for u in usual for each in stand_ins.get(u, ())}.difference(partners[ties].tolist()))
        candidates, counts = np.append(partners[ties], borrowed).astype(np.int32), lengths[sentences[own]]
        rows = np.repeat(np.arange(len(counts)), counts)
        places = np.arange(len(rows)) + (sentence_starts[sentences[own]] - (np.cumsum(counts) - counts))[rows]
        slots[candidates] = np.arange(len(candidates))
        columns = slots[others[places]]
        followers = {int(slots[each]): slots[stand_ins[each]] for each in usual if each in stand_ins}
        slots[candidates] = -1
        rows, places, columns = (values[columns >= 0] for values in (rows, places, columns))
        chosen, first = _cover(rows, columns, len(counts), spread[candidates], len(text), followers)
        shown = np.bincount(rows, other_repeats[places] * chosen[columns], len(counts))
        if _is_reliable(np.minimum(shown, repeats[own]).sum(), repeats[own].sum(), deviations):
            plausible = (backward[ties] >= PLAUSIBLE_SHARE) | (links[ties] >= PLAUSIBLE_SHARE * links[ties].sum())
            plausible = np.append(plausible, np.zeros(len(borrowed), bool))
            plausible[followers.get(first, [])] = True
            if (chosen & ~plausible).any():
                rows, columns = rows[plausible[columns]], columns[plausible[columns]]
                chosen, first = _cover(rows, columns, len(counts), spread[candidates], len(text), followers)
            found[word] = np.sort(candidates[chosen]).tolist()
            stand_ins.setdefault(int(candidates[first]), found[word])
    return found


def _cover(
    rows: Ints, columns: Ints, size: int, spread: NDArray[np.intp], pairs: int, followers: Mapping[int, Ints]
) -> tuple[NDArray[np.bool_], int]:
    """A greedy cover of a word's `size` sentences, and its first candidate; `rows` and `columns` say which has which.

    Each further candidate must stand in for those before it, as kein does for nicht, and not merely come with them.
    The first brings its `followers`, which stand in for it in a commoner word's sentences.
    """
    total = np.bincount(columns, minlength=len(spread))
    elsewhere = (spread - total) / max(pairs - size, 1)
    chosen, covered, first = np.zeros(len(spread), bool), np.zeros(size, bool), 0
    for round_ in range(_ROUNDS):
        left = size - np.count_nonzero(covered)
        if not len(columns):
            break
        counts = np.bincount(columns, minlength=len(spread))
        share = counts / left
        fit = (counts > 0) & (share >= LIFT * elsewhere) & (share * (size - left) >= ALTERNATIVE * (total - counts))
        fit &= counts >= ALONE * total
        best = int(np.argmax(np.where(fit, share - elsewhere, -1)))
        first = first if round_ else best
        if not fit[best] or counts[best] == 1 or round_ == _ROUNDS - 1:
            return chosen | fit, first
        chosen[best] = True
        if not round_ and best in followers:
            chosen[followers[best]] = total[followers[best]] > 0
        covered[rows[chosen[columns]]] = True
        rows, columns = (values[~covered[rows]] for values in (rows, columns))
    return chosen, first


def _is_reliable(shown: float, count: float, deviations: int) -> bool:
    deviation = math.sqrt(count * RELIABLE_SHARE * (1 - RELIABLE_SHARE))
    return shown >= max(count * RELIABLE_SHARE - deviations * deviation, count / 2)


def _grouped(keys: Ints, values: Ints, size: int) -> tuple[NDArray[np.intp], Ints, NDArray[np.intp]]:
    """Where each key's distinct values start, those values in order, and how often each came."""
    pairs, counts = np.unique(keys.astype(np.int64) << 32 | values, return_counts=True)
    return np.searchsorted(pairs >> 32, np.arange(size + 1)), pairs.astype(np.int32), counts
