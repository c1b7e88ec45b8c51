"""Sentences and lattices that a program built have passed through no reader, so they are checked as they enter."""

from __future__ import annotations

from ncode.errors import UsageError
from ncode.lattice.lattice import Lattice
from ncode.text.message import Message, join_parts
from ncode.text.sentence import ROOT, Sentence


def checked(source: object) -> str | Sentence | Lattice:
    if isinstance(source, str):
        return source
    if isinstance(source, Message):
        return join_parts(source)
    if isinstance(source, Sentence):
        _check_sentence(source)
        return source
    if isinstance(source, Lattice):
        return _normal(source) if source.arcs else source
    raise TypeError(f"a source is a str, a Sentence or a Lattice, not a {type(source).__name__}")


def _check_sentence(sentence: Sentence) -> None:
    length = len(sentence.words)
    if isinstance(sentence.words, str) or not all(isinstance(word, str) and word for word in sentence.words):
        raise UsageError("a Sentence takes a tuple of words, none of them empty; give running text as a str")
    for name in ("tags", "heads", "relations"):
        if (column := getattr(sentence, name)) is not None and len(column) != length:
            raise UsageError(f"a Sentence of {length} words has {len(column)} {name}; give one for each word")
    if not (heads := sentence.heads):
        return
    if not ROOT <= min(heads) <= max(heads) < length:
        raise UsageError("a head lies outside its Sentence; give positions from 0, and -1 for a root")
    above = [*heads, ROOT]
    for _ in range(length.bit_length()):  # each pass doubles how far up the tree `above` looks
        above = [above[word] for word in above]
    if max(above) != ROOT:
        raise UsageError("the heads of a Sentence form a cycle; give positions from 0, and -1 for a root")


def _normal(lattice: Lattice) -> Lattice:
    from ncode.lattice.normal import LatticeError, normalise

    states = [state for arc in lattice.arcs for state in (arc.start, arc.end)]
    if min(states) < 0:
        raise UsageError("a Lattice has a state below 0; number its states from 0")
    empty = [] if lattice.accepts_empty is None else [(0, lattice.accepts_empty)]
    try:
        return normalise(lattice.arcs, 0, [(max(states), ()), *empty])
    except LatticeError as error:
        raise UsageError(str(error)) from None
