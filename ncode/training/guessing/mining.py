"""Finding the transliterations among pairs of words, and learning their model, after Sajjad, Fraser and Schmid (2011).

Pairs are aligned by characters, those that the others' runs explain better than chance are kept, and so again.
"""

from __future__ import annotations

import json
import math
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from itertools import chain

import numpy as np

from ncode.alignment.monotone_aligner import align_monotone
from ncode.corpus.bitext import Arrays, Text, flatten, unflatten
from ncode.corpus.vocabulary import Vocabulary
from ncode.lm.estimation import estimate
from ncode.text.characters import characters_of
from ncode.translation.guessing.guesser import class_of
from ncode.translation.guessing.transliteration import Transliterator

MOST_PAIRS, FEWEST_PAIRS, ORDER, MOST_RUNS = 20_000, 30, 4, 8
#: In each round, the log odds against chance that a pair needs for each character of its target.
THRESHOLDS = (0.0, 0.3, 0.6)
#: Targets that begin with so many equal letters are no evidence for each other: they may be one word's translations.
FAMILY = 4
#: The model must spell this share of about so many mined words that it has not seen.
LEAST_ACCURACY, HELD_OUT = 0.25, 300

Pair = tuple[str, str]
Runs = list[tuple[str, str]]  # each character with what it gives


class _Counts:
    def __init__(self, runs: Iterable[tuple[str, str]]) -> None:
        self.runs = Counter(runs)
        self.characters = Counter(character for character, _ in self.runs.elements())


def learn_transliterator(pairs: Sequence[Pair], copied_names: int) -> Arrays:
    """A model part, or nothing if no class of words is more often respelt than copied.

    Its `json` has the `tuples`, the log probability of each character in the `background` of all words, and for each of
    the `classes` the share that is transliterated and whether the result has a capital.
    """
    copied = Counter(class_of(source) for source, target in pairs if source == target)
    candidates = [pair for pair in pairs if _may_be_respelt(*pair)]
    step = len(candidates) // MOST_PAIRS + 1
    candidates = candidates[::step]

    def is_respelt(name: str, count: int) -> bool:
        return count >= FEWEST_PAIRS and step * count > copied[name] + copied_names * name.endswith("capital")

    sizes = Counter(class_of(source) for source, _ in candidates)
    mined = _mined([pair for pair in candidates if is_respelt(class_of(pair[0]), sizes[class_of(pair[0])])])
    counts = Counter(class_of(source) for source, _ in mined)
    capitals = Counter(class_of(source) for source, target in mined if target[0].isupper())
    classes = {
        name: (n / (sizes[name] + 1), capitals[name] > n / 2) for name, n in counts.items() if is_respelt(name, n)
    }
    if not classes:
        return {}
    aligned = {pair: runs for pair, runs in mined.items() if class_of(pair[0]) in classes}
    background = _log_shares(chain.from_iterable((*characters_of(source.lower()), "") for source, _ in candidates))
    accuracies = _held_out_accuracies(aligned, {"background": background, "classes": classes})
    classes = {name: value for name, value in classes.items() if accuracies.get(name, 0) >= LEAST_ACCURACY}
    kept = [runs for pair, runs in aligned.items() if class_of(pair[0]) in classes]
    return _part(kept, {"background": background, "classes": classes}) if kept else {}


def _part(aligned: Collection[Runs], values: Mapping[str, object]) -> Arrays:
    tuples = _commonest(aligned)
    numbers = Vocabulary(map("\t".join, tuples))
    text = Text(*flatten(numbers.encode(map("\t".join, runs)) for runs in aligned))
    encoded = json.dumps({"tuples": tuples, **values}, ensure_ascii=False).encode()
    return {**estimate([text], ORDER, len(numbers)), "json": np.frombuffer(encoded, np.uint8)}


def _held_out_accuracies(aligned: Mapping[Pair, Runs], values: Mapping[str, object]) -> dict[str, float]:
    """Ideographs keep a meaning from word to word as letters keep a sound, but only sounds add up to new words."""
    families = sorted({target.lower()[:FAMILY] for _, target in aligned})
    held_out = set(families[1 :: max(5, len(aligned) // HELD_OUT)])
    tests = {pair for pair in aligned if pair[1].lower()[:FAMILY] in held_out}
    model = Transliterator(_part([runs for pair, runs in aligned.items() if pair not in tests], values))
    hits = defaultdict[str, list[bool]](list)
    for source, target in tests:
        best = model.spellings(source, class_of(source))[:1]
        hits[class_of(source)].append(any(text.lower() == target.lower() for text, _ in best))
    return {name: sum(own) / len(own) for name, own in hits.items()}


def _may_be_respelt(source: str, target: str) -> bool:
    """Within one script only names are, and only a capital shows them."""
    ours, theirs = class_of(source), class_of(target)
    if not (ours and theirs) or source == target:
        return False
    return ours.split()[0] != theirs.split()[0] or (source[0].isupper() and target[0].isupper())


def _mined(pairs: Sequence[Pair]) -> dict[Pair, Runs]:
    chance = _log_shares(chain.from_iterable(characters_of(target.lower()) for _, target in pairs))
    aligned: dict[Pair, Runs] = {}
    for threshold in THRESHOLDS:
        aligned = _aligned(pairs) if pairs else {}
        families = defaultdict[str, Runs](list)
        for (_, target), runs in aligned.items():
            families[target.lower()[:FAMILY]] += runs
        every, own = _Counts(chain.from_iterable(aligned.values())), {k: _Counts(runs) for k, runs in families.items()}
        odds = {pair: _log_odds(runs, every, own[pair[1].lower()[:FAMILY]], chance) for pair, runs in aligned.items()}
        pairs = [pair for pair in aligned if odds[pair] > threshold * len(pair[1])]
    return {pair: aligned[pair] for pair in pairs}


def _aligned(pairs: Sequence[Pair]) -> dict[Pair, Runs]:
    sides = [[characters_of(word.lower()) for word in side] for side in zip(*pairs, strict=True)]
    source, target = (Text(*flatten(list(map(ord, word)) for word in side)) for side in sides)
    aligned = {}
    for pair, ours, theirs, links in zip(
        pairs, *sides, unflatten(align_monotone(source, target), target.starts), strict=True
    ):
        runs = [""] * (len(ours) + 1)
        for character, position in zip(theirs, links, strict=True):
            runs[position] += character
        if not runs[0]:
            aligned[pair] = list(zip(ours, runs[1:], strict=True))
    return aligned


def _log_odds(runs: Runs, every: _Counts, own: _Counts, chance: dict[str, float]) -> float:
    """Of the target given the source, by the counts of other families, against its characters drawn at random."""
    mean = sum(len(run) for _, run in runs) / len(runs)
    odds = 0.0
    for character, run in runs:
        at_random = math.exp(sum(map(chance.__getitem__, run)) - mean) * mean ** len(run) / math.factorial(len(run))
        seen = every.runs[character, run] - own.runs[character, run]
        odds += math.log((seen / at_random + 1) / (every.characters[character] - own.characters[character] + 1))
    return odds


def _commonest(aligned: Iterable[Runs]) -> list[tuple[str, str]]:
    taken, tuples = Counter[str](), []
    for (character, run), _ in Counter(chain.from_iterable(aligned)).most_common():
        taken[character] += 1
        if taken[character] <= MOST_RUNS:
            tuples.append((character, run))
    return tuples


def _log_shares(characters: Iterable[str]) -> dict[str, float]:
    counts = Counter(characters)
    total = counts.total()
    return {character: round(math.log(count / total), 4) for character, count in counts.items()}
