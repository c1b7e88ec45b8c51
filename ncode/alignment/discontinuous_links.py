"""Discontinuous links, such as that of `agrees` to the `überein` of `stimmt … überein`, which aligners miss.

An aligner pays for every jump, and symmetrising adds only links that touch others, so it never shows a gap.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ncode.alignment.link_repair import pairs_within_sentences
from ncode.corpus.bitext import Arrays, Bitext, Ints, linked_positions, with_links
from ncode.corpus.lexicon import PairCounts
from ncode.corpus.table import Table, find_rows

#: A linked word pair must have had the same unlinked word in its sentence this often, and in this share of its cases.
MIN_COUNT, MIN_SHARE = 3, 0.4
MIN_LIFT = 8  # that share over the share of all sentences that have the word
MIN_STRENGTH = 0.4  # a link is weak if neither of its words has this probability given the other
NEAR = 2  # a weakly linked word stays if it is this close to the better link, since the aligner could have chosen that


def find_discontinuous(bitexts: Sequence[Bitext], lexicon: PairCounts) -> Arrays:
    """`keys` are rows of a source word, a target word, a further one and its side; `shares`, how often it comes."""
    target_size = len(lexicon.right_totals)
    seen = Table.concatenate(Table.count(_candidates(bitext, lexicon)[0]) for bitext in bitexts).summed()
    seen = seen.select(seen.values[:, 0] >= MIN_COUNT)
    shares = seen.values[:, 0] / (1 + lexicon.count(seen.keys[:, 0], seen.keys[:, 1]))
    rates = sum(np.bincount(bitext.target.words, minlength=target_size) for bitext in bitexts) / sum(map(len, bitexts))
    kept = shares > np.maximum(MIN_SHARE, MIN_LIFT * np.asarray(rates)[seen.keys[:, 2]])
    return {"keys": seen.keys[kept], "shares": shares[kept]}


def link_discontinuous(bitext: Bitext, lexicon: PairCounts, patterns: Arrays) -> Bitext:
    """Each target word without a strong link joins the link that predicts it best, and of equals the nearest."""
    keys, new_source, new_target, distances = _candidates(bitext, lexicon)
    rows = find_rows(patterns["keys"], keys)
    source, target = linked_positions(bitext)
    found = np.flatnonzero((rows >= 0) & ((distances > NEAR) | ~np.isin(new_target, target)))
    found = found[np.lexsort((distances[found], -patterns["shares"][rows[found]]))]
    found = found[np.unique(new_target[found], return_index=True)[1]]
    kept = ~np.isin(target, new_target[found])
    return with_links(bitext, np.append(source[kept], new_source[found]), np.append(target[kept], new_target[found]))


def _candidates(bitext: Bitext, lexicon: PairCounts) -> tuple[Ints, Ints, Ints, Ints]:
    """Each strong link with each target word that has none, once on either side: keys, both places, and distances."""
    source, target = linked_positions(bitext)
    strong = np.maximum(*lexicon.conditionals(bitext.source.words[source], bitext.target.words[target])) >= MIN_STRENGTH
    source, target = source[strong], target[strong]
    link, far = pairs_within_sentences(bitext, source, np.arange(len(source), dtype=np.int32))
    is_free = np.ones(len(bitext.target.words), bool)
    is_free[target] = False
    link, far = link[is_free[far]], far[is_free[far]]
    distances = np.abs(far - target[link])
    nearest = np.argsort(distances, kind="stable")
    sided = 2 * bitext.target.words[far] + (far > target[link])
    first = nearest[np.unique((link.astype(np.int64) << 32 | sided)[nearest], return_index=True)[1]]
    link = link[first]
    words = bitext.source.words[source[link]], bitext.target.words[target[link]]
    return np.column_stack([*words, *np.divmod(sided[first], 2)]), source[link], far[first], distances[first]
