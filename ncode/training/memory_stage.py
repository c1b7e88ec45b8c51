"""What a model keeps of its corpus beside the statistics: the pairs themselves, and each word's translations."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ncode.alignment.aligner import join_texts
from ncode.corpus.bitext import Arrays, Bitext, with_prefix
from ncode.corpus.lexicon import best_translations, link_counts
from ncode.execution.runner import Runner, Stored
from ncode.text.sentence import text_of
from ncode.training.corpus import Corpus
from ncode.training.raw_shards import unpack
from ncode.training.stages import sample_of
from ncode.translation.memory import hash_of, memory_key

STAGE = "memory"


def memory_part(runner: Runner, raw: Sequence[Stored], corpus: Corpus, tokenized: bool) -> Stored:
    """The arrays of `ncode.translation.memory.Memory`, and under `aligned.` the pairs as they were learnt from."""
    return runner.run(STAGE, _merged, runner.map(STAGE, _spelt, raw, tokenized), corpus.shards)


def lexicon_part(runner: Runner, corpus: Corpus) -> Stored:
    return runner.run(STAGE, _lexicon, sample_of(corpus.shards), len(corpus.source), len(corpus.target))


def _spelt(shard: Arrays, tokenized: bool) -> Arrays:
    sides = [memory_key(text_of(side), tokenized) for pair in unpack(shard) for side in (pair.source, pair.target)]
    for number in range(1, len(sides), 2):
        if "\n" not in sides[number - 1]:  # a line must give a line
            sides[number] = sides[number].replace("\n", " ")
    encoded = [side.encode() for side in sides]
    return {
        "text": np.frombuffer(b"".join(encoded), np.uint8),
        "lengths": np.array(list(map(len, encoded)), np.int32),
        "hashes": np.array(list(map(hash_of, sides)), np.uint64),
    }


def _merged(shards: Sequence[Arrays], aligned: Sequence[Arrays]) -> Arrays:
    """Each source gets its commonest translation, and of equally common ones the first."""
    text, lengths, hashes = (
        np.concatenate([shard[name] for shard in shards]) for name in ("text", "lengths", "hashes")
    )
    whole = np.flatnonzero(lengths.reshape(-1, 2).all(axis=1))
    sources, targets = hashes.reshape(-1, 2)[whole].T
    _, first, counts = np.unique(sources * np.uint64(3) ^ targets, return_index=True, return_counts=True)
    ranked = first[np.lexsort((first, -counts, sources[first]))]
    keys, best = np.unique(sources[ranked], return_index=True)
    starts = np.concatenate([[0], np.cumsum(lengths, dtype=np.int64)])
    arrays = {"text": text, "starts": starts, "pairs": whole[ranked[best]]} | with_prefix("aligned", _joined(aligned))
    return {"hashes": keys} | {name: a.astype(np.min_scalar_type(a.max(initial=0))) for name, a in arrays.items()}


def _joined(shards: Sequence[Arrays]) -> Arrays:
    bitexts = list(map(Bitext.from_arrays, shards))
    source, target = (join_texts([getattr(bitext, side) for bitext in bitexts]) for side in ("source", "target"))
    links, numbers = (np.concatenate([getattr(bitext, name) for bitext in bitexts]) for name in ("links", "numbers"))
    link_starts = np.cumsum(np.concatenate([[0], *(np.diff(bitext.link_starts) for bitext in bitexts)]))
    return Bitext(source, target, links, link_starts, numbers).to_arrays()


def _lexicon(shards: Sequence[Arrays], source_size: int, target_size: int) -> Arrays:
    return best_translations(link_counts(map(Bitext.from_arrays, shards), source_size, target_size))
