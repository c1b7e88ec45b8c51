"""Source words whose translation is in their pair, but not among their links: it is far away, or inside a compound.

Each would teach that the word may be dropped, and that another word may bring its translation along.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ncode.alignment.adequacy import Adequacy
from ncode.alignment.link_repair import is_first, pairs_within_sentences
from ncode.corpus.bitext import Bitext, Ints, linked_positions, with_links
from ncode.corpus.lexicon import NULL, Floats, pair_keys
from ncode.corpus.morphology import SHORTEST_STEM, bare

LIKELY = 0.5
LEAST_NEED = 0.25  # below it a word is a function word, whose translations are everywhere
MOST_PARTS = 4  # so many of a word's translations are sought inside compounds


def link_missed(bitext: Bitext, model: Adequacy, spellings: Sequence[str]) -> Bitext:
    """A word without a likely link takes its likeliest counterpart: away from an unlikely link, or with a neighbour."""
    source_words, target_words = bitext.source.words, bitext.target.words
    source, target = linked_positions(bitext)
    support = model.support(source_words[source], target_words[target])
    translated, explained = np.zeros(len(source_words)), np.zeros(len(target_words))
    np.maximum.at(translated, source, support)
    np.maximum.at(explained, target, support)
    places = np.flatnonzero((translated < LIKELY) & (model.source_needs[source_words] >= LEAST_NEED)).astype(np.int32)
    near, far = pairs_within_sentences(bitext, places, places)
    strength = model.support(source_words[near], target_words[far], linked=False)
    links = np.append(pair_keys(source, target), np.iinfo(np.int64).max)  # so that a search always ends at one
    is_shared = np.zeros(len(near), bool)
    for step in (-1, 0, 1):
        is_shared |= links[np.searchsorted(links, wanted := pair_keys(near + step, far))] == wanted
    strength[is_shared] += _in_compounds(model, source_words[near[is_shared]], target_words[far[is_shared]], spellings)
    is_free = explained[far] < np.minimum(strength, 1) - LIKELY / 2
    found = np.flatnonzero(
        (strength >= LIKELY) & (is_shared | is_free) & (model.target_needs[target_words[far]] >= LEAST_NEED)
    )
    found = found[np.argsort(-(strength + is_free)[found], kind="stable")]
    found = found[is_first(near[found])]
    found = found[is_first(far[found]) | is_shared[found]]
    kept = ~np.isin(target, far[found[~is_shared[found]]])
    kept &= ~np.isin(source, near[found]) | (support >= LIKELY / 2)
    return with_links(bitext, np.append(source[kept], near[found]), np.append(target[kept], far[found]))


def _in_compounds(model: Adequacy, source: Ints, target: Ints, spellings: Sequence[str]) -> Floats:
    """1 where the target word holds the stem of one of the source word's commonest translations."""
    left, right = model.links.pairs()
    order = np.lexsort((-model.links.counts, left))
    order = order[right[order] != NULL]
    starts, parts = np.searchsorted(left[order], np.arange(len(model.source_stems) + 1)).data, right[order].data

    def holds(stem: int, compound: str) -> bool:
        for part in parts[starts[stem] : starts[stem + 1]][:MOST_PARTS] if len(compound) >= SHORTEST_STEM + 3 else ():
            text = bare(spellings[part])
            if (
                SHORTEST_STEM <= len(text) <= len(compound) - 3
                and text[: max(SHORTEST_STEM, len(text) - 2)] in compound
            ):
                return True
        return False

    keys, which = np.unique(pair_keys(model.source_stems[source], target), return_inverse=True)
    return np.array([holds(key >> 32, spellings[key & 0xFFFFFFFF].lower()) for key in keys.tolist()], float)[which]
