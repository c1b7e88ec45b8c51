"""Links that an aligner misses or gets wrong, although the corpus leaves no doubt about them."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from ncode.alignment.evidence import are_translations, untranslated
from ncode.corpus.bitext import Arrays, Bitext, Ints, linked_positions, with_links


def link_copies(bitext: Bitext, copies: Ints, copy_starts: Ints, symbols: Ints) -> Bitext:
    """A symbol is linked to its copy and to nothing else. `symbols` has rows of a source and a target word number."""
    source, target = linked_positions(bitext)
    ours, theirs = linked_positions(replace(bitext, links=copies, link_starts=copy_starts))
    kinds = [
        np.argmax(np.hstack([np.zeros((len(words), 1), bool), words[:, None] == column]), axis=1)
        for words, column in zip((bitext.source.words[source], bitext.target.words[target]), symbols.T, strict=True)
    ]
    kept = (kinds[0] == kinds[1]) & ~np.isin(source, ours) & ~np.isin(target, theirs)
    source, target, is_symbol = source[kept], target[kept], kinds[0][kept] > 0
    kept = ~is_symbol | (is_first(source) & is_first(target))
    return with_links(bitext, np.append(source[kept], ours), np.append(target[kept], theirs))


def link_evidence(bitext: Bitext, evidence: Arrays) -> Bitext:
    """A reliable word that is linked to none of its translations takes the nearest one that no other word has."""

    def is_known(source: Ints, target: Ints) -> NDArray[np.bool_]:
        return are_translations(evidence, bitext.source.words[source], bitext.target.words[target])

    source, target = linked_positions(bitext)
    good = is_known(source, target)
    places = np.flatnonzero(untranslated(bitext, evidence)).astype(np.int32)
    ours, theirs = pairs_within_sentences(bitext, places, places)
    kept = is_known(ours, theirs) & ~np.isin(theirs, target[good])
    ours, theirs = ours[kept], theirs[kept]
    pair = bitext.source.sentence_numbers()[ours]
    shares = [
        (places - text.starts[pair]) / np.diff(text.starts)[pair]
        for places, text in ((ours, bitext.source), (theirs, bitext.target))
    ]
    order = np.argsort(np.abs(shares[0] - shares[1]), kind="stable")
    order = order[is_first(ours[order])]
    order = order[is_first(theirs[order])]
    kept = ~np.isin(target, theirs[order])
    return with_links(bitext, np.append(source[kept], ours[order]), np.append(target[kept], theirs[order]))


def pairs_within_sentences(bitext: Bitext, source: Ints, labels: Ints) -> tuple[Ints, Ints]:
    """The label of each of these source places, with every target place of its pair."""
    pair = bitext.source.sentence_numbers()[source]
    counts = np.diff(bitext.target.starts)[pair]
    offsets = np.repeat(bitext.target.starts[pair] - (np.cumsum(counts) - counts), counts)
    return np.repeat(labels, counts), (np.arange(counts.sum()) + offsets).astype(np.int32)


def is_first(values: Ints) -> NDArray[np.bool_]:
    first = np.zeros(len(values), bool)
    first[np.unique(values, return_index=True)[1]] = True
    return first
