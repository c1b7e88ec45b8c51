"""Words become integers: each shard numbers its own, the lists are merged by frequency, and shards are renumbered."""

from __future__ import annotations

import functools
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain, count
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ncode.corpus.bitext import Arrays, Ints, Link, flatten, under_prefix, with_prefix
from ncode.corpus.vocabulary import Vocabulary
from ncode.formats.pairs import Pair, skip_reason
from ncode.text.preprocessing import Cut, Preprocessor, given_words
from ncode.text.segmenter import Segmenter
from ncode.text.sentence import ROOT, Sentence, text_of, with_words
from ncode.training.raw_shards import unpack
from ncode.training.symbols import Words, with_symbols

VOCABULARIES = ("source", "target", "tags", "relations")
VOCABULARY_OF = {
    **{f"{side}.words": side for side in ("source", "target")},
    **{f"{side}.{kind}": kind for side in ("source", "target") for kind in ("tags", "relations")},
}
NO_LABEL = "_"
Spans = tuple[bool, str]  # the settings faithful.verbatim and faithful.pattern


class _Numbers:
    """One shard's own numbers for the words of all four vocabularies."""

    def __init__(self) -> None:
        self._numbers: dict[str, dict[str, int]] = {name: defaultdict(count().__next__) for name in VOCABULARIES}

    def side(self, name: str, sentences: Sequence[Sentence], tagged: bool, parsed: bool) -> Arrays:
        arrays = {"starts": np.cumsum([0, *(len(s.words) for s in sentences)]).astype(np.int32)}
        arrays["words"] = self._encode(name, (s.words for s in sentences))
        if tagged:
            arrays["tags"] = self._encode("tags", (s.tags or [NO_LABEL] * len(s.words) for s in sentences))
        if parsed:
            relations = (s.relations or [NO_LABEL] * len(s.words) for s in sentences)
            arrays["relations"] = self._encode("relations", relations)
            arrays["heads"] = flatten(s.heads or [ROOT] * len(s.words) for s in sentences)[0]
        return with_prefix(name, arrays)

    def spellings(self) -> Arrays:
        return {f"spellings.{name}": _spelt(numbers) for name, numbers in self._numbers.items()}

    def _encode(self, vocabulary: str, rows: Iterable[Sequence[str]]) -> Ints:
        return np.fromiter(map(self._numbers[vocabulary].__getitem__, chain.from_iterable(rows)), np.int32)


def learn_and_number(
    shards: Sequence[Arrays], annotations: Sequence[bool], spans: Spans, compounds: bool, follow_case: bool
) -> Arrays:
    """The `json` of a preprocessor for raw text, and under each shard's index its `number_pairs`.

    Learning has to cut the text, so one stage does both and cuts it once.
    """
    cuts: list[Cut] = []
    pairs = ((pair.source, pair.target) for shard in shards for pair in unpack(shard))
    arrays = dict(text := as_part(Preprocessor.learn(pairs, False, *spans, cuts, compounds, follow_case)))
    unused = iter(cuts)
    for index, shard in enumerate(shards):
        arrays |= with_prefix(str(index), number_pairs(shard, text, annotations, spans, unused))
    return arrays


def as_part(preprocessor: Preprocessor) -> Arrays:
    return {"json": np.frombuffer(preprocessor.to_bytes(), np.uint8)}


def number_pairs(
    raw: Arrays, text: Arrays, annotations: Sequence[bool], spans: Spans, cuts: Iterable[Cut] = ()
) -> Arrays:
    """A `Bitext` in the shard's own numbers, with their spellings and the number `skipped.` for each reason.

    Its `copies` are the links that are certain, in the form of `links`.
    """
    pairs = list(unpack(raw))
    kept, copied, skipped = [], [], Counter[str]()
    for pair, (source_words, target_words, copies) in zip(
        pairs, _in_words(pairs, text, spans, iter(cuts)), strict=True
    ):
        if reason := skip_reason(len(source_words), len(target_words)):
            skipped[reason] += 1
        else:
            kept.append((pair, with_words(pair.source, source_words), with_words(pair.target, target_words)))
            copied.append(list(chain.from_iterable(copies)))
    copy_positions, copy_starts = flatten(copied)
    numbers = _Numbers()
    positions, starts = flatten(list(chain.from_iterable(pair.links or ())) for pair, _, _ in kept)
    return {
        **numbers.side("source", [source for _, source, _ in kept], *annotations[:2]),
        **numbers.side("target", [target for _, _, target in kept], *annotations[2:]),
        **numbers.spellings(),
        **{f"skipped.{reason}": np.array([number]) for reason, number in skipped.items()},
        "links": positions.reshape(-1, 2),
        "link_starts": starts // 2,
        "copies": copy_positions.reshape(-1, 2),
        "copy_starts": copy_starts // 2,
        "numbers": np.array([pair.number for pair, _, _ in kept], np.int32),
    }


