"""Lexical weights (Koehn, Och and Marcu 2003).

A word's links never leave a rule that holds it, so each word of the corpus has one weight, whatever the rule.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from hiero_compat.grammar.totals import Floats, Hashes, look_up, tally
from ncode.corpus.bitext import Arrays, Bitext, Ints, linked_positions
from ncode.corpus.table import row_hashes

NULL, ANY = -1, -2


def count_links(shard: Arrays) -> Arrays:
    """How often each two words are linked, and each word at all. Unaligned words are linked to NULL."""
    hashes = np.concatenate(_links_with_null(Bitext.from_arrays(shard))[2])
    return tally(hashes, np.ones(len(hashes)))


def word_weights(bitext: Bitext, totals: Sequence[Arrays]) -> tuple[Floats, Floats]:
    """For each source and each target word, the log of its mean probability given the words it is linked to."""
    source, target, hashes = _links_with_null(bitext)
    joint, of_source, of_target = (look_up(totals, each) for each in hashes)
    return _log_means(source, joint / of_target), _log_means(target, joint / of_source)


def _links_with_null(bitext: Bitext) -> tuple[Ints, Ints, list[Hashes]]:
    """Each link's two indices into the shard's words, and the hashes of its pair of words and of each word alone."""
    source, target = linked_positions(bitext)
    unaligned_source = np.flatnonzero(np.bincount(source, minlength=len(bitext.source.words)) == 0)
    unaligned_target = np.flatnonzero(np.bincount(target, minlength=len(bitext.target.words)) == 0)
    source = np.concatenate([source, unaligned_source, np.full(len(unaligned_target), NULL)])
    target = np.concatenate([target, np.full(len(unaligned_source), NULL), unaligned_target])
    left, right = np.append(bitext.source.words, NULL)[source], np.append(bitext.target.words, NULL)[target]
    any_word = np.full(len(left), ANY)
    keys = ((left, right), (left, any_word), (any_word, right))
    return source, target, [row_hashes(np.stack(key, axis=1).astype(np.int32)) for key in keys]


def _log_means(words: Ints, probabilities: Floats) -> Floats:
    real = words != NULL
    means: Floats = np.log(np.bincount(words[real], probabilities[real]) / np.bincount(words[real]))
    return means
