"""The stages that learn what `ncode.translation.guessing` needs."""

from __future__ import annotations

import json
from collections import Counter
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ncode._native import WordReader
from ncode.corpus.bitext import Arrays, Bitext, linked_positions
from ncode.corpus.table import PAD, Table
from ncode.corpus.vocabulary import RESERVED, UNKNOWN, Vocabulary
from ncode.execution.runner import Runner, Stored
from ncode.settings.schema import Settings
from ncode.storage.folder import GUESSES, TRANSLITERATOR
from ncode.text.spans import NAME
from ncode.text.symbols import SYMBOLS, has_letter
from ncode.text.translation_options import TRANSLITERATION
from ncode.training.corpus import Corpus
from ncode.training.guessing.mining import learn_transliterator
from ncode.training.guessing.reliability import learn_reliability
from ncode.translation.guessing.guesser import class_of

STAGE = "unknown words"
LONGEST_TARGET, MOST_TRANSLATIONS, LEAST_PROBABILITY = 3, 4, 0.05
RARE = 3  # a word that occurs no more often stands for the unknown ones
#: The share of the rare, translated words that a class must have. Below it, those with a capital are names.
COMMON_CLASS = 0.3


def guess_parts(runner: Runner, corpus: Corpus, settings: Settings) -> dict[str, Stored]:
    if not (kinds := settings["unknown.guesses"]):
        return {}
    counts = runner.count(STAGE, _count_translations, corpus.shards)
    parts = {GUESSES: runner.run(STAGE, _guesses, counts, corpus.source, corpus.target)}
    if TRANSLITERATION in kinds:
        part = runner.run(STAGE, _transliterator, counts, corpus.source, corpus.target)
        parts |= {TRANSLITERATOR: part} if part.load() else {}
    return parts


def _count_translations(shard: Arrays) -> Table:
    """A source word, then the stretch that it is linked to. That is all `PAD` for none, and -1 for a long one."""
    bitext = Bitext.from_arrays(shard)
    (sources, targets), size = linked_positions(bitext), len(bitext.source.words)
    first, last = np.full(size, len(bitext.target.words), np.int32), np.full(size, -1, np.int32)
    np.minimum.at(first, sources, targets)
    np.maximum.at(last, sources, targets)
    places = first[:, None] + np.arange(LONGEST_TARGET)
    words = np.where(places <= last[:, None], bitext.target.words.take(places, mode="clip"), np.int32(PAD))
    words[last - first >= LONGEST_TARGET] = -1
    return Table.count(np.column_stack([bitext.source.words, words]))


def _guesses(counts: list[Arrays], source: Vocabulary, target: Vocabulary) -> Arrays:
    """The arrays of `WordReader`; the `untaught` words, which only the pairs set aside for tuning have; `json`."""
    table = Table.concatenate(map(Table.from_arrays, counts))
    totals = np.bincount(table.keys[:, 0], table.values[:, 0], len(source))
    arrays = _known_words(table, totals, source, target)
    reader_with = partial(WordReader, arrays, source.words, source.numbers, target.words, frozenset())
    known = reader_with({})
    rare = [number for number in sorted(arrays["by_start"].tolist()) if totals[number] <= RARE]
    copied = {number for number in rare if (source.words[number],) in dict(known.translations(number))}
    classes = Counter(class_of(source.words[number]) for number in rare if number not in copied)
    translated = {name for name, count in classes.items() if count > COMMON_CLASS * classes.total()}
    translated |= {name.replace("capital", "small") for name in translated}
    rare = [number for number in rare if class_of(source.words[number]) in translated]
    share = len(copied.intersection(rare)) / max(len(rare), 1)
    reliability = learn_reliability(reader_with, source.words, rare)
    values = {"translated": sorted(translated), "copied": share, "reliability": reliability}
    facts = json.dumps(values, ensure_ascii=False)
    untaught = np.flatnonzero(totals == 0)[RESERVED:].astype(np.int32)
    return {**arrays, "untaught": untaught, "json": np.frombuffer(facts.encode(), np.uint8)}


def _known_words(table: Table, totals: NDArray[Any], source: Vocabulary, target: Vocabulary) -> Arrays:
    is_source = np.array([bool(word and class_of(word.lower())) for word in source.words])
    is_target = np.array([word == "-" or (has_letter(word) and word not in SYMBOLS) for word in target.words])
    words, targets = table.keys[:, 0], table.keys[:, 1:]
    probabilities = table.values[:, 0] / (totals[words] + 0.5)
    is_plain = ((targets == PAD) | is_target[np.maximum(targets, 0)]).all(axis=1)
    order = np.lexsort((*targets.T, -probabilities, words))
    order = order[(is_source[words] & is_plain & (probabilities >= LEAST_PROBABILITY))[order]]
    order = order[np.arange(len(order)) - np.searchsorted(words[order], words[order]) < MOST_TRANSLATIONS]
    numbers, lower = np.unique(words[order]).tolist(), [word.lower() for word in source.words]
    arrays = {
        "starts": np.searchsorted(words[order], np.arange(len(source) + 1)),
        "target_starts": np.append(0, np.cumsum((targets[order] != PAD).sum(axis=1))),
        "target_words": targets[order][targets[order] != PAD],
        "by_start": np.array(sorted(numbers, key=lower.__getitem__)),
        "by_end": np.array(sorted(numbers, key=lambda number: lower[number][::-1])),
    }
    return {name: array.astype(np.int32) for name, array in arrays.items()} | {
        "probabilities": probabilities[order].astype(np.float32)
    }


def _transliterator(counts: list[Arrays], source: Vocabulary, target: Vocabulary) -> Arrays:
    """From the pairs of single words that are mostly linked to each other, as the spellings of a name are."""
    table = Table.concatenate(map(Table.from_arrays, counts))
    (words, firsts, seconds, *_), count = table.keys.T, table.values[:, 0]
    totals = np.bincount(words, count, len(source))
    firsts = np.maximum(firsts, UNKNOWN)
    is_mutual = (count > totals[words] / 2) & (count > np.bincount(firsts, count)[firsts] / 3)
    chosen = (firsts != UNKNOWN) & (seconds == PAD) & is_mutual
    numbers = sorted(zip(words[chosen].tolist(), firsts[chosen].tolist(), strict=True))
    copied_names = int(totals[source.numbers.get(NAME, 0)])
    return learn_transliterator([(source.words[one], target.words[other]) for one, other in numbers], copied_names)
