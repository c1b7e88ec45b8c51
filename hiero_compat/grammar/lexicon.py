"""Lexical weights (Koehn, Och and Marcu 2003).

A word's links never leave a rule that holds it, so each word of the corpus has one weight, whatever the rule.
"""

from __future__ import annotations

import numpy as np

from ncode.corpus.bitext import Bitext, Ints, linked_positions
from ncode.corpus.lexicon import NULL, Floats, PairCounts


def word_weights(bitext: Bitext, lexicon: PairCounts) -> tuple[Floats, Floats]:
    """For each source and each target word, the log of its mean probability given the words it is linked to."""
    source, target = bitext.source.words, bitext.target.words
    source_places, target_places = linked_positions(bitext)
    forward, backward = lexicon.conditionals(source[source_places], target[target_places])
    _, source_given_null = lexicon.conditionals(source, np.full_like(source, NULL))
    target_given_null, _ = lexicon.conditionals(np.full_like(target, NULL), target)
    return _log_means(source_places, backward, source_given_null), _log_means(target_places, forward, target_given_null)


def _log_means(places: Ints, probabilities: Floats, if_unaligned: Floats) -> Floats:
    links, sums = (np.bincount(places, values, len(if_unaligned)) for values in (None, probabilities))
    means: Floats = np.log(np.where(links > 0, sums / np.maximum(links, 1), if_unaligned))
    return means
