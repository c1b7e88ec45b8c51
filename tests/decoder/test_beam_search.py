"""The beam search against trying every path, every cut into tuples and every tuple."""

import math
import random
from collections import Counter, defaultdict

import numpy as np
import pytest
from lattices import walks

import ncode
from ncode.corpus.table import PAD
from ncode.corpus.vocabulary import BEGIN, END, RESERVED, UNKNOWN
from ncode.decoder.decoding import decode
from ncode.lattice.lattice import Arc, Lattice
from ncode.lm.model import load as load_lm
from ncode.rules.spelling import input_lattice
from ncode.text.sentence import Sentence
from ncode.tuples.parts import packed

UNLIMITED = {"search.beam": 1_000_000, "search.prune": False}
UNCHECKED = ["off_rules", "source_rarity", "source_doubt", "unclosed", "doubled", "repeated"]  # tested elsewhere
COLUMNS = ["forward", "backward", "lexical_forward", "lexical_backward", "singleton", "unseen"]


@pytest.fixture(scope="module")
def models(example, tmp_path_factory):
    folder = tmp_path_factory.mktemp("search")
    sides, alignment = (example / "train.en.conllu", example / "train.fr.conllu"), example / "train.en-fr.align"
    small = {
        "tuning.rounds": 0,
        "tuples.choices": 3,
        "faithful.words": False,
        "faithful.verbatim": False,
        "run.cache": str(folder / "cache"),
    }
    systems = {"pos+split": ("pos+split", {}), "plain": ("ncode", {"tuples.context_passes": 0}), "ncode": ("ncode", {})}
    return {
        name: ncode.train(
            *sides, alignment=alignment, output=folder / name, system=system, settings=small | settings
        ).path
        for name, (system, settings) in systems.items()
    }


def sentences(example, longest):
    chance = random.Random(longest)
    for line in chance.sample((example / "train.en").read_text().lower().replace(".", "").splitlines(), 12):
        words = line.split()[:longest]
        if chance.random() < 0.3:
            words[chance.randrange(len(words))] = "zzz"
        yield Sentence(tuple(words))
    yield Sentence(("don't", "want", "it"))


def lattice_around(sentence, chance):
    """The sentence, and some other words and short cuts beside it."""
    length = len(sentence.words)
    arcs = {(i, i + 1, word) for i, word in enumerate(sentence.words)}
    for start in chance.choices(range(length), k=2):
        arcs.add((start, min(start + chance.randint(1, 2), length), chance.choice(["red", "car", "don't"])))
    return Lattice(tuple(Arc(*arc, (-chance.random(),)) for arc in sorted(arcs)))


