import numpy as np
import pytest
from thot.common import WordAlignmentMatrix

from ncode.alignment import aligner
from ncode.corpus.bitext import Text, flatten, unflatten
from ncode.corpus.vocabulary import Vocabulary
from ncode.formats.pairs import ParallelFiles, read_pairs


def text(sentences):
    vocabulary = Vocabulary()
    return Text(*flatten([vocabulary.add(word.lower()) for word in words] for words in sentences))


def align(source, target, seed):
    ways = (aligner.align_one_way(source, target, seed, reverse) for reverse in (False, True))
    return aligner.symmetrize(source, target, *ways)


def listed(links, starts):
    return [[tuple(link) for link in pair] for pair in unflatten(links, starts)]


@pytest.fixture(scope="module")
def demo(example):
    files = ParallelFiles(example / "train.en.conllu", example / "train.fr.conllu", example / "train.en-fr.align")
    pairs = list(read_pairs(files))[:200]
    return text(p.source.words for p in pairs), text(p.target.words for p in pairs), [set(p.links) for p in pairs]


def test_the_links_of_the_demo_corpus_are_found(demo):
    source, target, labelled = demo
    found = listed(*align(source, target, seed=1))
    common = sum(len(wanted.intersection(links)) for wanted, links in zip(labelled, found, strict=True))
    assert 2 * common / (sum(map(len, found)) + sum(map(len, labelled))) > 0.88
    assert all(links == sorted(set(links)) for links in found)


def test_the_seed_decides_the_links():
    random = np.random.default_rng(0)
    source, target = (Text(*flatten(random.integers(3, 30, (60, 5)).tolist())) for _ in range(2))
    first, again, other = (aligner.align_one_way(source, target, seed) for seed in (5, 5, -6))
    assert np.array_equal(first, again)
    assert not np.array_equal(first, other)


def test_particles_that_translate_nothing_stay_unlinked():
    random = np.random.default_rng(0)
    sources = [random.choice(np.arange(10, 60), random.integers(3, 9), replace=False).tolist() for _ in range(1000)]
    targets = [[word for each in words for word in (each, 3)[: 1 + (random.random() < 0.3)]] for words in sources]
    source, target = Text(*flatten(sources)), Text(*flatten(targets))
    links, is_particle = aligner.align_one_way(source, target, 1), target.words == 3
    linked = source.words[source.starts[target.sentence_numbers()] + links - 1]
    assert np.mean((linked == target.words)[~is_particle]) > 0.99
    assert np.mean(links[is_particle] == 0) > 0.9


def test_empty_sentences_get_no_links():
    source, target = text([[], ["a"], ["b"], []]), text([["x"], [], ["y"], []])
    assert listed(*align(source, target, seed=1)) == [[], [], [(0, 0)], []]


def test_four_pairs():
    source = text(line.split() for line in ["the house", "the book", "a book", "a house"])
    target = text(line.split() for line in ["das Haus", "das Buch", "ein Buch", "ein Haus"])
    assert listed(*align(source, target, seed=1)) == [[(0, 0), (1, 1)]] * 4


@pytest.mark.parametrize("seed", range(5))
def test_one_pair_repeated_is_aligned_in_order(seed):
    source, target = text([["a", "b", "c"]] * 20), text([["x", "y", "z"]] * 20)
    assert listed(*align(source, target, seed)) == [[(0, 0), (1, 1), (2, 2)]] * 20


def test_symmetrising_grows_to_neighbours_and_drops_a_far_link_of_an_aligned_word():
    source, target = text([["a", "b", "c"]]), text([["w", "x", "y", "z"]])
    forward, backward = np.array([1, 1, 0, 1], np.int32), np.array([1, 0, 3], np.int32)
    assert listed(*aligner.symmetrize(source, target, forward, backward)) == [[(0, 0), (0, 1), (2, 2)]]


def test_symmetrising_agrees_with_thot():
    random = np.random.default_rng(0)
    for sources, targets in random.integers(1, 9, (500, 2)).tolist():
        forward, backward = (
            random.integers(0, a + 1, b, np.int32) for a, b in ((sources, targets), (targets, sources))
        )
        one, other = WordAlignmentMatrix(sources, targets), WordAlignmentMatrix(targets, sources)
        one.put_list(forward.tolist())
        other.put_list(backward.tolist())
        other.transpose()
        one.grow_diag_final_and(other)
        links, _ = aligner.symmetrize(text([["a"] * sources]), text([["x"] * targets]), forward, backward)
        assert links.tolist() == np.argwhere(one.to_numpy()).tolist()


def test_shards_are_joined_in_order():
    shards = [Text(*flatten([[3, 4], [5]])), Text(*flatten([])), Text(*flatten([[6, 7, 8]]))]
    assert list(aligner.join_texts(shards)) == [[3, 4], [5], [6, 7, 8]]
