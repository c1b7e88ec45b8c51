"""The phrases of corrected pairs (Koehn, Och and Marcu 2003), scored so that a later pair beats an earlier one."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from ncode.text.symbols import SYMBOLS
from ncode.translation.corrections import LONGEST_PHRASE, Correction, PhraseTable, phrase_key

#: A phrase's counts are multiplied by DECAY whenever it occurs again, so that newer pairs count more,
#: and by OVERRULED_DECAY when a later batch translates it differently.
DECAY, OVERRULED_DECAY = 0.97, 0.05
UNALIGNED_EDGE_COUNT = 0.15  # the count of a target phrase that is extended by an unaligned word
#: A phrase pair's score: a constant, a bonus for each further source word, and weights of three logarithms.
PHRASE_BONUS, WORD_BONUS, FORWARD_WEIGHT, BACKWARD_WEIGHT, RARITY_WEIGHT = -4.0, 3.0, 6.0, 3.0, 1.5
UNKNOWN_WORD_BONUS = 10.0
#: For a phrase that the user changed. It shrinks in a large batch, where a change is more likely a mere paraphrase.
EDIT_BONUS = 36.0
MOST_TARGETS, LOWEST_SHARE = 4, 0.1

Words = tuple[str, ...]


@dataclass
class _Translations:
    batch: int = 0
    total: float = 0.0
    targets: dict[Words, tuple[float, int]] = field(default_factory=dict)  # with a count, and the last pair

    def add(self, found: Sequence[tuple[Words, float]], number: int, batch: int) -> None:
        overrules = batch > self.batch and found and found[0][0] not in self.best(1)
        left, self.batch = OVERRULED_DECAY if overrules else DECAY, batch if found else self.batch
        self.targets = {target: (left * count, last) for target, (count, last) in self.targets.items()}
        self.total = left * self.total + 1
        for target, share in found:
            self.targets[target] = self.targets.get(target, (0, 0))[0] + share, number

    def best(self, most: int) -> list[Words]:
        likely = [target for target, (count, _) in self.targets.items() if count > LOWEST_SHARE * self.total]
        return sorted(likely, key=self.targets.__getitem__, reverse=True)[:most]


def phrase_table(pairs: Sequence[Correction], numbers: Mapping[str, int], first: int = 0) -> PhraseTable:
    """Of the pairs from the `first` on. `numbers` rise as words get rarer."""
    rows, totals = defaultdict[str, _Translations](_Translations), defaultdict[Words, float](float)
    for number, pair in enumerate(pairs[first:], first):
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
            score = PHRASE_BONUS + WORD_BONUS * (len(words) - 1) + RARITY_WEIGHT * rarity
            score += FORWARD_WEIGHT * math.log(count / (row.total + 1)) + BACKWARD_WEIGHT * math.log(
                count / totals[target]
            )
            pair = pairs[last]
            is_edit = not {pair.target_words[place] for place in pair.edits}.isdisjoint(target)
            score += UNKNOWN_WORD_BONUS * any(word not in numbers for word in words)
            score += EDIT_BONUS * is_edit * count / row.total / sizes[pair.batch] ** 0.25
            table[source].append((target, round(score, 2), last))
    return table


def _phrases(pair: Correction) -> Iterator[tuple[str, list[tuple[Words, float]]]]:
    """Every source phrase, with the target phrases that are consistent with the alignment and their counts.

    Both sides must have the same symbols in the same order, or using the phrase would lose a placeholder.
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
                edges += [(first - 1, last + 1, UNALIGNED_EDGE_COUNT)] * (first > 0 and not sources_of[first - 1])
                edges += [(first, last + 2, UNALIGNED_EDGE_COUNT)] * (
                    last + 1 < len(target) and not sources_of[last + 1]
                )
            if len(copies := _symbols(source[start:end])) < end - start:
                found = [(tuple(target[a:b]), share) for a, b, share in edges if _symbols(target[a:b]) == copies]
                yield phrase_key(source[start:end]), found


def _symbols(words: Sequence[str]) -> list[str]:
    return [word for word in words if word in SYMBOLS]