def number_targets(raw: Arrays, text: Arrays) -> Arrays:
    """The same for target text alone."""
    cut = Preprocessor.from_bytes(text["json"].data).model_words("target")
    sentences = [Sentence(words) for pair in unpack(raw) if (words := cut(pair.target))]
    numbers = _Numbers()
    return {**numbers.side("target", sentences, tagged=False, parsed=False), **numbers.spellings()}


@functools.lru_cache(1)
def segmenters(text: bytes, spans: Spans) -> tuple[Segmenter, Segmenter] | None:
    """None for tokenised text. They serve shard after shard, since they remember how they cut each word."""
    learnt = Preprocessor.from_bytes(text)
    return None if learnt.tokenized else (learnt.segmenter("source", *spans), learnt.segmenter("target", *spans))


def _in_words(
    pairs: Sequence[Pair], text: Arrays, spans: Spans, cuts: Iterator[Cut]
) -> Iterable[tuple[Words, Words, list[Link]]]:
    if not (sides := segmenters(text["json"].tobytes(), spans)):
        return ((given_words(pair.source), given_words(pair.target), []) for pair in pairs)
    (source, target), segments = sides, []
    for pair in pairs:
        lines = next(cuts, None)
        first = (lines and source.recased(lines[0])) or source.whole(pair.source, text_of(pair.target))
        second = (lines and target.recased(lines[1])) or target.whole(pair.target, text_of(pair.source))
        segments.append((first, second))
    return with_symbols(segments, may_drop=all(isinstance(pair.target, str) for pair in pairs))


def merge_vocabularies(shards: Sequence[Arrays], known: Arrays) -> Arrays:
    """The `words.` of each vocabulary, after those `known`, and for each shard what its own numbers become."""
    merged: dict[str, NDArray[Any]] = {}
    for name in VOCABULARIES:
        words = Vocabulary.from_bytes(known[name].data if name in known else b"")
        first_new = len(words)
        meanings = [np.fromiter(map(words.add, _words(shard[f"spellings.{name}"])), np.int32) for shard in shards]
        counts = np.zeros(len(words), np.int64)
        for shard, meaning in zip(shards, meanings, strict=True):
            for array in (shard[key] for key, of in VOCABULARY_OF.items() if of == name and key in shard):
                counts[meaning] += np.bincount(array, minlength=len(meaning))
        order = np.concatenate([np.arange(first_new), first_new + np.argsort(-counts[first_new:], kind="stable")])
        rank = np.argsort(order).astype(np.int32)
        merged[f"words.{name}"] = _spelt(filter(None, map(words.words.__getitem__, order.tolist())))
        merged[f"size.{name}"] = np.array([len(words)])
        merged |= {f"{index}.{name}": rank[meaning] for index, meaning in enumerate(meanings)}
    return merged


def renumber(shard: tuple[int, Arrays], merged: Arrays) -> Arrays:
    index, arrays = shard
    return {
        key: merged[f"{index}.{VOCABULARY_OF[key]}"][array] if key in VOCABULARY_OF else array
        for key, array in arrays.items()
        if not key.startswith(("spellings.", "skipped."))
    }


def skipped_pairs(shards: Iterable[Arrays]) -> Mapping[str, int]:
    total = Counter[str]()
    for shard in shards:
        total.update({reason: int(number[0]) for reason, number in under_prefix("skipped", shard).items()})
    return dict(sorted(total.items()))


def _spelt(words: Iterable[str]) -> NDArray[np.uint8]:
    return np.frombuffer("".join(f"{word}\n" for word in words).encode(), np.uint8)


def _words(spelt: NDArray[np.uint8]) -> list[str]:
    return str(spelt.data, "utf-8").split("\n")[:-1]
