"""Lexical constraints: the reliable words, which a corpus nearly always translates, and their translations.

A language model prefers the common sentence, so it drops a negation, or invents one, and BLEU hardly objects. A word
alignment is too noisy to say which words may be dropped, so a translation counts wherever it stands in the sentence.
"""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from ncode.alignment.aligner import join_texts
from ncode.corpus.bitext import Arrays, Bitext, Ints, Text, flatten, linked_positions, unflatten
from ncode.corpus.lexicon import NULL, PairCounts, pair_keys

#: A word is reliable if this share of its occurrences have a usual translation, within some standard deviations.
RELIABLE_SHARE, DEVIATIONS = 0.93, 3
CAUTIOUS_DEVIATIONS = 5  # with fewer, a few paraphrases make a rare negation look like a word that can be dropped
#: In raw text this share is enough for a target word. Besides its usual causes, it may translate any word that it
#: does in `CAUSE_SHARE` of that one's occurrences.
CAUSED_SHARE, CAUSE_SHARE = 0.85, 0.25
MIN_SOURCE_SENTENCES, MIN_TARGET_SENTENCES = 3, 10  # that hold a reliable word
MIN_LIFT = 3  # how many times likelier a usual translation is in its word's sentences than in others
MIN_ALTERNATIVE_LIFT = 2  # and how many times likelier where the word's other translations are missing
#: How often a further translation must occur without the earlier ones: 'können' only comes with 'nicht'.
MIN_SHARE_ALONE = 0.25
#: A translation needs this share of either word's links. With fewer they merely co-occur, like 'brown' and 'dog'.
MIN_LINK_SHARE = 0.03
FUNCTION_WORD_RANK = 100  # words are numbered by falling frequency; those below this count as function words
CONTENT_LINKED_SHARE = 0.95  # any other word that is linked this often must not be dropped
EXEMPT_SHARE = 0.5  # a word is exempt beside a neighbour where it lacks its translation more often than this, …
MAX_NEIGHBOUR_RATIO = 4  # … unless the neighbour is this many times commoner, and so likely a function word
#: A word is not constrained if more than this share, and this number, of its occurrences link to other translations.
MAX_OTHER_SHARE, MAX_OTHER_COUNT = 0.12, 12
KEPT_MARK_SHARE = 0.7
_COVER_ROUNDS, _MAIN_TRANSLATIONS = 12, 4

Indices = NDArray[np.intp]


def find_constraints(bitexts: Sequence[Bitext], source_size: int, target_size: int, cautious: bool = False) -> Arrays:
    """The arrays that `native/lattice/constraints.h` reads. If `cautious`, a doubtful source word is reliable."""
    source, target = (join_texts([getattr(bitext, side) for bitext in bitexts]) for side in ("source", "target"))
    linked = np.concatenate([_linked_words(bitext) for bitext in bitexts])
    starts = np.cumsum([0, *(len(bitext.source.words) for bitext in bitexts[:-1])])
    places = [start + linked_positions(bitext)[0] for start, bitext in zip(starts, bitexts, strict=True)]
    deviations = CAUTIOUS_DEVIATIONS if cautious else DEVIATIONS
    forward = _usual_translations(
        source, target, linked, source_size, target_size, MIN_SOURCE_SENTENCES, RELIABLE_SHARE, deviations
    )
    causes = _without_followers(source)
    linked = linked[causes.words[np.concatenate(places)] != NULL]
    backward = _usual_translations(
        target,
        causes,
        linked[:, ::-1],
        target_size,
        source_size,
        MIN_TARGET_SENTENCES,
        CAUSED_SHARE if cautious else RELIABLE_SHARE,
        DEVIATIONS,
    )
    allowed: list[list[int]] = [[] for _ in range(source_size)]  # the reliable target words that a source word allows
    for target_word, (usual, main) in enumerate(zip(backward, _main_causes(causes, linked, target_size), strict=True)):
        for source_word in {*usual, *main} if usual else ():
            allowed[source_word].append(target_word)
    arrays = dict(zip(("translations", "translation_starts"), flatten(forward), strict=True))
    arrays |= zip(("licences", "licence_starts"), flatten(allowed), strict=True)
    return {**arrays, "reliable": np.array([bool(found) for found in backward], np.uint8)}


