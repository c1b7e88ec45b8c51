"""Links that an aligner misses or gets wrong, although the corpus leaves no doubt about them."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from ncode.alignment.lexical_constraints import are_translations, untranslated
from ncode.corpus.bitext import Arrays, Bitext, Ints, linked_positions, with_links


def link_copies(bitext: Bitext, copies: Ints, copy_starts: Ints, symbols: Ints) -> Bitext:
    """A symbol is linked to its copy and to nothing else. `symbols` has rows of a source and a target word number."""
    source, target = linked_positions(bitext)
    new_source, new_target = linked_positions(replace(bitext, links=copies, link_starts=copy_starts))
    kinds = [
        np.argmax(np.hstack([np.zeros((len(words), 1), bool), words[:, None] == column]), axis=1)
        for words, column in zip((bitext.source.words[source], bitext.target.words[target]), symbols.T, strict=True)
    ]
    kept = (kinds[0] == kinds[1]) & ~np.isin(source, new_source) & ~np.isin(target, new_target)
    source, target, is_symbol = source[kept], target[kept], kinds[0][kept] > 0
    kept = ~is_symbol | (is_first(source) & is_first(target))
    return with_links(bitext, np.append(source[kept], new_source), np.append(target[kept], new_target))


def link_usual_translations(bitext: Bitext, constraints: Arrays) -> Bitext:
    """A reliable word that is linked to none of its translations takes the nearest one that no other word has."""

    def is_known(source: Ints, target: Ints) -> NDArray[np.bool_]:
        return are_translations(constraints, bitext.source.words[source], bitext.target.words[target])

    source, target = linked_positions(bitext)
    good = is_known(source, target)
    places = np.flatnonzero(untranslated(bitext, constraints)).astype(np.int32)
    new_source, new_target = pairs_within_sentences(bitext, places, places)
    kept = is_known(new_source, new_target) & ~np.isin(new_target, target[good])
    new_source, new_target = new_source[kept], new_target[kept]
    pair = bitext.source.sentence_numbers()[new_source]
    shares = [
        (places - text.starts[pair]) / np.diff(text.starts)[pair]
        for places, text in ((new_source, bitext.source), (new_target, bitext.target))
    ]
    order = np.argsort(np.abs(shares[0] - shares[1]), kind="stable")
    order = order[is_first(new_source[order])]
    order = order[is_first(new_target[order])]
    kept = ~np.isin(target, new_target[order])
    return with_links(bitext, np.append(source[kept], new_source[order]), np.append(target[kept], new_target[order]))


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
