"""Source words that an aligner leaves unlinked although their translation is there: far away, or inside a compound.

Each would teach that the word may be dropped.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ncode.alignment.lexical_constraints import FUNCTION_WORD_RANK, is_linked
from ncode.alignment.link_repair import is_first, pairs_within_sentences
from ncode.corpus.bitext import Arrays, Bitext, linked_positions, with_links
from ncode.corpus.lexicon import PairCounts, pair_keys

MIN_ASSOCIATION, MIN_LINKS = 0.1, 3
MIN_SHARE = 0.03  # of a word's links, for a translation that is sought inside compounds
STEM = 4  # letters, at least


def link_far_translations(bitext: Bitext, lexicon: PairCounts) -> Bitext:
    """An unlinked content word takes a usual translation of it, unless that has a link at least half as good."""
    source_words, target_words = bitext.source.words, bitext.target.words
    source, target = linked_positions(bitext)
    held = np.zeros(len(target_words))
    np.maximum.at(held, target, lexicon.association(source_words[source], target_words[target]))
    places = np.flatnonzero(~is_linked(bitext) & (source_words >= FUNCTION_WORD_RANK)).astype(np.int32)
    near, far = pairs_within_sentences(bitext, places, places)
    strength = lexicon.association(source_words[near], target_words[far]) * (
        lexicon.count(source_words[near], target_words[far]) >= MIN_LINKS
    )
    found = np.flatnonzero(strength >= np.maximum(MIN_ASSOCIATION, 2 * held[far]))
    found = found[np.argsort(-strength[found], kind="stable")]
    found = found[is_first(near[found])]
    found = found[is_first(far[found])]
    kept = ~np.isin(target, far[found])
    return with_links(bitext, np.append(source[kept], near[found]), np.append(target[kept], far[found]))


def link_compounds(bitext: Bitext, translations: Arrays, spellings: Sequence[str]) -> Bitext:
    """An unlinked word joins its neighbour's target word, if that holds the stem of one of its `best_translations`."""
    source, target = linked_positions(bitext)
    sentences, is_free = bitext.source.sentence_numbers(), ~is_linked(bitext)
    near = np.clip(np.concatenate([source - 1, source + 1]), 0, len(is_free) - 1)
    kept = is_free[near] & (sentences[near] == np.tile(sentences[source], 2))
    near, far = near[kept], np.tile(target, 2)[kept]
    keys, which = np.unique(pair_keys(bitext.source.words[near], bitext.target.words[far]), return_inverse=True)
    best = {name: array.data for name, array in translations.items()}

    def holds(word: int, compound: str) -> bool:
        places = range(best["starts"][word], best["starts"][word + 1]) if len(compound) >= STEM + 3 else ()
        parts = (spellings[best["targets"][i]].lower() for i in places if best["forward"][i] >= MIN_SHARE)
        return any(
            STEM <= len(part) <= len(compound) - 3 and part[: max(STEM, len(part) - 2)] in compound for part in parts
        )

    found = np.array([holds(key >> 32, spellings[key & 0xFFFFFFFF].lower()) for key in keys.tolist()], bool)[which]
    near, far = near[found], far[found]
    return with_links(bitext, np.append(source, near[is_first(near)]), np.append(target, far[is_first(near)]))
