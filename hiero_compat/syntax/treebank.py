"""The trees of one side of the training pairs, shard by shard, from wherever the settings say."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np

from hiero_compat.syntax.origin import TreeOrigin
from hiero_compat.syntax.penn import PennTree, read_trees
from hiero_compat.syntax.projection import project
from hiero_compat.syntax.tree import NO_TAG, Constituent, Tree
from ncode.corpus.bitext import Arrays, Text, flatten, under_prefix, unflatten
from ncode.corpus.vocabulary import Vocabulary
from ncode.errors import InputError
from ncode.execution.runner import Runner, Stored
from ncode.training.corpus import Corpus

MISSING = PennTree((), Tree(()), 0, 0)  # for empty lines at the end of a file


def treebank(runner: Runner, corpus: Corpus, side: str, origin: TreeOrigin) -> list[Stored]:
    """For each shard, what `trees_from_arrays` reads."""
    if origin.language:
        return runner.map(f"{side} trees", _parse, corpus.shards, side, getattr(corpus, side), origin)
    if origin.file:
        path = Path(origin.file)
        trees = enumerate(read_trees(path))
        return [
            runner.store(trees_to_arrays(_trees_of_shard(shard.load(), side, trees, path))) for shard in corpus.shards
        ]
    return runner.map(f"{side} trees", _project, corpus.shards, side, corpus.tags, corpus.relations)


def trees_to_arrays(trees: Iterable[Tree]) -> Arrays:
    names, tag_rows, phrase_rows = Vocabulary(), [], []
    for tree in trees:
        tag_rows.append([names.add(tag) for tag in tree.tags])
        phrase_rows.append([cell for name, start, end in tree.phrases for cell in (names.add(name), start, end)])
    (tags, tag_starts), (phrases, phrase_starts) = flatten(tag_rows), flatten(phrase_rows)
    listed = np.frombuffer(names.to_bytes(), np.uint8)
    return {"names": listed, "tags": tags, "tag_starts": tag_starts, "phrases": phrases, "phrase_starts": phrase_starts}


def trees_from_arrays(arrays: Arrays) -> Iterator[Tree]:
    name = Vocabulary.from_bytes(arrays["names"].tobytes()).words.__getitem__
    all_tags = unflatten(arrays["tags"], arrays["tag_starts"])
    for tags, cells in zip(all_tags, unflatten(arrays["phrases"], arrays["phrase_starts"]), strict=True):
        yield Tree(tuple(map(name, tags)), tuple(map(Constituent, map(name, cells[::3]), cells[1::3], cells[2::3])))


def _project(shard: Arrays, side: str, tags: Vocabulary, relations: Vocabulary) -> Arrays:
    text = Text.from_arrays(under_prefix(side, shard))

    def spelt(numbers: np.ndarray | None, names: Vocabulary) -> Iterator[list[str]]:
        numbers = np.zeros_like(text.words) if numbers is None else numbers
        return ([names.words[number] or NO_TAG for number in row] for row in unflatten(numbers, text.starts))

    if text.heads is None:
        return trees_to_arrays(Tree(tuple(row)) for row in spelt(text.tags, tags))
    heads = unflatten(text.heads, text.starts)
    return trees_to_arrays(map(project, spelt(text.tags, tags), heads, spelt(text.relations, relations)))


def _parse(shard: Arrays, side: str, vocabulary: Vocabulary, origin: TreeOrigin) -> Arrays:
    sentences = [[vocabulary.words[word] for word in row] for row in Text.from_arrays(under_prefix(side, shard))]
    return trees_to_arrays(origin.parse(sentences))


def _trees_of_shard(shard: Arrays, side: str, trees: Iterator[tuple[int, PennTree]], path: Path) -> Iterator[Tree]:
    """The trees of the shard's pairs, passing over those of pairs that training left out."""
    for number, length in zip(shard["numbers"].tolist(), np.diff(shard[f"{side}.starts"]).tolist(), strict=True):
        found = next((tree for index, tree in trees if index == number), MISSING)
        if found.words and len(found.words) != length:
            cause = f"the tree has {len(found.words)} words but {side} sentence {number + 1} has {length}"
            raise InputError(path, found.line, cause, "train with --tokenized on the words that were parsed")
        yield found.tree if found.words else Tree.unparsed(length)
