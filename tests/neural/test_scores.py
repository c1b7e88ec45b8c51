"""The native scores against PyTorch's, and the rescored graph against the first pass's. The weights are random."""

import random
from itertools import permutations
from types import SimpleNamespace

import numpy as np
import pytest

import ncode
from ncode.corpus.bitext import flatten, with_prefix
from ncode.corpus.vocabulary import END, UNKNOWN
from ncode.decoder.decoding import number_spellings
from ncode.lattice.lattice import Arc, Lattice, tokens_of
from ncode.neural.affixes import embedding_rows
from ncode.neural.engine import NeuralEngine
from ncode.neural.examples import Examples, find_choices, make_batch
from ncode.neural.export import export_networks
from ncode.neural.features import WEIGHTS
from ncode.neural.schedule import make_lexicon
from ncode.neural.settings import NeuralSettings
from ncode.text.sentence import Sentence
from ncode.translation.translator import Translator

torch = pytest.importorskip("torch", reason="the extra `neural` is not installed")

WIDTH = 32
ARCS = [(0, 1, "the"), (0, 1, "a"), (1, 2, "red"), (1, 3, "dog"), (2, 3, "car"), (2, 3, "zebra"), (3, 4, "is")]
LATTICE = Lattice(tuple(Arc(*arc, (-0.1 * number,)) for number, arc in enumerate(ARCS)))