class Exhaustive:
    def __init__(self, translator):
        self.engine, parts = translator.engine, translator.folder.parts
        self.arrays = {name: np.asarray(values) for name, values in parts["tuples"].items()}
        self.scores = self.arrays["scores"].reshape(len(self.arrays["target_starts"]) - 1, -1)
        self.adequacy, self.agreement = parts.get("adequacy"), parts.get("agreement")
        self.classes = parts["traits"]["target_classes"]
        self.lms = {name: load_lm(parts[name]) for name in ("tuple_lm", "target_lm", "class_lm") if name in parts}
        starts = self.arrays["side_starts"]
        self.sides = {
            tuple(side[side != PAD]): range(starts[number], starts[number + 1])
            for number, side in enumerate(self.arrays["sides"].reshape(len(starts) - 1, -1))
        }
        self.gains = dict(zip(self.arrays["unit_keys"].tolist(), self.arrays["unit_gains"], strict=True))

    def cuts(self, path, words):
        if not path:
            yield []
        for end in range(1, len(path) + 1):
            copy = [None] if end == 1 and not path[0].part else []
            for choice in self.sides.get(tuple(packed(words[arc.token], arc.part) for arc in path[:end]), copy):
                yield from ([(path[:end], choice), *rest] for rest in self.cuts(path[end:], words))

    def target(self, choice):
        starts = self.arrays["target_starts"]
        return (
            [UNKNOWN] if choice is None else self.arrays["target_words"][starts[choice] : starts[choice + 1]].tolist()
        )

    def features(self, cut, tokens):
        depths = defaultdict(int)
        for token in tokens:
            depths[token.end] = max(depths[token.end], depths[token.start] + 1)
        found, opened, last, before = Counter(), {}, None, None
        for arcs, choice in cut:
            jumped = depths[tokens[arcs[0].token].start] != depths[last.end if last else 0]
            way = 0 if not jumped else 1 if last and tokens[arcs[-1].token].end == last.start else 2
            name = ("monotone", "swap", "jump")[way]
            found.update(tuples=1, jumps=jumped, unknown=choice is None, empty=not self.target(choice))
            if choice is not None:
                found.update(
                    dict(zip([*COLUMNS, f"arrive_{name}"], self.scores[choice, [*range(6), 6 + way]], strict=True))
                )
            if before is not None:
                found[f"depart_{name}"] += self.scores[before, 9 + way]
            for arc in arcs:
                found["distortion"] += abs(depths[tokens[arc.token].start] - depths[last.end if last else 0])
                found.update(rules=-arc.rule_cost, ordering=-arc.reordering_cost, splits=arc.part == 1)
                last = tokens[arc.token]
                if arc.part == 2 and opened[arc.token] != choice:
                    found["whole_unit"] += self.gains.get(
                        opened[arc.token] << 32 | choice, self.scores[opened[arc.token], 12]
                    )
                found.update(source_words=arc.part != 2, input_1=sum(last.scores) * (arc.part != 2))
                opened[arc.token] = choice
            before = choice
        words = [word for _, choice in cut for word in self.target(choice)]
        tuples = [UNKNOWN if choice is None else choice + RESERVED for _, choice in cut]
        texts = {"tuple_lm": tuples, "target_lm": words, "class_lm": [self.classes[word] for word in words]}
        if self.adequacy:
            for column, name in enumerate(("dropped", "invented")):
                found[name] = sum(self.adequacy["scores"][3 * each + column] for _, each in cut if each is not None)
        if self.agreement:
            rows = np.asarray(self.agreement["rows"], int).reshape(-1, 4, 32)[self.agreement["row_numbers"]]
            padded = [BEGIN] * 3 + words + [END]
            units = [sum(rows[padded[i - back], back] for back in range(4)) for i in range(3, len(padded))]
            found["agreement"] = -self.agreement["scales"][0] * np.maximum(units, 0).sum()
        return {**found, "words": len(words), **{name: lm.score(texts[name]) for name, lm in self.lms.items()}}

    def translations(self, engine, source):
        tokens, best = input_lattice(source).arcs, {}
        words = engine.names.word.encode(token.word for token in tokens)
        for path in walks(engine.orders(source).arcs):
            for cut in self.cuts(list(path), words):
                score = sum(engine.weights.get(name, 0) * value for name, value in self.features(cut, tokens).items())
                text = " ".join(
                    engine.target_words[word] or tokens[arcs[0].token].word
                    for arcs, choice in cut
                    for word in self.target(choice)
                )
                best[text] = max(score, best.get(text, score))
        return best


@pytest.mark.parametrize(("system", "longest"), [("pos+split", 5), ("plain", 3)])
def test_an_unlimited_beam_equals_exhaustive_search(models, example, system, longest):
    translator = ncode.load(models[system], settings=UNLIMITED)._translator
    exhaustive, chance = Exhaustive(translator), random.Random(1)
    for number, sentence in enumerate(sentences(example, longest)):
        weights = {name: chance.uniform(-0.3, 1) for name in translator.engine.weights} | dict.fromkeys(UNCHECKED, 0)
        engine = translator.engine.with_weights(weights)
        source = lattice_around(sentence, chance) if number % 3 == 1 else sentence
        expected = exhaustive.translations(engine, source)
        best = decode(engine, source, nbest=10)
        found = {each.text: each.score for each in (best, *best.alternatives)}
        assert sorted(found.values()) == pytest.approx(sorted(expected.values())[-10:], abs=1e-3)
        assert found == pytest.approx({text: expected[text] for text in found}, abs=1e-3)
        assert decode(engine, source).score == pytest.approx(best.score, abs=1e-4)


