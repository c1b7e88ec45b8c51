"""Lattices for a model of raw text: their words are cut and cased like a line's, and copies get their spelling back."""

from __future__ import annotations

from dataclasses import replace

from ncode.decoder.translation import Translation
from ncode.io.reading import clean
from ncode.lattice.lattice import Lattice
from ncode.lattice.normal import map_words
from ncode.lattice.pruning import best_path
from ncode.text.segments import Segment
from ncode.text.tokens import CAPITALS, WORD, Scanner
from ncode.text.writing import Writer


def in_model_words(scanner: Scanner, lattice: Lattice) -> Lattice:
    """A capital says nothing about a first word, but tells Bill from bill elsewhere."""
    casing = scanner.side.casing
    arcs = [arc if arc.start else arc._replace(word=casing.at_starts([arc.word])[0]) for arc in lattice.arcs]
    return map_words(
        replace(lattice, arcs=tuple(arcs)), lambda word: tuple(t.word for t in scanner.scan(clean(word))[0])
    )


def detokenize(scanner: Scanner, writer: Writer, lattice: Lattice, translation: Translation) -> str:
    """The best path stands in for the written line. A copied word is looked up in it, then among the other words."""
    line, words, copies = [arc.word for arc in best_path(lattice)], translation.words, translation._copies
    others = sorted({arc.word for arc in lattice.arcs}.difference(line)) if copies else []
    tokens = [token for word in [*line, *others] for token in scanner.scan(f" {clean(word)}")[0]]
    places: dict[str, list[int]] = {}
    for place, token in enumerate(tokens):
        places.setdefault(token.word.lower(), []).append(place)
    origins = {}
    for position in sorted(copies, key=copies.__getitem__):
        if unused := places.get(words[position].lower()):
            origins[position] = unused.pop(0) if len(unused) > 1 else unused[0]
    # A recogniser's capitals are no emphasis.
    segment = Segment([token._replace(kind=WORD) if token.kind == CAPITALS else token for token in tokens])
    return writer.write(segment, words, dict(sorted(origins.items())), lambda _: ())