@pytest.fixture(scope="module")
def system(example, tmp_path_factory):
    from ncode.neural.networks import Networks

    sides, output = (example / "train.en", example / "train.fr"), tmp_path_factory.mktemp("n") / "model"
    ncode.train(*sides, output=output, settings={"tuning.rounds": 0})
    translator = Translator(output, {"search.beam": 200})  # as in the system's preset
    source, target = map(translator.folder.vocabulary, ("source", "target"))
    counted = SimpleNamespace(source=np.arange(200) // 2, target=np.arange(200) // 2, source_starts=[0, 1])
    lexicon = make_lexicon(counted, source, target)
    torch.manual_seed(1)
    networks = Networks(lexicon, WIDTH, 0.5).eval().requires_grad_(False)
    for weights in networks.parameters():
        weights *= 3  # so that every one of them matters
    arrays = export_networks(with_prefix("average", {n: w.numpy() for n, w in networks.named_parameters()}), lexicon)
    parts = {**translator.folder.parts, "networks": {name: array.ravel().data for name, array in arrays.items()}}
    lines = (example / "test.en").read_text().splitlines()
    return SimpleNamespace(
        engine=lambda **changes: NeuralEngine(translator.engine, parts, NeuralSettings(width=WIDTH, **changes), {}),
        networks=networks,
        source=source,
        inventory={name: np.asarray(view) for name, view in parts["tuples"].items()},
        sentences=[translator.search_input(line) for line in [*lines[:8], "my gnu is red"]],
    )


def target_of(inventory, number):
    starts = inventory["target_starts"]
    return inventory["target_words"][starts[number] : starts[number + 1]].tolist() if number >= 0 else [UNKNOWN]


def shortlist(inventory, words):
    sides, starts = inventory["sides"].reshape(-1, 6), inventory["side_starts"]
    alone = np.flatnonzero(np.isin(sides[:, 0] // 3, words) & (sides[:, 1] < 0))
    tuples = (number for side in alone for number in range(starts[side], starts[side + 1]))
    return {*range(200), *(word for number in tuples for word in target_of(inventory, number))}


def pytorch_scores(system, tokens, numbers, details):
    inventory, lexicon = system.inventory, system.networks.lexicon
    path = sorted({token for detail in details for token in detail.tokens})
    spelt = [system.source.words[numbers[token]] or tokens[token] for token in path]
    words = [numbers[token] for token in path]
    examples = Examples(
        *flatten([words]),
        *flatten(target_of(inventory, detail.id) for detail in details),
        *flatten([path.index(token) for token in detail.tokens] for detail in details),
        *flatten([[detail.id if detail.id >= 0 else 2**30 for detail in details]]),
    )
    batch = make_batch(examples, np.array([0]))
    layout = lexicon["source_layout"].tolist()
    rows = np.array([[embedding_rows(*each, *layout) for each in zip([*spelt, ""], [*words, END], strict=True)]])
    choices = find_choices(inventory, batch.tuples, np.random.default_rng(0), strata=np.arange(65))
    listed = shortlist(inventory, words)
    if not listed.issuperset(examples.target):
        return None
    listed = np.array(sorted(listed))
    logits, _, tuple_scores = system.networks(batch, rows, choices, listed, lexicon["log_frequencies"][listed])
    word_scores = logits.log_softmax(1)[range(len(logits)), np.searchsorted(listed, batch.targets)].view(2, -1)
    return [*word_scores.sum(1).tolist(), *tuple_scores.sum(1).tolist()]


def test_native_scores_are_those_of_pytorch(system):
    engine, compared = system.engine(nbest=6), 0
    for source in [*system.sentences, LATTICE]:
        graph = engine.search(source, alternatives=True)
        for score, _, edges in graph.nbest(6):
            features = graph.features(edges)
            assert score == pytest.approx(np.dot(features, list(engine.weights.values())), abs=1e-3)
            details = [detail for detail in map(graph.describe, edges) if detail.listed]
            if expected := pytorch_scores(system, tokens_of(source), engine.first_pass.word_numbers(source), details):
                assert features[-len(WEIGHTS) :] == pytest.approx(expected, rel=1e-4, abs=1e-3)
                compared += 1
    assert compared >= 30


def test_every_path_is_one_of_the_first_pass(system):
    def unit(graph, edge):
        detail = graph.describe(edge)
        return detail.id, *detail.tokens, *graph.edge(edge)[3], *detail.features[: len(engine.first_pass.weights)]

    engine = system.engine()
    for source in [*system.sentences[:4], LATTICE]:
        first, second = (each.search(source, alternatives=True) for each in (engine.first_pass, engine))
        leaving = {}
        for edge in range(first.edge_count):
            head, tails, *_ = first.edge(edge)
            leaving.setdefault((*tails, unit(first, edge)), set()).add(head)
        for _, _, edges in second.nbest(100):
            nodes = leaving[(unit(second, edges[0]),)]
            for edge in edges[1:]:
                nodes = {head for node in nodes for head in leaving.get((node, unit(second, edge)), ())}
            assert first.node_count - 1 in nodes


def test_without_weight_the_networks_change_nothing(system):
    engine = system.engine().with_weights(dict.fromkeys(WEIGHTS, 0.0))
    for source in [*system.sentences, LATTICE]:
        (score, words, _), (first_score, first_words, _) = (
            each.search(source, alternatives=False).best() for each in (engine, engine.first_pass)
        )
        assert (score, words) == (pytest.approx(first_score, abs=1e-3), first_words)


def test_the_beam_finds_better_paths_than_a_list_of_the_same_length(system):
    def total(**changes):
        engine = system.engine(nbest=3, **changes).with_weights(
            {"neural_left_to_right": 1.0, "neural_right_to_left": 0, "neural_tuple_between": 0}
        )
        return sum(engine.search(source, alternatives=False).best()[0] for source in system.sentences)

    assert total(beam=8) > total(beam=0)


def test_words_of_three_parts_are_rescored(tmp_path):
    pairs = [
        (f"{a} not {b} {c}", f"{a} x {b} y {c} z", "0-0 1-1 2-2 1-3 3-4 1-5") for a, b, c in permutations("abcd", 3)
    ]
    pairs += [(f"{a} not {b}", f"{a} x {b}", "0-0 1-1 2-2") for a, b in permutations("abcd", 2)]
    for name, lines in zip(("source", "target", "links"), zip(*pairs, strict=True), strict=True):
        (tmp_path / name).write_text("\n".join(lines) + "\n")
    settings = {"tuples.split_parts": 3, "neural.width": 16, "neural.epochs": 1, "tuning.rounds": 0}
    settings |= {"rules.ordering_passes": 0, "rules.subtrees": False, "rules.length": 8, "rules.min_count": 2}
    files = {"output": tmp_path / "model", "alignment": tmp_path / "links", "tokenized": True}
    path = ncode.train(tmp_path / "source", tmp_path / "target", **files, system="ncode+neural", settings=settings).path
    chance = random.Random(1)
    for beam in (1, 2, 8):
        model = ncode.load(path, settings={"neural.beam": beam})
        for _ in range(50):
            words = chance.choices(["a", "b", "c", "d", "not"], k=chance.randint(1, 9))
            assert set(words) - {"not"} <= set(model.translate(" ".join(words)).words)
    assert "a x b y c z" in [each.text for each in model.translate("a not b c", nbest=30).alternatives]


def test_a_list_has_distinct_translations_up_to_its_setting(system):
    source = Sentence(system.sentences[0].words * 2)
    graph = system.engine(nbest=4).search(source, alternatives=True)
    assert len(graph.nbest(100, number_spellings(source.words))) == len(graph.nbest(100, distinct=False)) == 4