def are_translations(constraints: Arrays, source: Ints, target: Ints) -> NDArray[np.bool_]:
    starts = constraints["translation_starts"]
    words = np.repeat(np.arange(len(starts) - 1, dtype=np.int32), np.diff(starts))
    return _are_among(pair_keys(source, target), pair_keys(words, constraints["translations"]))


def untranslated(bitext: Bitext, constraints: Arrays) -> NDArray[np.bool_]:
    """For each source place, whether it has a reliable word that is linked to none of its translations."""
    source, target = linked_positions(bitext)
    lacking = np.diff(constraints["translation_starts"])[bitext.source.words] > 0
    lacking[source[are_translations(constraints, bitext.source.words[source], bitext.target.words[target])]] = False
    return lacking


def without_varied_words(bitexts: Sequence[Bitext], constraints: Arrays) -> Arrays:
    """Drops the constraint of a word that is often linked to other than its usual translations, exemptions aside."""
    words, sizes = join_texts([bitext.source for bitext in bitexts]).words, np.diff(constraints["translation_starts"])
    lacking = np.concatenate([untranslated(bitext, constraints) & is_linked(bitext) for bitext in bitexts])
    bigrams = pair_keys(words[:-1], words[1:])
    lacking[:-1] &= ~_are_among(bigrams, constraints["first_exempt"])
    lacking[1:] &= ~_are_among(bigrams, constraints["second_exempt"])
    most = np.maximum(MAX_OTHER_SHARE * np.bincount(words, minlength=len(sizes)), MAX_OTHER_COUNT)
    kept = np.bincount(words, lacking, len(sizes)) <= most
    starts = np.append(0, np.cumsum(sizes * kept)).astype(np.int32)
    return {
        **constraints,
        "translations": constraints["translations"][np.repeat(kept, sizes)],
        "translation_starts": starts,
    }


def with_exemptions(bitexts: Sequence[Bitext], constraints: Arrays) -> Arrays:
    """Beside some neighbours a reliable word mostly has no translation of its own, like `top` after `tank`.

    It also finds the `content` words, whose translations are too many to list but which are not to be dropped.
    """
    text = join_texts([bitext.source for bitext in bitexts])
    size = len(constraints["translation_starts"]) - 1
    linked = np.concatenate(list(map(is_linked, bitexts)))
    content = np.bincount(text.words, linked, size) >= CONTENT_LINKED_SHARE * np.bincount(text.words, minlength=size)
    content[:FUNCTION_WORD_RANK] = False
    lacking = np.concatenate([untranslated(bitext, constraints) for bitext in bitexts]) | (
        content[text.words] & ~linked
    )
    within = np.diff(text.sentence_numbers()) == 0
    bigrams, which = np.unique(pair_keys(text.words[:-1], text.words[1:])[within], return_inverse=True)
    firsts, seconds = (np.bincount(text.words)[words] for words in (bigrams >> 32, bigrams.astype(np.int32)))
    exempt = {}
    for name, side, ratio in (("first", lacking[:-1], seconds / firsts), ("second", lacking[1:], firsts / seconds)):
        share = np.bincount(which, side[within]) / (np.bincount(which) + 1)
        exempt[f"{name}_exempt"] = bigrams[(share > EXEMPT_SHARE) & (ratio <= MAX_NEIGHBOUR_RATIO)]
    return {**constraints, **exempt, "content": content.astype(np.uint8)}


def is_linked(bitext: Bitext) -> NDArray[np.bool_]:
    """For each source place."""
    return np.bincount(linked_positions(bitext)[0], minlength=len(bitext.source.words)) > 0