@pytest.mark.parametrize("system", ["pos+split", "ncode"])
def test_a_score_is_the_weights_times_the_features(models, example, system):
    engine, chance = ncode.load(models[system])._translator.engine, random.Random(2)
    for sentence in sentences(example, 12):
        for source in (sentence, lattice_around(sentence, chance)):
            best = decode(engine, source, nbest=5)
            for each in (best, *best.alternatives):
                total = sum(engine.weights[name] * value for name, value in each.features.items())
                assert each.score == pytest.approx(total, abs=1e-3)


def test_the_joined_lattice_uses_each_word_of_one_input_path_once(models, example):
    engine, chance = ncode.load(models["ncode"], settings={"search.beam": 50})._translator.engine, random.Random(3)
    for sentence in sentences(example, 6):
        lattice = lattice_around(sentence, chance)
        inputs = {tuple(map(lattice.arcs.index, path)) for path in walks(lattice.arcs)}
        for path in walks(engine.orders(lattice).arcs):
            assert tuple(sorted(arc.token for arc in path if arc.part != 2)) in inputs
            assert [arc.token for arc in path if arc.part == 1] == [arc.token for arc in path if arc.part == 2]


def test_the_joined_lattice_marks_the_arcs_of_the_rules(models):
    engine = ncode.load(models["ncode"], settings=UNLIMITED)._translator.engine
    for words in (("the", "red", "car"), ("i", "don't", "want")):
        by_rules, joined = (engine.orders(Sentence(words), rules_only=only).arcs for only in (True, False))
        orders = {tuple(arc[2:4] for arc in path): path for path in walks(joined)}
        moved = [path for path in walks(by_rules) if any(arc.rule >= 0 for arc in path)]
        assert moved
        assert all(any(arc.rule >= 0 for arc in orders[tuple(arc[2:4] for arc in path)]) for path in moved)


def test_a_lattice_of_one_path_translates_as_its_sentence(models, example):
    engine = ncode.load(models["ncode"])._translator.engine
    for sentence in sentences(example, 12):
        lattice = Lattice(tuple(Arc(i, i + 1, word, (0.0,)) for i, word in enumerate(sentence.words)))
        one, other = decode(engine, lattice), decode(engine, sentence)
        assert (one.text, one.score) == (other.text, other.score)


def test_translating_through_openfst_gives_the_same(models, example):
    pytest.importorskip("pynini")
    native, composed = (
        ncode.load(models["pos+split"], settings=UNLIMITED | {"search.expander": name})._translator.engine
        for name in ("native", "openfst")
    )
    for sentence in sentences(example, 8):
        assert decode(composed, sentence).score == pytest.approx(decode(native, sentence).score, abs=1e-4)


def test_a_word_that_many_paths_agree_on_is_in_little_doubt(models):
    engine = ncode.load(models["ncode"], settings={"search.beam": 200})._translator.engine
    heard = [
        (0, 1, "the", 0.4),
        (0, 2, "a", 0.3),
        (0, 3, "a", 0.3),
        (1, 4, "car", 1),
        (2, 4, "car", 1),
        (3, 4, "dog", 1),
    ]
    lattice = Lattice(tuple(Arc(start, end, word, (math.log(share),)) for start, end, word, share in heard))
    found = {each.source: each.features for each in decode(engine, lattice, nbest=100).alternatives}
    doubts = {("the", "car"): 0.6 + 0.3, ("a", "car"): 0.4 + 0.3, ("a", "dog"): 0.4 + 0.7}
    assert {words: features["source_doubt"] for words, features in found.items()} == pytest.approx(doubts, abs=1e-5)
    for words, features in found.items():
        assert features["source_rarity"] == pytest.approx(sum(map(math.log, engine.names.word.encode(words))))
