import json
import pickle
import subprocess
import sys

import pytest
from graphs import FixedEngine, WordEngine

from ncode._native import ExplicitGraph
from ncode.decoder.decoding import candidates, decode, distinct
from ncode.decoder.derivation import COPY, TAIL, WORD
from ncode.decoder.formats import format_translation
from ncode.decoder.joining import joined
from ncode.decoder.mbr import MbrSettings
from ncode.errors import NcodeError, UsageError
from ncode.lattice.lattice import Arc, Lattice
from ncode.text.sentence import Sentence

ENGINE = WordEngine(
    {"a": [([0], [-1, 1]), ([1, 2], [-3.25, 2])], "b": [([2], [-1, 1]), ([], [-4, 0]), ([0], [-1.125, 1])]},
    ["x", "y", "z"],
    {"model": 1.0, "words": 0.5},
)


def sentence(text):
    return Sentence(tuple(text.split()))


def test_a_path_gives_flat_units_in_target_order():
    translation = decode(ENGINE, sentence("a Q b"))
    assert (translation.text, translation.score) == ("x Q z", -1)
    assert translation.features == {"model": -2, "words": 2}
    assert translation.alignment == ((0, 0), (1, 1), (2, 2))
    assert [(unit.source, unit.target, unit.children) for unit in translation.units] == [
        (("a",), ("x",), ()),
        (("Q",), ("Q",), ()),
        (("b",), ("z",), ()),
    ]
    assert (translation.alternatives, translation.path) == ((), None)


def test_a_tree_gives_units_with_children_through_unlisted_edges():
    graph = ExplicitGraph(4, nested=True)
    graph.add_edge(0, [], 0, [(WORD, 0)], tokens=[0], links=[(0, 0)], id=10)
    graph.add_edge(1, [], 0, [(COPY, 2)], tokens=[2], links=[(2, 0)], id=11)
    graph.add_edge(2, [1], 0, [(TAIL, 0)], listed=False)
    graph.add_edge(3, [0, 2], 0, [(TAIL, 1), (WORD, 1), (TAIL, 0)], tokens=[1], links=[(1, 1)], id=12)
    translation = decode(FixedEngine(graph, ["friends", "of"]), sentence("pengyou de Ann"))
    assert translation.text == "Ann of friends"
    assert translation.alignment == ((0, 2), (1, 1), (2, 0))
    assert [(unit.details["rule"], unit.target_positions, unit.children) for unit in translation.units] == [
        (10, (2,), ()),
        (11, (0,), ()),
        (12, (1,), (0, 1)),
    ]


def test_a_lattices_positions_count_the_chosen_path():
    graph = ExplicitGraph(2)
    graph.add_edge(0, [], 0, [(COPY, 2)], tokens=[2], links=[(2, 0)])
    graph.add_edge(1, [0], 0, [(TAIL, 0), (WORD, 0)], tokens=[1], links=[(1, 1)])
    lattice = Lattice((Arc(0, 1, "caza"), Arc(0, 1, "casa"), Arc(1, 2, "Azul")))
    translation = decode(FixedEngine(graph, ["house"]), lattice)
    assert (translation.text, translation.source, translation.path) == ("Azul house", ("casa", "Azul"), (1, 2))
    assert translation.alignment == ((0, 1), (1, 0))


def test_alternatives_have_distinct_finished_texts():
    def written(translation):
        words, copies = translation.words, translation._copies
        translation.text = " ".join(w.upper() if at in copies else w.replace("z", "x") for at, w in enumerate(words))
        return translation

    translation = distinct(map(written, next(candidates(ENGINE, [sentence("a q b")], 3))), 3)
    assert [each.text for each in translation.alternatives] == ["x Q x", "y x Q x", "x Q"]


def test_minimum_risk_sums_the_derivations_of_one_translation():
    graph = ExplicitGraph(1)
    for word, score in [(0, -1.0), (1, -1.25), (1, -1.5)]:
        graph.add_edge(0, [], score, [(WORD, word)])
    engine = FixedEngine(graph, ["once", "twice"])
    assert decode(engine, sentence("a"), mbr=MbrSettings()).text == "once"
    assert decode(engine, sentence("a"), mbr=MbrSettings(10, scale=50)).text == "once"
    chosen = decode(engine, sentence("a"), nbest=5, mbr=MbrSettings(10, scale=1))
    assert [(each.text, each.score) for each in chosen.alternatives] == [("twice", -1.25), ("once", -1)]


def test_joined_pieces_equal_the_whole_where_pieces_do_not_interact():
    whole = decode(ENGINE, sentence("a Q b R"), nbest=5)
    pieces = [decode(ENGINE, sentence(text), nbest=5) for text in ["a Q", "b", "R"]]
    in_a_row = distinct(joined(pieces, [2, 1, 1], 5, lambda texts: " ".join(filter(None, texts))), 5)
    assert len(whole.alternatives) == 5
    assert format_translation(in_a_row, "jsonl", 0) == format_translation(whole, "jsonl", 0)
    assert [each._copies for each in in_a_row.alternatives] == [each._copies for each in whole.alternatives]


def test_formats():
    translation = decode(ENGINE, sentence('a ||| "é'), nbest=2)
    assert format_translation(translation, "text", 7) == 'x ||| "é\n'
    assert format_translation(translation, "moses", 7).splitlines() == [
        '7 ||| x &#124;&#124;&#124; "é ||| model= -1 words= 1 ||| -0.5',
        '7 ||| y z &#124;&#124;&#124; "é ||| model= -3.25 words= 2 ||| -2.25',
    ]
    line = json.loads(format_translation(translation, "jsonl", 7))
    assert line["alignment"] == [[0, 0], [1, 1], [2, 2]]
    assert (line["units"][1]["source"], line["units"][1]["kind"]) == (["|||"], "tuple")
    assert [each["text"] for each in line["alternatives"]] == ['x ||| "é', 'y z ||| "é']
    with pytest.raises(UsageError, match="jsonl"):
        format_translation(translation, "json", 0)


@pytest.mark.parametrize("source", [Sentence(()), Lattice(())])
def test_an_empty_source_still_gives_one_line(source):
    translation = decode(ENGINE, source, nbest=3)
    assert format_translation(translation, "text", 0) == "\n"
    assert format_translation(translation, "moses", 0) == "0 |||  ||| model= 0 words= 0 ||| 0\n"


@pytest.mark.parametrize("nbest", [0, 2])
def test_a_graph_without_a_derivation_is_a_clear_error(nbest):
    with pytest.raises(NcodeError, match="no translation"):
        decode(FixedEngine(ExplicitGraph(1), []), sentence("a"), nbest=nbest)


def test_a_translation_can_go_to_another_process():
    translation = decode(ENGINE, sentence("a b"), nbest=3)
    copy = pickle.loads(pickle.dumps(translation))
    assert format_translation(copy, "jsonl", 0) == format_translation(translation, "jsonl", 0)


def test_decoding_imports_no_numpy():
    code = "import sys, ncode._native, ncode.decoder.joining, ncode.decoder.formats; print('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "False\n"