def with_marks(constraints: Arrays, lexicon: PairCounts, marks: Ints, code: Ints) -> Arrays:
    """A mark that is mostly linked to itself gives only itself, or comes only from itself. A row has both numbers.

    The target words that look like `code` come only from source words that they usually translate.
    """
    translations = list(unflatten(constraints["translations"], constraints["translation_starts"]))
    reliable = constraints["reliable"].copy()
    forward, backward = (shares >= KEPT_MARK_SHARE for shares in lexicon.conditionals(*marks.T))
    is_common = lexicon.count(*marks.T) >= MIN_TARGET_SENTENCES
    for source, target in marks[forward & is_common].tolist():
        translations[source] = [target]
    caused = marks[backward & is_common]
    guarded, pairs = np.append(caused[:, 1], code), np.stack(lexicon.pairs(), axis=1)
    pairs = pairs[np.isin(pairs[:, 1], code) & (lexicon.counts > 1) & (pairs[:, 0] != NULL)]
    caused = np.vstack([caused, pairs[lexicon.conditionals(*pairs.T)[0] >= CAUSE_SHARE]])
    reliable[guarded] = True
    starts, licences = constraints["licence_starts"], constraints["licences"]
    rows = np.stack([np.repeat(np.arange(len(starts) - 1), np.diff(starts)), licences], axis=1)
    rows = np.vstack([rows[~np.isin(licences, guarded)], caused]).astype(np.int32)
    rows = rows[np.lexsort(rows.T[::-1])]
    starts = np.searchsorted(rows[:, 0], np.arange(len(starts))).astype(np.int32)
    arrays = dict(zip(("translations", "translation_starts"), flatten(translations), strict=True))
    return {**constraints, **arrays, "licences": rows[:, 1].copy(), "licence_starts": starts, "reliable": reliable}


def _without_followers(text: Text) -> Text:
    """Hides a word wherever it stands beside a commoner one that it mostly comes with.

    Else it would be taken for the cause of that one's translations: `could` is no negation, but seldom lacks one.
    """
    words, totals = text.words.copy(), np.bincount(text.words)
    for step in (-1, -1, 1):  # `could` mostly has `not` after it, and else mostly `n't`
        keys = pair_keys(words, np.roll(text.words, step))
        bigrams, which, counts = np.unique(keys, return_inverse=True, return_counts=True)
        own, other = np.bincount(words)[bigrams >> 32], totals[bigrams.astype(np.int32)]
        words[((counts > own / 2) & (own - counts >= MIN_SOURCE_SENTENCES) & (other > own))[which]] = NULL
    return Text(words, text.starts)


def _main_causes(source: Text, linked: Ints, target_size: int) -> list[list[int]]:
    """For each target word, the source words that it often translates."""
    starts, causes, links = _grouped(linked[:, 1], linked[:, 0], target_size)
    is_main = links >= CAUSE_SHARE * np.bincount(source.words)[causes]
    return list(unflatten(causes[is_main], np.append(0, np.cumsum(is_main))[starts]))


def _are_among(keys: NDArray[np.int64], ordered: NDArray[np.int64]) -> NDArray[np.bool_]:
    """As `np.isin`, which would first find the distinct keys."""
    return np.searchsorted(ordered, keys) < np.searchsorted(ordered, keys, "right")


def _linked_words(bitext: Bitext) -> Ints:
    source, target = linked_positions(bitext)
    return np.stack([bitext.source.words[source], bitext.target.words[target]], axis=1)


