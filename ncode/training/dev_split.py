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
    runner: Runner, corpus: Corpus, wanted: int, seed: int
) -> tuple[Corpus, list[Sentence], list[Sentence]] | None:
    """The rest of the corpus, and the sources and targets set aside; or nothing, if too few can be spared."""
    choice = runner.run(STAGE, _choose, runner.map(STAGE, _hash_sentences, corpus.shards), wanted, seed)
    chosen = choice.load()
    if not wanted or len(chosen["tuning"]) < min(FEWEST, wanted):
        return None
    sources: list[Sentence] = []
    targets: list[Sentence] = []
    for shard in corpus.shards:
        bitext = Bitext.from_arrays(shard.load())
        bitext = _select(bitext, np.isin(bitext.numbers, chosen["tuning"]))
        sources += _sentences(bitext.source, corpus.source.words, corpus)
        targets += _sentences(bitext.target, corpus.target.words, corpus)
    shards = [shard for shard in runner.map(STAGE, _remove, corpus.shards, choice) if len(shard.load()["numbers"])]
    return replace(corpus, shards=shards, pairs=corpus.pairs - len(chosen["removed"])), sources, targets


def _hash_sentences(shard: Arrays) -> Arrays:
    bitext = Bitext.from_arrays(shard)
    return {"source": _hashes(bitext.source), "target": _hashes(bitext.target), "numbers": bitext.numbers}


def _hashes(text: Text) -> NDArray[np.uint64]:
    positions = np.arange(len(text.words), dtype=np.int32) - np.repeat(text.starts[:-1], np.diff(text.starts))
    return np.add.reduceat(row_hashes(np.stack([text.words, positions, text.words], axis=1)), text.starts[:-1])


def _choose(shards: Sequence[Arrays], wanted: int, seed: int) -> Arrays:
    """Pairs whose two sides occur once come first. A repeated source leaves with all its twins."""
    sources, targets, numbers = (np.concatenate([s[name] for s in shards]) for name in ("source", "target", "numbers"))
    _, first, group, twins = np.unique(sources, return_index=True, return_inverse=True, return_counts=True)
    _, target_group, target_twins = np.unique(targets, return_inverse=True, return_counts=True)
    chance = np.random.default_rng(seed).random(len(first))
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
