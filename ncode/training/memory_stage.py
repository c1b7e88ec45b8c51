"""The training pairs themselves, as a part of the model."""

from __future__ import annotations

import zlib
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ncode.alignment.aligner import join_texts
from ncode.corpus.bitext import Arrays, Bitext, with_prefix
from ncode.corpus.compression import compress
from ncode.execution.runner import Runner, Stored
from ncode.storage.memory import BLOCK_PAIRS, SEPARATOR, hash_of, memory_key
from ncode.text.sentence import text_of
from ncode.training.corpus import Corpus
from ncode.training.raw_shards import batches, unpack

STAGE = "memory"


def memory_part(runner: Runner, raw: Sequence[Stored], corpus: Corpus, tokenized: bool) -> Stored:
    """The arrays of `ncode.storage.memory.Memory`, and under `aligned.` the pairs as they were learnt from."""
    return runner.run(STAGE, _merged, runner.map(STAGE, _spelt, raw, tokenized), corpus.shards)


def recall_arrays(runner: Runner, raw: Sequence[Stored], tokenized: bool) -> Arrays:
    """Only the arrays of `Memory`."""
    return runner.run(STAGE, _indexed, runner.map(STAGE, _spelt, raw, tokenized)).load()


def _spelt(shard: Arrays, tokenized: bool) -> Arrays:
    pairs = list(unpack(shard))
    sides = [memory_key(text_of(side), tokenized) for pair in pairs for side in (pair.source, pair.target)]
    return {
        "text": np.frombuffer(SEPARATOR.join(map(str.encode, sides)), np.uint8),
        "hashes": np.array(list(map(hash_of, sides)), np.uint64).reshape(-1, 2),
        "in_context": np.array(
            [hash_of(s, p.context) if p.context else 0 for p, s in zip(pairs, sides[::2], strict=True)], np.uint64
        ),
    }


def _merged(shards: Sequence[Arrays], aligned: Sequence[Arrays]) -> Arrays:
    return {**_indexed(shards), **with_prefix("aligned", compress(_joined(aligned)))}


def _indexed(shards: Sequence[Arrays]) -> Arrays:
    hashes, in_context = (np.concatenate([shard[name] for shard in shards]) for name in ("hashes", "in_context"))
    whole = np.flatnonzero((hashes != hash_of("")).all(axis=1))
    keys, best = _commonest(hashes[whole, 0], hashes[whole, 1], in_context[whole] != 0)
    # A context needs a key of its own only where it changes the translation.
    usual, own = hashes[whole[best], 1], whole[in_context[whole] != 0]
    own = own[_commonest(in_context[own], hashes[own, 1], np.zeros(len(own), bool))[1]]
    own = own[hashes[own, 1] != usual[np.searchsorted(keys, hashes[own, 0])]]
    keys, pairs = np.concatenate([keys, in_context[own]]), np.concatenate([whole[best], own])
    order = np.argsort(keys)
    sides = (side for shard in shards for side in shard["text"].tobytes().split(SEPARATOR))
    blocks = [zlib.compress(SEPARATOR.join(block)) for block in batches(sides, 2 * BLOCK_PAIRS)]
    return {
        "hashes": (keys[order] >> np.uint64(32)).astype(np.uint32),
        "pairs": pairs[order].astype(np.uint32),
        "blocks": np.frombuffer(b"".join(blocks), np.uint8),
        "block_starts": np.cumsum([0, *map(len, blocks)]),
    }


def _commonest(keys: NDArray[Any], targets: NDArray[Any], is_worse: NDArray[Any]) -> tuple[NDArray[Any], NDArray[Any]]:
    """The sorted keys, and for each the place of its commonest translation; of equally common ones the first."""
    _, first, counts = np.unique(keys * np.uint64(3) ^ targets ^ is_worse, return_index=True, return_counts=True)
    ranked = first[np.lexsort((first, -counts, is_worse[first], keys[first]))]
    found, best = np.unique(keys[ranked], return_index=True)
    return found, ranked[best]


def _joined(shards: Sequence[Arrays]) -> Bitext:
    bitexts = list(map(Bitext.from_arrays, shards))
    source, target = (join_texts([getattr(bitext, side) for bitext in bitexts]) for side in ("source", "target"))
    links, numbers = (np.concatenate([getattr(bitext, name) for bitext in bitexts]) for name in ("links", "numbers"))
    link_starts = np.cumsum(np.concatenate([[0], *(np.diff(bitext.link_starts) for bitext in bitexts)]))
    return Bitext(source, target, links, link_starts, numbers)
