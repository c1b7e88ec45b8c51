"""How often a reading is right, found by reading rare words of the corpus as if they were unknown."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Sequence

from ncode._native import WordReader
from ncode.translation.guessing.guesser import shape_of_cut

STEM_SAMPLE, PARTS_SAMPLE = 6000, 1500  # words
PRIOR, FEWEST_CASES = 3.0, 3
BACKWARDS = "-1"  # how the shape of a change of prefix begins
STEM = 4  # target words that begin with so many equal letters count as one


def learn_reliability(
    reader_with: Callable[[dict[str, float]], WordReader], words: Sequence[str], rare: Sequence[int]
) -> dict[str, float]:
    """By the keys that a reader looks up. A change of affix is smoothed towards its shape, and a shape towards 0."""
    shapes, changes = defaultdict[str, list[float]](list), defaultdict[str, list[tuple[float, str]]](list)
    reader = reader_with({})
    for number in _sample(rare, STEM_SAMPLE):
        overlap = _judge(reader, number)
        for change, shape, translations in reader.relatives(words[number].lower()):
            gain = max((overlap(target) for target, _ in translations), default=0.0)
            shapes[shape].append(gain)
            changes[change].append((gain, shape))
    found = {shape: sum(gains) / (len(gains) + PRIOR) for shape, gains in shapes.items()}
    for change, cases in changes.items():
        if len(cases) >= FEWEST_CASES:
            prior = sum(found[shape] for _, shape in cases) / len(cases)
            found[change] = (sum(gain for gain, _ in cases) + PRIOR * prior) / (len(cases) + PRIOR)

    # A prefix may reverse the meaning, as in `un-finished`, so a change of one must be right more often than not.
    prefixed = {key for key, cases in changes.items() if cases[0][1].startswith(BACKWARDS)}
    prefixed.update(shape for shape in shapes if shape.startswith(BACKWARDS))
    found |= {key: 0.0 for key in prefixed & found.keys() if found[key] < 0.5}

    reader, cuts = reader_with(found), defaultdict[str, list[tuple[float, float]]](list)
    for number in _sample(rare, PARTS_SAMPLE):
        overlap = _judge(reader, number)
        for probability, target, _, sizes in reader.by_parts(words[number].lower(), hidden=number)[:2]:
            cuts[shape_of_cut(sizes)].append((overlap(target), probability))
    for shape, results in cuts.items():  # a factor on the product of the parts' probabilities
        found[shape] = sum(gain for gain, _ in results) / (sum(p for _, p in results) + 1)
    return {key: round(max(value, 0.001), 3) for key, value in sorted(found.items())}


def _judge(reader: WordReader, number: int) -> Callable[[Sequence[str]], float]:
    """Gives the share of words that a guess and the nearest of the word's own translations have in common."""
    rights = [{word.lower()[:STEM] for word in target} for target, _ in reader.translations(number)]

    def overlap(guess: Sequence[str]) -> float:
        given = {word.lower()[:STEM] for word in guess}
        return max(len(given & right) / max(len(given | right), 1) for right in rights)

    return overlap


def _sample(numbers: Sequence[int], most: int) -> Sequence[int]:
    return numbers[:: len(numbers) // most + 1]
