"""The phrases of corrected pairs (Koehn, Och and Marcu 2003), scored so that a later pair beats an earlier one."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from ncode.text.marking import SYMBOLS
from ncode.translation.corrections import LONGEST_PHRASE, Correction, phrase_key

#: What is left of a phrase's translations when it is translated again: in the same batch, and in a later one.
DECAY, OVERRULED = 0.97, 0.05
LOOSE = 0.15  # the share of a target that takes in an unlinked word at its edge
#: A score adds these up: one for a phrase, one for each further word, and the others times a logarithm.
PHRASE, WORD, FORWARD, BACKWARD, RARITY = -4.0, 3.0, 6.0, 3.0, 1.5
#: And these: for an unknown word, and for an edit. A pair among many is more likely just another way to say it.
UNKNOWN, EDIT = 10.0, 36.0
MOST_TARGETS, LOWEST_SHARE = 4, 0.1

Words = tuple[str, ...]


@dataclass
class _Row:
    batch: int = 0
    total: float = 0.0
    targets: dict[Words, tuple[float, int]] = field(default_factory=dict)  # with a count, and the last pair

    def add(self, found: Sequence[tuple[Words, float]], number: int, batch: int) -> None:
        overrules = batch > self.batch and found and found[0][0] not in self.best(1)
        left, self.batch = OVERRULED if overrules else DECAY, batch if found else self.batch
        self.targets = {target: (left * count, last) for target, (count, last) in self.targets.items()}
        self.total = left * self.total + 1
        for target, share in found:
            self.targets[target] = self.targets.get(target, (0, 0))[0] + share, number

    def best(self, most: int) -> list[Words]:
        likely = [target for target, (count, _) in self.targets.items() if count > LOWEST_SHARE * self.total]
        return sorted(likely, key=self.targets.__getitem__, reverse=True)[:most]


def phrase_table(pairs: Sequence[Correction], numbers: Mapping[str, int]) -> dict[str, list[tuple[Words, float, int]]]:
    """For each source phrase, its targets with their scores and last pairs. `numbers` rise as words get rarer."""
    rows, totals = defaultdict[str, _Row](_Row), defaultdict[Words, float](float)
    for number, pair in enumerate(pairs):
        for source, found in _phrases(pair):
            rows[source].add(found, number, pair.batch)
    for row in rows.values():
        for target, (count, _) in row.targets.items():
            totals[target] += count
    sizes = Counter(pair.batch for pair in pairs)
    table = defaultdict[str, list[tuple[Words, float, int]]](list)
    for source, row in rows.items():
        words = source.split(" ")
        rarity = math.log(min(numbers.get(word, len(numbers)) for word in words))
        for target in row.best(MOST_TARGETS):
            count, last = row.targets[target]
            score = PHRASE + WORD * (len(words) - 1) + RARITY * rarity
            score += FORWARD * math.log(count / (row.total + 1)) + BACKWARD * math.log(count / totals[target])
            pair = pairs[last]
            is_edit = not {pair.target_words[place] for place in pair.edits}.isdisjoint(target)
            score += UNKNOWN * any(word not in numbers for word in words)
            score += EDIT * is_edit * count / row.total / sizes[pair.batch] ** 0.25
            table[source].append((target, round(score, 2), last))
    return table


def _phrases(pair: Correction) -> Iterator[tuple[str, list[tuple[Words, float]]]]:
    """Every stretch of the source, with the targets that the links allow it and their shares.

    Both must have the same copies in the same order, so that the phrase keeps the promises about them.
    """
    source, target = pair.source_words, pair.target_words
    targets_of: list[list[int]] = [[] for _ in source]
    sources_of: list[list[int]] = [[] for _ in target]
    for i, j in pair.links:
        targets_of[i].append(j)
        sources_of[j].append(i)
    for start in range(len(source)):
        covered: list[int] = []
        for end in range(start + 1, min(start + LONGEST_PHRASE, len(source)) + 1):
            covered += targets_of[end - 1]
            first, last = min(covered, default=0), max(covered, default=-1)
            edges = []
            if covered and all(start <= i < end for j in range(first, last + 1) for i in sources_of[j]):
                edges = [(first, last + 1, 1.0)]
                edges += [(first - 1, last + 1, LOOSE)] * (first > 0 and not sources_of[first - 1])
                edges += [(first, last + 2, LOOSE)] * (last + 1 < len(target) and not sources_of[last + 1])
            if len(copies := _symbols(source[start:end])) < end - start:
                found = [(tuple(target[a:b]), share) for a, b, share in edges if _symbols(target[a:b]) == copies]
                yield phrase_key(source[start:end]), found


def _symbols(words: Sequence[str]) -> list[str]:
    return [word for word in words if word in SYMBOLS]