def _usual_translations(
    text: Text, other: Text, linked: Ints, size: int, other_size: int, fewest: int, share: float, deviations: int
) -> list[list[int]]:
    """For each reliable word of `text`, its usual translations in `other`; for other words, none."""
    word_starts, sentences, repeats = _grouped(text.words, text.sentence_numbers(), size)
    sentence_starts, others, other_repeats = _grouped(other.sentence_numbers(), other.words, len(other))
    partner_starts, partners, links = _grouped(linked[:, 0], linked[:, 1], size)
    backward = links / np.bincount(linked[:, 1])[partners]
    frequencies, lengths = np.bincount(others, minlength=other_size), np.diff(sentence_starts)
    slots = np.full(other_size, -1, np.intp)
    found: list[list[int]] = [[] for _ in range(size)]
    # Words with the same main translation share their other ones: 'cannot' may be 'kein', because 'not' may.
    shared: dict[int, list[int]] = {}
    for word in np.flatnonzero(np.diff(word_starts) >= fewest).tolist():
        own = slice(word_starts[word], word_starts[word + 1])
        linked_to = slice(partner_starts[word], partner_starts[word + 1])
        usual = partners[linked_to][np.argsort(-links[linked_to], kind="stable")[:_MAIN_TRANSLATIONS]].tolist()
        borrowed = sorted({each for u in usual for each in shared.get(u, ())}.difference(partners[linked_to].tolist()))
        candidates, counts = np.append(partners[linked_to], borrowed).astype(np.int32), lengths[sentences[own]]
        rows = np.repeat(np.arange(len(counts)), counts)
        places = np.arange(len(rows)) + (sentence_starts[sentences[own]] - (np.cumsum(counts) - counts))[rows]
        slots[candidates] = np.arange(len(candidates))
        columns = slots[others[places]]
        alternatives = {int(slots[each]): slots[shared[each]] for each in usual if each in shared}
        slots[candidates] = -1
        present = np.flatnonzero(columns >= 0)
        rows, places, columns = rows[present], places[present], columns[present]
        chosen, first = _cover(rows, columns, len(counts), frequencies[candidates], len(text), alternatives)
        translated = np.bincount(rows, other_repeats[places] * chosen[columns], len(counts))
        if _is_reliable(np.minimum(translated, repeats[own]).sum(), repeats[own].sum(), share, deviations):
            plausible = (backward[linked_to] >= MIN_LINK_SHARE) | (
                links[linked_to] >= MIN_LINK_SHARE * links[linked_to].sum()
            )
            plausible = np.append(plausible, np.zeros(len(borrowed), bool))
            plausible[alternatives.get(first, [])] = True
            if (chosen & ~plausible).any():
                rows, columns = rows[plausible[columns]], columns[plausible[columns]]
                chosen, first = _cover(rows, columns, len(counts), frequencies[candidates], len(text), alternatives)
            found[word] = np.sort(candidates[chosen]).tolist()
            shared.setdefault(int(candidates[first]), found[word])
    return found


def _cover(
    rows: Indices, columns: Indices, size: int, frequencies: Indices, pairs: int, alternatives: Mapping[int, Indices]
) -> tuple[NDArray[np.bool_], int]:
    """The candidates that cover a word's `size` sentences, chosen greedily, and the first that was chosen.

    Sentence `rows[i]` holds candidate `columns[i]`. A further candidate must replace the earlier ones, as 'kein' does
    'nicht', and not merely occur with them. The first brings along the `alternatives` that it has for a commoner word.
    """
    total = np.bincount(columns, minlength=len(frequencies))
    elsewhere = (frequencies - total) / max(pairs - size, 1)
    chosen, covered, first = np.zeros(len(frequencies), bool), np.zeros(size, bool), 0
    for round_ in range(_COVER_ROUNDS):
        left = size - np.count_nonzero(covered)
        if not len(columns):
            break
        counts = np.bincount(columns, minlength=len(frequencies)) if round_ else total
        share = counts / left
        fit = (
            (counts > 0)
            & (share >= MIN_LIFT * elsewhere)
            & (share * (size - left) >= MIN_ALTERNATIVE_LIFT * (total - counts))
        )
        fit &= counts >= MIN_SHARE_ALONE * total
        best = int(np.argmax(np.where(fit, share - elsewhere, -1)))
        first = first if round_ else best
        if not fit[best] or counts[best] == 1 or round_ == _COVER_ROUNDS - 1:
            return chosen | fit, first
        chosen[best] = True
        if not round_ and best in alternatives:
            chosen[alternatives[best]] = total[alternatives[best]] > 0
        covered[rows[chosen[columns]]] = True
        uncovered = np.flatnonzero(~covered[rows])
        rows, columns = rows[uncovered], columns[uncovered]
    return chosen, first


def _is_reliable(translated: float, count: float, share: float, deviations: int) -> bool:
    deviation = math.sqrt(count * share * (1 - share))
    return translated >= max(count * share - deviations * deviation, count / 2)


def _grouped(keys: Ints, values: Ints, size: int) -> tuple[Indices, Ints, Indices]:
    """Where each key's distinct values start, those values in order, and how often each came."""
    pairs, counts = np.unique(keys.astype(np.int64) << 32 | values, return_counts=True)
    return np.searchsorted(pairs >> 32, np.arange(size + 1)), pairs.astype(np.int32), counts
