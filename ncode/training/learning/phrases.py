"""The phrases of corrected pairs (Koehn, Och and Marcu 2003), scored so that a later pair beats an earlier one."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

from ncode.text.marking import SYMBOLS
from ncode.translation.corrections import LONGEST_PHRASE, Correction, phrase_key

DECAY = 0.8  # what is left of a phrase's translations when it occurs again
LOOSE = 0.3  # the share of a target that takes in an unlinked word at its edge
BONUS, PER_WORD, PROBABILITY = 2.0, 2.0, 3.0
BACK = 1.0
SMOOTH = 0.5
RARE = 0.0
MOST_TARGETS = 4

Words = tuple[str, ...]


def phrase_table(
    pairs: Sequence[Correction], source_numbers: Mapping[str, int], target_numbers: Mapping[str, int]
) -> dict[str, list[tuple[Words, float, int]]]:
    """For each source phrase, its targets with their scores and the last pair that has each."""
    table: dict[str, dict[Words, tuple[float, int]]] = {}
    seen, targets = defaultdict[str, float](float), defaultdict[Words, float](float)
    for number, pair in enumerate(pairs):
        for source, found in _phrases(pair):
            row = table.setdefault(source, {})
            row.update({target: (DECAY * count, last) for target, (count, last) in row.items()})
            seen[source] = DECAY * seen[source] + 1
            for target, share in found:
                row[target] = row.get(target, (0, 0))[0] + share, number
                targets[target] += share
    scored = {}
    for source, row in table.items():
        best = sorted(row.items(), key=lambda item: -item[1][0])[:MOST_TARGETS]
        reward = BONUS + PER_WORD * source.count(" ")
        reward += RARE * min(math.log(source_numbers.get(w, len(source_numbers))) - 6 for w in source.split())
        scored[source] = [
            (
                target,
                round(
                    reward
                    + PROBABILITY * math.log(count / (seen[source] + SMOOTH))
                    + BACK * math.log(count / targets[target]),
                    2,
                ),
                last,
            )
            for target, (count, last) in best
            if count > 0.1 * seen[source]
        ]
    return {source: row for source, row in scored.items() if row}


def _phrases(pair: Correction) -> Iterator[tuple[str, list[tuple[Words, float]]]]:
    """Every stretch of the source without a copy, with the targets that the links allow it and their shares."""
    source, target = pair.source_words, pair.target_words
    targets_of: list[list[int]] = [[] for _ in source]
    sources_of: list[list[int]] = [[] for _ in target]
    for i, j in pair.links:
        targets_of[i].append(j)
        sources_of[j].append(i)
    for start in range(len(source)):
        covered: list[int] = []
        for end in range(start + 1, min(start + LONGEST_PHRASE, len(source)) + 1):
            if source[end - 1] in SYMBOLS:
                break
            covered += targets_of[end - 1]
            first, last = min(covered, default=0), max(covered, default=-1)
            edges = []
            if covered and all(start <= i < end for j in range(first, last + 1) for i in sources_of[j]):
                edges = [(first, last + 1, 1.0)]
                edges += [(first - 1, last + 1, LOOSE)] * (first > 0 and not sources_of[first - 1])
                edges += [(first, last + 2, LOOSE)] * (last + 1 < len(target) and not sources_of[last + 1])
            found = [(tuple(target[a:b]), share) for a, b, share in edges if SYMBOLS.isdisjoint(target[a:b])]
            yield phrase_key(source[start:end]), found
