"""Users' files cut into shards as they are read, before any word is a number; and Stanza's work on such shards."""

from __future__ import annotations

import functools
import json
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import islice
from typing import Any, TypeVar

import numpy as np

from ncode.corpus.bitext import Arrays
from ncode.formats.conllu import read_sentences
from ncode.formats.pairs import Pair, ParallelFiles, read_pairs
from ncode.io.streams import FilePath
from ncode.text.preprocessing import SAMPLE
from ncode.text.sentence import Sentence

T = TypeVar("T")


def read_parallel(files: ParallelFiles, size: int) -> Iterator[Arrays]:
    return map(pack, batches(read_pairs(files), size))


def read_target_only(path: FilePath, encoding: str | None, size: int) -> Iterator[Arrays]:
    pairs = (Pair(number, "", target) for number, target in enumerate(read_sentences(path, encoding)))
    return map(pack, batches(pairs, size))


def annotations_of(pairs: Sequence[Pair]) -> list[bool]:
    """Whether any source has tags, any a parse, and the same for targets."""
    sides = ([pair.source for pair in pairs], [pair.target for pair in pairs])
    return [any(getattr(item, kind, None) for item in side) for side in sides for kind in ("tags", "heads")]


def pack(pairs: Sequence[Pair]) -> Arrays:
    rows = [(pair.number, _plain(pair.source), _plain(pair.target), pair.links, pair.context) for pair in pairs]
    text = json.dumps(rows, ensure_ascii=False, separators=(",", ":"))
    counts = {"count": np.array([len(pairs)]), "annotations": np.array(annotations_of(pairs))}
    return {"pairs": np.frombuffer(text.encode(), np.uint8), **counts}


def unpack(shard: Arrays) -> Iterator[Pair]:
    for number, source, target, links, context in json.loads(shard["pairs"].tobytes()):
        yield Pair(number, _item(source), _item(target), links, context)


def parse_side(shard: Arrays, side: str, language: str, folder: str, tokenized: bool) -> Arrays:
    pairs = list(unpack(shard))
    parsed = _parser(language, folder).parse([getattr(pair, side) for pair in pairs], tokenized)
    return pack([replace(pair, **{side: sentence}) for pair, sentence in zip(pairs, parsed, strict=True)])


def sample_shards(shards: Sequence[T], size: int) -> list[T]:
    """Evenly spread, and about as many as the preprocessor learns from."""
    return list(shards[:: max(1, len(shards) * size // SAMPLE)])


@functools.lru_cache(2)
def _parser(language: str, folder: str) -> Any:
    from ncode.text.parser import Parser

    return Parser(language, folder or None)


def batches(items: Iterable[T], size: int) -> Iterator[list[T]]:
    rest = iter(items)
    while batch := list(islice(rest, size)):
        yield batch


def _plain(item: Sentence | str) -> object:
    return item if isinstance(item, str) else (item.words, item.tags, item.heads, item.relations, item.text)


def _item(plain: Any) -> Sentence | str:
    if isinstance(plain, str):
        return plain
    words, tags, heads, relations, text = plain
    return Sentence(tuple(words), tags and tuple(tags), heads and tuple(heads), relations and tuple(relations), text)
