"""How likely each tuple is to drop, invent or double a word. `native/tuples/adequacy.h` reads the arrays."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ncode.alignment.adequacy import Adequacy
from ncode.corpus.bitext import Arrays, Ints, Text
from ncode.corpus.lexicon import NULL, Floats
from ncode.corpus.morphology import SHORTEST_STEM
from ncode.corpus.table import PAD
from ncode.corpus.vocabulary import END, UNKNOWN
from ncode.tuples.extraction import MAX_SOURCE

HIGHEST_RISK = 0.98  # so that a word whose every tuple is at fault can still be translated
SHORTEST_PREFIX, LONGEST_PREFIX = 2, 5  # letters
SURE_SUPPORT = 0.8
RECENT = 3  # words, within which a stem seldom comes again …
USUAL_REPEATS = 0.04  # … unless it does so in this share of its occurrences


def score_tuples(
    tuples: Arrays, model: Adequacy, targets: Text, source_words: Sequence[str], target_words: Sequence[str]
) -> Arrays:
    """`tuples` are the inventory's arrays, and `targets` are training sentences."""
    sides = np.repeat(tuples["sides"].reshape(-1, MAX_SOURCE), np.diff(tuples["side_starts"]), axis=0)
    sources = np.where(sides == PAD, UNKNOWN, sides // 3)
    target, size = tuples["target_words"], len(sides)
    owners = np.repeat(np.arange(size, dtype=np.int32), np.diff(tuples["target_starts"]))
    dropped, explained = np.zeros(size), np.zeros(len(target))
    for source in sources.T:
        places = np.flatnonzero(source[owners] != UNKNOWN)
        support, translated = model.support(source[owners[places]], target[places]), np.zeros(size)
        np.maximum.at(translated, owners[places], support)
        explained[places] = np.maximum(explained[places], support)
        dropped += _log_safety((source != UNKNOWN) * model.source_needs[source] * (1 - translated))
    dropped += _log_safety(_lost_prefixes(tuples, model, _unprefixed(source_words)[sources], owners))
    invented = np.bincount(owners, _log_safety(model.target_needs[target] * (1 - explained)), size)
    causes, risks = _other_causes(model, model.source_stems[sources], target, owners)
    return {
        "scores": np.stack([dropped, invented, _log_safety(risks)], axis=1).astype(np.float32).ravel(),
        "causes": causes,
        "source_stems": model.source_stems,
        "target_stems": _unrepeated_stems(model.target_stems, targets, target_words),
    }


def _log_safety(risks: Floats) -> Floats:
    return np.log1p(-np.minimum(risks, HIGHEST_RISK))


def _unprefixed(words: Sequence[str]) -> Ints:
    """For each word the longest commoner word that it ends in, as `unfinished` does in `finished`."""
    numbers, found = dict[str, int](), []
    for number, word in enumerate(words):
        rests = (word[cut:] for cut in range(SHORTEST_PREFIX, min(len(word) - SHORTEST_STEM, LONGEST_PREFIX) + 1))
        found.append(next(filter(None, map(numbers.get, rests)), UNKNOWN))
        numbers[word] = number
    return np.array(found, np.int32)


def _lost_prefixes(tuples: Arrays, model: Adequacy, rests: Ints, owners: Ints) -> Floats:
    """The risk that a word's rarer tuple translates only its `rests`, which may reverse the meaning."""
    target, rest = tuples["target_words"], np.where(rests[:, 1:].any(axis=1), UNKNOWN, rests[:, 0])[owners]
    support = model.support(rest, target, linked=False) * (rest != UNKNOWN)
    translated, more = np.zeros((2, len(rests)))
    np.maximum.at(translated, owners, support)
    np.maximum.at(more, owners, np.minimum(2 * model.target_needs[target], 1) * (1 - support))
    shares: Floats = np.exp(tuples["scores"].reshape(len(rests), -1)[:, 0])
    return np.minimum(translated * (1 - more) / SURE_SUPPORT, 1) * (1 - shares**2)


def _other_causes(model: Adequacy, own: Ints, target: Ints, owners: Ints) -> tuple[Ints, Floats]:
    """For each tuple the stem, other than its `own`, that one of its words most likely translates, and how likely."""
    links = model.links
    left, right = links.pairs()
    order = np.lexsort((-links.counts, right))
    order = order[left[order] != NULL]
    ranks = np.arange(len(order)) - np.searchsorted(right[order], right[order])
    causes, risks = np.zeros(len(own), np.int32), np.zeros(len(own))
    for rank in range(2):  # a compound has two
        best = order[ranks == rank]
        usual, counts = np.zeros((2, len(model.target_stems)), np.int32)
        usual[right[best]], counts[right[best]] = left[best], links.counts[best]
        stems = model.target_stems[target]
        risk = model.target_needs[target] * counts[stems] / (links.right_totals[stems] + 1)
        risk[(own[owners] == usual[stems, None]).any(axis=1)] = 0
        np.maximum.at(risks, owners, risk)
        highest = (risk > 0) & (risk == risks[owners])
        causes[owners[highest]] = usual[stems[highest]]
    return causes, risks


def _unrepeated_stems(stems: Ints, targets: Text, words: Sequence[str]) -> Ints:
    is_word = np.array([word[-1:].isalpha() for word in words])
    text, sentences = (values[is_word[targets.words]] for values in (stems[targets.words], targets.sentence_numbers()))
    repeats = np.zeros(len(text), bool)
    for distance in range(1, RECENT + 1):
        repeats[distance:] |= (text[distance:] == text[:-distance]) & (sentences[distance:] == sentences[:-distance])
    is_usual = np.bincount(text, repeats, len(stems)) > 2 + USUAL_REPEATS * np.bincount(text, minlength=len(stems))
    return np.where(is_word, np.where(is_usual[stems], UNKNOWN, stems), END).astype(np.int32)
