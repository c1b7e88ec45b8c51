"""The far parts of expressions, such as the `überein` of `stimmt … überein`, which aligners leave unlinked.

An aligner pays for every jump, and symmetrising adds only links that touch others, so it never shows a gap.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ncode.alignment.link_repair import pairs_within_sentences
from ncode.corpus.bitext import Arrays, Bitext, Ints, linked_positions, under_prefix, with_links, with_prefix
from ncode.corpus.lexicon import PairCounts, link_counts
from ncode.corpus.table import Table, find_rows

FEWEST = 3  # times that a linked word pair had the word unlinked in its sentence
LOWEST_SHARE = 0.4  # of that pair's occurrences
WEAK = 0.4  # a link whose words predict each other less well counts as none, …
NEAR = 2  # … unless the word stands within so many of its new partner, where the aligner had the choice
LIFT = 8  # over the share of all sentences that have the word


def find_far_parts(bitexts: Sequence[Bitext], source_size: int, target_size: int) -> Arrays:
    """`keys` are rows of a source word, a target word, a far part and its side; `shares`, how well it is predicted."""
    lexicon = link_counts(bitexts, source_size, target_size)
    seen = Table.concatenate(Table.count(_candidates(bitext, lexicon)[0]) for bitext in bitexts).summed()
    seen = seen.select(seen.values[:, 0] >= FEWEST)
    shares = seen.values[:, 0] / (1 + lexicon.count(seen.keys[:, 0], seen.keys[:, 1]))
    rates = sum(np.bincount(bitext.target.words, minlength=target_size) for bitext in bitexts) / sum(map(len, bitexts))
    kept = shares > np.maximum(LOWEST_SHARE, LIFT * np.asarray(rates)[seen.keys[:, 2]])
    return {"keys": seen.keys[kept], "shares": shares[kept], **with_prefix("lexicon", vars(lexicon))}


def link_far_parts(bitext: Bitext, far_parts: Arrays) -> Bitext:
    """Each loose target word goes to the link that predicts it best, and of equals to the nearest."""
    keys, ours, theirs, distances = _candidates(bitext, PairCounts.from_arrays(under_prefix("lexicon", far_parts)))
    rows = find_rows(far_parts["keys"], keys)
    source, target = linked_positions(bitext)
    found = np.flatnonzero((rows >= 0) & ((distances > NEAR) | ~np.isin(theirs, target)))
    found = found[np.lexsort((distances[found], -far_parts["shares"][rows[found]]))]
    found = found[np.unique(theirs[found], return_index=True)[1]]
    kept = ~np.isin(target, theirs[found])
    return with_links(bitext, np.append(source[kept], ours[found]), np.append(target[kept], theirs[found]))


def _candidates(bitext: Bitext, lexicon: PairCounts) -> tuple[Ints, Ints, Ints, Ints]:
    """Each firm link with each loose word of its pair, once a side: keys, source and target places, and distances."""
    source, target = linked_positions(bitext)
    firm = np.maximum(*lexicon.conditionals(bitext.source.words[source], bitext.target.words[target])) >= WEAK
    source, target = source[firm], target[firm]
    link, far = pairs_within_sentences(bitext, source, np.arange(len(source), dtype=np.int32))
    loose = np.ones(len(bitext.target.words), bool)
    loose[target] = False
    link, far = link[loose[far]], far[loose[far]]
    distances = np.abs(far - target[link])
    nearest = np.argsort(distances, kind="stable")
    sided = 2 * bitext.target.words[far] + (far > target[link])
    first = nearest[np.unique((link.astype(np.int64) << 32 | sided)[nearest], return_index=True)[1]]
    link = link[first]
    words = bitext.source.words[source[link]], bitext.target.words[target[link]]
    return np.column_stack([*words, *np.divmod(sided[first], 2)]), source[link], far[first], distances[first]
