"""Word alignment as stages: each direction over a block of shards, then each shard's links."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np

from ncode.alignment.aligner import align_one_way, join_texts, symmetrize
from ncode.alignment.monotone_aligner import align_monotone
from ncode.corpus.bitext import Arrays, Bitext, Ints, Text, with_links

if TYPE_CHECKING:
    from ncode.execution.runner import Runner, Stored

STAGE = "word alignment"


def align_shards(
    runner: Runner, shards: Sequence[Stored], most: int, seed: int, monotone: bool = False, stems: Stored | None = None
) -> list[Stored]:
    """The blocks are about equally large, with at most `most` shards each. With `stems`, forms count as one word."""
    count = -(-len(shards) // most)
    blocks = [list(shards[a:b]) for a, b in pairwise(len(shards) * number // count for number in range(count + 1))]
    if monotone:
        runs = runner.map(STAGE, _align_runs, blocks)
        jobs = [
            (each, str(index), run) for block, run in zip(blocks, runs, strict=True) for index, each in enumerate(block)
        ]
        return runner.map(STAGE, _link_runs, jobs)
    ways = runner.map(STAGE, _align, [(block, reverse) for block in blocks for reverse in (False, True)], seed, stems)
    pieces = [
        (shard, str(index), forward, backward)
        for block, forward, backward in zip(blocks, ways[::2], ways[1::2], strict=True)
        for index, shard in enumerate(block)
    ]
    return runner.map(STAGE, _link, pieces)


def _align(job: tuple[list[Arrays], bool], seed: int, stems: Arrays | None) -> Arrays:
    block, reverse = job
    bitexts = [Bitext.from_arrays(shard) for shard in block]
    sources, targets = [bitext.source for bitext in bitexts], [bitext.target for bitext in bitexts]
    source, target = join_texts(sources), join_texts(targets)
    if stems is not None:
        source, target = (
            Text(stems["source"][source.words], source.starts),
            Text(stems["target"][target.words], target.starts),
        )
    positions = align_one_way(source, target, seed, reverse)
    return _by_shard(positions, sources if reverse else targets)


def _align_runs(block: list[Arrays]) -> Arrays:
    bitexts = [Bitext.from_arrays(shard) for shard in block]
    sources, targets = [bitext.source for bitext in bitexts], [bitext.target for bitext in bitexts]
    return _by_shard(align_monotone(join_texts(sources), join_texts(targets)), targets)


def _by_shard(positions: Ints, texts: Sequence[Text]) -> Arrays:
    ends = np.cumsum([len(text.words) for text in texts])
    return {str(index): piece for index, piece in enumerate(np.split(positions, ends[:-1]))}


def _link(piece: tuple[Arrays, str, Arrays, Arrays]) -> Arrays:
    shard, index, forward, backward = piece
    bitext = Bitext.from_arrays(shard)
    links, starts = symmetrize(bitext.source, bitext.target, forward[index], backward[index])
    return replace(bitext, links=links, link_starts=starts).to_arrays()


def _link_runs(piece: tuple[Arrays, str, Arrays]) -> Arrays:
    shard, index, positions = piece
    bitext, linked = Bitext.from_arrays(shard), np.flatnonzero(positions[index]).astype(np.int32)
    places = bitext.source.starts[bitext.target.sentence_numbers()] + positions[index] - 1
    return with_links(bitext, places[linked], linked).to_arrays()
