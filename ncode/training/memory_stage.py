"""The training pairs themselves, as a part of the model."""

from __future__ import annotations

import zlib
from collections.abc import Sequence

import numpy as np

from ncode.alignment.aligner import join_texts
from ncode.corpus.bitext import Arrays, Bitext, with_prefix
from ncode.corpus.compression import compress
from ncode.execution.runner import Runner, Stored
from ncode.text.sentence import text_of
from ncode.training.corpus import Corpus
from ncode.training.raw_shards import batches, unpack
from ncode.translation.memory import BLOCK_PAIRS, SEPARATOR, hash_of, memory_key

STAGE = "memory"


def memory_part(runner: Runner, raw: Sequence[Stored], corpus: Corpus, tokenized: bool) -> Stored:
    """The arrays of `ncode.translation.memory.Memory`, and under `aligned.` the pairs as they were learnt from."""
    return runner.run(STAGE, _merged, runner.map(STAGE, _spelt, raw, tokenized), corpus.shards)


def _spelt(shard: Arrays, tokenized: bool) -> Arrays:
    sides = [memory_key(text_of(side), tokenized) for pair in unpack(shard) for side in (pair.source, pair.target)]
    for number in range(1, len(sides), 2):
        if "\n" not in sides[number - 1]:  # a line must give a line
            sides[number] = sides[number].replace("\n", " ")
    return {
        "text": np.frombuffer(SEPARATOR.join(map(str.encode, sides)), np.uint8),
        "hashes": np.array(list(map(hash_of, sides)), np.uint64).reshape(-1, 2),
    }


def _merged(shards: Sequence[Arrays], aligned: Sequence[Arrays]) -> Arrays:
    """Each source gets its commonest translation, and of equally common ones the first."""
    hashes = np.concatenate([shard["hashes"] for shard in shards])
    whole = np.flatnonzero((hashes != hash_of("")).all(axis=1))
    sources, targets = hashes[whole].T
    _, first, counts = np.unique(sources * np.uint64(3) ^ targets, return_index=True, return_counts=True)
    ranked = first[np.lexsort((first, -counts, sources[first]))]
    keys, best = np.unique(sources[ranked], return_index=True)
    sides = (side for shard in shards for side in shard["text"].tobytes().split(SEPARATOR))
    blocks = [zlib.compress(SEPARATOR.join(block)) for block in batches(sides, 2 * BLOCK_PAIRS)]
    return {
        "hashes": (keys >> np.uint64(32)).astype(np.uint32),
        "pairs": whole[ranked[best]].astype(np.uint32),
        "blocks": np.frombuffer(b"".join(blocks), np.uint8),
        "block_starts": np.cumsum([0, *map(len, blocks)]),
        **with_prefix("aligned", compress(_joined(aligned))),
    }


def _joined(shards: Sequence[Arrays]) -> Bitext:
    bitexts = list(map(Bitext.from_arrays, shards))
    source, target = (join_texts([getattr(bitext, side) for bitext in bitexts]) for side in ("source", "target"))
    links, numbers = (np.concatenate([getattr(bitext, name) for bitext in bitexts]) for name in ("links", "numbers"))
    link_starts = np.cumsum(np.concatenate([[0], *(np.diff(bitext.link_starts) for bitext in bitexts)]))
    return Bitext(source, target, links, link_starts, numbers)
