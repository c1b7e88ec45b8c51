"""Trains the agreement model, `native/tuples/agreement.h`, to tell the target text from the same with a wrong form."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ncode import _native
from ncode.corpus.bitext import Arrays, Ints, Text
from ncode.corpus.lexicon import Floats, PairCounts
from ncode.corpus.morphology import ending_classes
from ncode.corpus.vocabulary import BEGIN, END
from ncode.tuples.learning import as_bytes

REACH, WIDTH = 3, 128  # words to either side, and the numbers in a word's row
OWN_ROWS = 30_000  # rarer words are known by their endings alone, which keeps the model small
DRAWS_PER_WORD, MOST_DRAWS = 12, 8_000_000
RATE = 0.05
CAUTION = 0.02  # how hard the score of the real text is pushed towards 0


def learn_agreement(text: Text, words: Sequence[str], stems: Ints, lexicon: PairCounts, seed: int) -> Arrays:
    random = np.random.default_rng(seed)
    places = random.integers(len(text.words), size=min(DRAWS_PER_WORD * len(text.words), MOST_DRAWS))
    places, replacements = _wrong_forms(text.words, places, words, stems, lexicon, random)
    sentences, around = text.sentence_numbers()[places, None], places[:, None] + np.arange(-REACH, REACH + 1)
    windows = text.words.take(around, mode="clip")
    windows[around < text.starts[sentences]], windows[around >= text.starts[sentences + 1]] = BEGIN, END
    traits = _traits(words, stems)
    examples = np.column_stack([windows, replacements]).ravel()
    rows = _native.learn_agreement(traits.ravel(), examples, RATE, CAUTION, seed % 2**64).reshape(-1, WIDTH)
    distinct, row_numbers = np.unique(traits, axis=0, return_inverse=True)
    summed = sum((rows[column] for column in distinct.T[1:]), rows[distinct[:, 0]])
    return {**as_bytes({"rows": summed.ravel()}), "row_numbers": row_numbers.ravel().astype(np.int32)}


def _wrong_forms(
    text: Ints,
    places: NDArray[np.int64],
    words: Sequence[str],
    stems: Ints,
    lexicon: PairCounts,
    random: np.random.Generator,
) -> tuple[NDArray[np.int64], Ints]:
    """Those of the places that drew another form of their word, and that form.

    Half draw from their stem. The others draw a translation of one of their source words, and keep it if it begins
    alike, as `la` does for `le`. Either way a form is drawn as often as it occurs, so its frequency gives nothing away.
    """
    right, half = text[places], len(places) // 2
    source, target = lexicon.pairs()
    by_stem = _draw(stems, np.bincount(text, minlength=len(stems)).astype(float), stems[right[:half]], random)
    pivots = source[_draw(target, lexicon.counts, right[half:], random)]
    wrong = np.append(by_stem, target[_draw(source, lexicon.counts, pivots, random)]).astype(np.int32)
    initials = np.array([ord(word[0]) if word[:1].isalpha() else -number for number, word in enumerate(words)])
    kept = random.permutation(np.flatnonzero((wrong != right) & (initials[wrong] == initials[right])))
    return places[kept], wrong[kept]


def _draw(groups: Ints, weights: Floats, wanted: Ints, random: np.random.Generator) -> NDArray[np.intp]:
    """For each wanted group one of its members, by their weights, which are counts."""
    order = np.argsort(groups, kind="stable")
    members = np.repeat(order, weights[order].astype(np.intp))
    sizes = np.bincount(groups, weights, wanted.max(initial=0) + 1).astype(np.intp)
    places = (np.cumsum(sizes) - sizes)[wanted] + (random.random(len(wanted)) * sizes[wanted]).astype(np.intp)
    return np.asarray(members.take(places, mode="clip"))


def _traits(words: Sequence[str], stems: Ints) -> Ints:
    """For each word the numbers of itself, its stem, its ending and its last letter. Rare words share the first two."""
    own = [np.minimum(numbers, OWN_ROWS) for numbers in (np.arange(len(words)), stems)]
    own[1][OWN_ROWS:] = OWN_ROWS
    letters = np.unique([word[-1:] for word in words], return_inverse=True)[1]
    columns = np.stack([*own, ending_classes(words), letters], axis=1)
    sizes = columns.max(axis=0) + 1
    return np.asarray(columns + np.cumsum(sizes) - sizes, np.int32)
