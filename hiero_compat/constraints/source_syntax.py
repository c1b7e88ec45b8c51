"""The tree of a sentence to translate, as the tables that the chart reads."""

from __future__ import annotations

import warnings
from collections.abc import Sequence

from hiero_compat.constraints.spans import general_labels, hash_name, indicators
from hiero_compat.settings import ConstraintSettings
from hiero_compat.syntax.origin import TreeOrigin
from hiero_compat.syntax.penn import parse_trees
from hiero_compat.syntax.projection import project
from hiero_compat.syntax.tree import NO_TAG, Tree
from ncode.io.reading import read_lines
from ncode.lattice.lattice import Lattice
from ncode.text.sentence import Sentence

Tables = tuple[Sequence[int], Sequence[int], Sequence[int]]
NO_TABLES: Tables = (), (), ()
NO_TREE = "sentences without a tree are translated without the soft constraints; give --set trees.input=FILE"


class SourceSyntax:
    """Takes trees from where training took them, so that their categories are those that the model knows."""

    def __init__(self, settings: ConstraintSettings, origin: TreeOrigin, file: str) -> None:
        self.settings, self.origin = settings, origin
        listed = parse_trees(read_lines(file), file) if file else ()
        self.given = {_key(found.words): found.tree for found in listed if found.words}

    def tables(self, sentence: Sentence | Lattice, max_span: int) -> Tables:
        """Tags, general constituent labels and indicators; none for a sentence without a tree."""
        if isinstance(sentence, Lattice):
            warnings.warn("a lattice has no tree, so it is translated without the soft constraints", stacklevel=1)
            return NO_TABLES
        if (tree := self._tree(sentence)) is None:
            return NO_TABLES
        settings, width = self.settings, min(max_span, len(sentence.words))
        return (
            list(map(hash_name, tree.tags)),
            list(map(hash_name, general_labels(tree, width))) if settings.classifier != "none" else (),
            indicators(tree, width, settings) if settings.crossing or settings.categories else (),
        )

    def _tree(self, sentence: Sentence) -> Tree | None:
        if self.given and (tree := self.given.get(_key(sentence.words))):
            return tree
        if self.origin.language:
            return self.origin.parse([sentence.words])[0]
        if self.origin.file:
            warnings.warn(NO_TREE, stacklevel=1)
        if self.origin.file or sentence.heads is None:
            return None
        blank = (NO_TAG,) * len(sentence.words)
        return project(sentence.tags or blank, sentence.heads, sentence.relations or blank)


def _key(words: Sequence[str]) -> tuple[str, ...]:
    return tuple(word.casefold() for word in words)
