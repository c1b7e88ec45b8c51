"""A space on an arc parts two words. A space inside one word, as CoNLL-U allows, is written as U+2423 in files."""

from __future__ import annotations

import re
from dataclasses import replace

from ncode.io.reading import split_words
from ncode.lattice.lattice import Lattice

_MARK = "\N{OPEN BOX}"
_INNER_MARK = re.compile(f"(?<=[^{_MARK}]){_MARK}(?=[^{_MARK}])")


def with_marked_spaces(lattice: Lattice) -> Lattice:
    if not any(" " in arc.word for arc in lattice.arcs):
        return lattice
    return replace(lattice, arcs=tuple(arc._replace(word=_MARK.join(arc.word.split())) for arc in lattice.arcs))


def unmarked_words(label: str) -> list[str]:
    return [_INNER_MARK.sub(" ", word) for word in split_words(label)]
