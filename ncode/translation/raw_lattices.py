"""Lattices for a model of raw text: their words are cut and cased like a line's, and copies get their spelling back."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace

from ncode.lattice.lattice import Lattice
from ncode.lattice.normal import map_words
from ncode.lattice.pruning import best_path
from ncode.text.preprocessing import Preprocessor


def in_model_words(preprocessor: Preprocessor, lattice: Lattice) -> Lattice:
    """A capital says nothing about a first word, but tells Bill from bill elsewhere."""
    side = preprocessor.source_side
    arcs = [arc if arc.start else arc._replace(word=side.casing.at_starts([arc.word])[0]) for arc in lattice.arcs]
    return map_words(replace(lattice, arcs=tuple(arcs)), lambda word: side.casing.inside(side.words(word)))


def detokenize(preprocessor: Preprocessor, lattice: Lattice, words: Sequence[str], copies: Mapping[int, int]) -> str:
    """The best path stands in for the written line. A copied word is looked up in it, then among the other words."""
    line = [arc.word for arc in best_path(lattice)]
    if not copies:
        return preprocessor.detokenize(words, " ".join(line))
    written = " ".join([*line, *sorted({arc.word for arc in lattice.arcs}.difference(line))])
    places: dict[str, list[int]] = {}
    for place, word in enumerate(preprocessor.source(written).words):
        places.setdefault(word, []).append(place)
    origins = {}
    for position in sorted(copies, key=copies.__getitem__):
        if unused := places.get(words[position]):
            origins[position] = unused.pop(0) if len(unused) > 1 else unused[0]
    return preprocessor.detokenize(words, written, dict(sorted(origins.items())))
