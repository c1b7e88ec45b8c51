"""Unfolding, splitting and minimal tuples."""

import random

import numpy as np
import pytest

from ncode import _native
from ncode.corpus.bitext import Bitext, Text, flatten, unflatten
from ncode.corpus.classes import count_bigrams
from ncode.corpus.lexicon import PairCounts, count_links
from ncode.corpus.table import PAD
from ncode.tuples.extraction import MAX_SOURCE, tuple_keys
from ncode.tuples.settings import TupleSettings
from ncode.tuples.splitting import count_gaps, words_to_split
from ncode.tuples.unfolding import Unfolded, unfold_shard

SIZE = 20


def bitext_of(pairs):
    sources, targets, links = zip(*pairs, strict=True)
    rows = np.array([link for each in links for link in sorted(each)], np.int32).reshape(-1, 2)
    starts = np.cumsum([0, *map(len, links)]).astype(np.int32)
    return Bitext(Text(*flatten(sources)), Text(*flatten(targets)), rows, starts, np.arange(len(pairs), dtype=np.int32))


def unfolded(bitext, parts=2, weak_links=False):
    lexicon = PairCounts.of([count_links(bitext)], SIZE, SIZE)
    bigrams = PairCounts.of([count_bigrams(bitext.target)], SIZE, SIZE)
    return unfold_shard(bitext, lexicon, bigrams, np.full(SIZE, parts), weak_links)


def tuples_of(pairs, parts=2, weak_links=False):
    """For each pair, its tuples as (pieces, target words)."""
    bitext = bitext_of(pairs)
    result = unfolded(bitext, parts, weak_links)
    sides = unflatten(result.pieces, result.piece_starts), unflatten(bitext.target.words, result.target_starts)
    every = list(zip(*sides, strict=True))
    return [every[start:end] for start, end in zip(result.tuple_starts, result.tuple_starts[1:], strict=False)]


def random_pairs(seed):
    chance = random.Random(seed)
    for _ in range(1500):
        source, target = (chance.choices(range(3, SIZE), k=chance.randint(1, 9)) for _ in range(2))
        count = chance.randint(0, 8)
        yield source, target, {(chance.randrange(len(source)), chance.randrange(len(target))) for _ in range(count)}


def test_dont_is_split_around_the_verb():
    dont, want, ne, veux, pas = range(3, 8)
    pair = [dont, want], [ne, veux, pas], {(0, 0), (0, 2), (1, 1)}
    assert tuples_of([pair]) == [[([1], [ne]), ([3], [veux]), ([2], [pas])]]


def test_a_word_that_is_not_split_keeps_its_strongest_segment():
    dont, want, ne, veux, pas = range(3, 8)
    pairs = [([dont, want], [ne, veux, pas], {(0, 0), (0, 2), (1, 1)}), ([dont], [pas], {(0, 0)})]
    assert tuples_of(pairs, parts=1)[0] == [([3], [ne, veux]), ([0], [pas])]
    assert tuples_of(pairs, parts=1, weak_links=True)[0] == [([0, 3], [ne, veux, pas])]


def test_a_word_splits_into_three_parts():
    pair = [3, 4, 5], [6, 7, 8, 9, 10], {(0, 0), (1, 1), (0, 2), (2, 3), (0, 4)}
    assert tuples_of([pair], parts=9) == [[([1], [6]), ([3], [7]), ([2], [8]), ([6], [9]), ([2], [10])]]


@pytest.mark.parametrize("weak_links", [False, True])
@pytest.mark.parametrize("most", [1, 2, 9])
def test_tuples_spell_the_target_and_a_permutation_of_the_split_source(most, weak_links):
    pairs, sizes = list(random_pairs(most)), set()
    for (source, target, _), tuples in zip(pairs, tuples_of(pairs, most, weak_links), strict=True):
        assert [word for _, words in tuples for word in words] == target
        pieces = [piece for each, _ in tuples for piece in each]
        for position in range(len(source)):
            parts = [piece % 3 for piece in pieces if piece // 3 == position]
            assert parts in ([0], [1, 2, *[2] * (len(parts) - 2)])
            sizes.add(len(parts))
        assert {piece // 3 for piece in pieces} == set(range(len(source)))
    assert min(most, 3) <= max(sizes) <= most


def test_a_one_to_one_alignment_gives_one_tuple_a_link():
    order = random.Random(1).sample(range(9), 9)
    pair = list(range(3, 12)), [3 + position for position in order], {(i, j) for j, i in enumerate(order)}
    assert tuples_of([pair]) == [[([3 * position], [3 + position]) for position in order]]


def unfold(segments, source_length, bonds):
    """Each tuple's pieces, and where its target words end."""
    rows = np.array(segments, np.int32).ravel()
    starts = [np.array([0, size], np.int32) for size in (source_length, len(bonds))]
    found = Unfolded(*_native.unfold(rows, np.array([0, len(rows)]), starts[0], np.array(bonds, float), starts[1]))
    return list(zip(unflatten(found.pieces, found.piece_starts), found.target_starts[1:], strict=True))


def test_unaligned_target_words_are_cut_at_the_weakest_bond():
    first, second = unfold([(0, 0, 0), (3, 3, 3)], 2, [0, 0.9, 0.1, 0.8])
    assert (first[1], second[1]) == (2, 4)


def test_an_unaligned_source_word_goes_before_the_next_one():
    tuples = unfold([(0, 0, 6), (1, 1, 0)], 4, [0, 0])
    assert tuples == [([3], 0), ([6], 1), ([0], 2), ([9], 2)]


def test_only_words_with_frequent_gaps_are_split():
    gappy = [3, 4], [5, 6, 7], {(0, 0), (0, 2), (1, 1)}
    around_unaligned = [8], [5, 6, 7], {(0, 0), (0, 2)}
    plain = [3], [5], {(0, 0)}

    def split_words(pairs):
        return np.flatnonzero(words_to_split([count_gaps(bitext_of(pairs))], SIZE, TupleSettings())).tolist()

    assert split_words([gappy, around_unaligned] * 3) == [3]
    assert split_words([gappy] * 2) == []
    assert split_words([gappy] * 3 + [plain] * 100) == []


def test_an_overlong_tuple_has_no_key():
    words = list(range(3, 4 + MAX_SOURCE))
    bitext = bitext_of([(words, [3], {(i, 0) for i in range(len(words))}), ([4], [5], {(0, 0)})])
    keys = tuple_keys(bitext, unfolded(bitext))
    assert [row[row != PAD].tolist() for row in keys] == [[], [3 * 4, 5]]
