"""Without a tuning set, some training pairs become one. No sentence of its source side stays in training."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from ncode.corpus.bitext import Arrays, Bitext, Ints, Text, unflatten
from ncode.corpus.table import row_hashes
from ncode.text.sentence import Sentence

if TYPE_CHECKING:
    from ncode.execution.runner import Runner
    from ncode.training.corpus import Corpus

STAGE = "setting pairs aside"
FEWEST = 100  # weights tuned on fewer sentences are worse than the defaults
SHARE = 10  # at most one pair in this many leaves training


def split_dev(
    runner: Runner, corpus: Corpus, wanted: int, seed: int, is_lexicon: bool = False
) -> tuple[Corpus, list[Sentence], list[list[tuple[str, ...]]]] | None:
    """The rest of the corpus, and the sources set aside with their references; or nothing, if too few can be spared.

    In a lexicon, all the entries of a word are its references.
    """
    choice = runner.run(STAGE, _choose, runner.map(STAGE, _hash_sentences, corpus.shards), wanted, seed, is_lexicon)
    chosen = choice.load()
    if not wanted or len(chosen["tuning"]) < min(FEWEST, wanted):
        return None
    sources: list[Sentence] = []
    targets: list[Sentence] = []
    for shard in corpus.shards:
        bitext = Bitext.from_arrays(shard.load())
        bitext = _select(bitext, np.isin(bitext.numbers, chosen["removed" if is_lexicon else "tuning"]))
        sources += _sentences(bitext.source, corpus.source.words, corpus)
        targets += _sentences(bitext.target, corpus.target.words, corpus)
    shards = [shard for shard in runner.map(STAGE, _remove, corpus.shards, choice) if len(shard.load()["numbers"])]
    references: dict[Sentence, list[tuple[str, ...]]] = {}
    for source, target in dict.fromkeys(zip(sources, targets, strict=True)):
        references.setdefault(source, []).append(target.words)
    rest = replace(corpus, shards=shards, pairs=corpus.pairs - len(chosen["removed"]))
    return rest, list(references), list(references.values())


def _hash_sentences(shard: Arrays) -> Arrays:
    bitext = Bitext.from_arrays(shard)
    return {"source": _hashes(bitext.source), "target": _hashes(bitext.target), "numbers": bitext.numbers}


def _hashes(text: Text) -> NDArray[np.uint64]:
    positions = np.arange(len(text.words), dtype=np.int32) - np.repeat(text.starts[:-1], np.diff(text.starts))
    return np.add.reduceat(row_hashes(np.stack([text.words, positions, text.words], axis=1)), text.starts[:-1])


def _choose(shards: Sequence[Arrays], wanted: int, seed: int, is_lexicon: bool) -> Arrays:
    """Pairs whose two sides occur once come first. A repeated source leaves with all its twins."""
    sources, targets, numbers = (np.concatenate([s[name] for s in shards]) for name in ("source", "target", "numbers"))
    _, first, group, twins = np.unique(sources, return_index=True, return_inverse=True, return_counts=True)
    _, target_group, target_twins = np.unique(targets, return_inverse=True, return_counts=True)
    chance = np.random.default_rng(seed).random(len(first))
    if is_lexicon:  # a variant is no repetition, and a word that is spelt in many ways is no easier than others
        repeats = twins - np.bincount(group[np.unique(sources * np.uint64(31) + targets, return_index=True)[1]])
        order = np.lexsort((chance, repeats))[:wanted]
    else:
        order = np.lexsort((chance, target_twins[target_group[first]], twins))[:wanted]
    order = order[np.cumsum(twins[order]) <= len(sources) // SHARE]
    return {"tuning": np.sort(numbers[first[order]]), "removed": numbers[np.isin(group, order)]}


def _remove(shard: Arrays, choice: Arrays) -> Arrays:
    bitext = Bitext.from_arrays(shard)
    return _select(bitext, ~np.isin(bitext.numbers, choice["removed"])).to_arrays()


def _select(bitext: Bitext, keep: NDArray[np.bool_]) -> Bitext:
    def rows(values: NDArray[Any], starts: Ints) -> NDArray[Any]:
        return values[np.repeat(keep, np.diff(starts))]

    def kept_starts(starts: Ints) -> Ints:
        return np.concatenate([[0], np.cumsum(np.diff(starts)[keep])]).astype(np.int32)

    def side(text: Text) -> Text:
        columns = {name: rows(array, text.starts) for name, array in text.to_arrays().items() if name != "starts"}
        return Text(starts=kept_starts(text.starts), **columns)

    links = rows(bitext.links, bitext.link_starts), kept_starts(bitext.link_starts)
    return Bitext(side(bitext.source), side(bitext.target), *links, bitext.numbers[keep])


def _sentences(text: Text, words: Sequence[str], corpus: Corpus) -> Iterator[Sentence]:
    def column(values: Ints | None, names: Sequence[str] | None) -> list[Any]:
        if values is None:
            return [None] * len(text)
        return [tuple(names[v] for v in row) if names else tuple(row) for row in unflatten(values, text.starts)]

    tags, relations = column(text.tags, corpus.tags.words), column(text.relations, corpus.relations.words)
    return map(Sentence, column(text.words, words), tags, column(text.heads, None), relations)
