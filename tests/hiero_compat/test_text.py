"""Export, import and filtering."""

import math
import os
from random import Random

import pytest
from grammars import placements, random_pair, random_tree, rules_of, train, write_lines

import ncode
from hiero_compat.family import FAMILY
from hiero_compat.grammar import importing
from hiero_compat.grammar.rule import Gap, Rule, parse_rule
from ncode.rules.listing import Selection, ranked, selected

RANDOM = Random(8)
PAIRS = [random_pair(RANDOM, letters="abcdef") for _ in range(10)]
TREES = {"target": [random_tree(RANDOM, target) for _, target, _ in PAIRS]}
LINES = ["a b c", "f e d c z"]
AWKWARD = ["|||", "|", "[x]", "[]", "[X,1]", "[1]", "\\", "\\[X,1]", "\\\\|||", "(((", "<s>", "&#32;", "a b", "x=1"]


def outputs(model):
    return [{t.text: pytest.approx(t.score, abs=1e-3) for t in model.translate(s, nbest=3).alternatives} for s in LINES]


def export(model, sentences=None):
    return list(FAMILY.export_rules(model._translator.folder, sentences))


def imported(folder, lines):
    return train(folder, PAIRS, settings={"grammar.file": write_lines(folder / "grammar", lines)})


@pytest.fixture(scope="module")
def model(tmp_path_factory):
    return train(tmp_path_factory.mktemp("text"), PAIRS, "samt+all", TREES)


def test_an_exported_grammar_imports_as_itself(model, tmp_path, monkeypatch):
    monkeypatch.setattr(importing, "CHUNK_RULES", 200)
    lines = export(model)
    Random(1).shuffle(lines)
    again = imported(tmp_path, lines)
    assert sorted(map(str.split, export(again))) == sorted(map(str.split, lines))
    assert again.weights == model.weights
    assert again.translate("a b c").score == pytest.approx(model.translate("a b c").score, abs=1e-3)


def test_filtering_keeps_exactly_the_rules_that_match(model):
    def matches(rule, words):
        spans = ((start, end) for end in range(len(words) + 1) for start in range(end))
        return any(next(placements(rule.source, words, *span), None) is not None for span in spans)

    sentences = [line.split() for line in LINES]
    expected = [rule for rule, _ in rules_of(model) if any(matches(rule, words) for words in sentences)]
    assert 0 < len(expected) < len(rules_of(model)) / 2
    assert export(model, sentences) == [rule.line for rule in expected]
    folder = model._translator.folder
    words = {symbol for rule in expected for symbol in rule.target if isinstance(symbol, str)}
    assert FAMILY.target_vocabulary(folder, sentences) == set(folder.vocabulary("target").encode(words))


def test_the_filtered_grammar_and_language_model_translate_alike(cli, tmp_path):
    whole = train(tmp_path / "whole", PAIRS)
    grammar, arpa, source = tmp_path / "grammar", tmp_path / "lm.arpa", write_lines(tmp_path / "input", LINES)
    assert cli("rules", "export", whole.path, "--input", source, "-o", grammar, "--lm-output", arpa).status == 0
    small = train(tmp_path / "small", PAIRS, settings={"grammar.file": grammar}, lm=arpa)
    weights = {"weights.target_lm": 0, "weights.user_lm_1": whole.weights["target_lm"]}
    small = ncode.load(small.path, settings=weights)
    assert [{t.text: t.score for t in small.translate(s, nbest=3).alternatives} for s in LINES] == outputs(whole)


@pytest.mark.parametrize("order", ["count", "length", "number"])
@pytest.mark.parametrize(
    "selection", [Selection("lexical", tag="X"), Selection(word="a", min_count=2), Selection(word="B", tag="n")]
)
def test_rules_chosen_by_their_arrays_are_those_chosen_by_their_text(model, selection, order):
    rows = FAMILY.list_rules(model._translator.folder)
    expected = ranked(selected(rows, selection), order, 30)
    assert len(expected) > 10
    assert list(rows.chosen(selection, order, 30)) == expected


@pytest.mark.parametrize("word", AWKWARD)
def test_any_word_stays_a_word(word):
    gap = Gap(",+]", 1)
    rule = Rule("NP/,", (word, gap), (gap, word, word), {"a": -1.5}, ((0, 1),))
    assert parse_rule(rule.line) == rule


def test_a_label_may_hold_a_space():
    gap = Gap("V past", 1)
    rule = Rule("N proper", ("a", gap), (gap, "b"), {"a": -1.5})
    assert parse_rule(rule.line) == rule


def test_grammars_of_other_toolkits(tmp_path):
    lines = [
        "[X] ||| [X,2] de [X,1] ||| [X,1] 's [X,2] ||| 0.5 -1",  # Joshua's features, and indices out of order
        "[X] ||| le [X,1] ||| [1] ||| EgivenF=1e-1 words=2 ||| ",  # cdec's
        "",
        "[X] ||| chat ||| cat ||| ||| 0-0",
        "[X] ||| Léa ||| Lea |||",
        "[X] ||| euh |||  ||| ",
    ]
    model = imported(tmp_path, lines)
    assert {"feature_0", "feature_1", "EgivenF", "grammar_words"} <= model.weights.keys()
    translation = model.translate("euh le chat de Léa")
    assert (translation.text, translation.alignment) == ("Lea 's cat", ((2, 2),))


@pytest.mark.parametrize(
    ("line", "ours"),
    [
        ("[X] ||| the [X] car ||| la voiture [X] ||| p=1", "[X] ||| the [X,1] car ||| la voiture [X,1] ||| p=1"),
        ("[S] ||| [A] de [B] ||| [B] [A] ||| p=1", "[S] ||| [A,1] de [B,2] ||| [B,2] [A,1] ||| p=1"),
        ("[X] ||| [X] de [X] ||| [2] [1] ||| p=1", "[X] ||| [X,1] de [X,2] ||| [X,2] [X,1] ||| p=1"),
        ("[X] ||| see [1] ||| voir [1] ||| p=1", "[X] ||| see \\[1] ||| voir \\[1] ||| p=1"),
        (
            "[X][X] de [X][X] [X] ||| [X][X] of [X][X] [X] ||| 1 0 ||| 0-2 1-1 2-0 ||| 2 2 1 ||| |||",
            "[X] ||| [X,1] de [X,2] ||| [X,2] of [X,1] ||| feature_0=0 feature_1=-100 ||| 1-1",
        ),
        ("a [X][NP] [X] ||| [X][NP] [VP] ||| 1 ||| 1-0", "[VP] ||| a [NP,1] ||| [NP,1] ||| feature_0=0"),
        ("a [N][V] [N] ||| [N][V] [X] ||| 1 ||| 1-0", "[N] ||| a [N+V,1] ||| [N+V,1] ||| feature_0=0"),
    ],
)
def test_nonterminals_without_an_index_and_those_of_moses(line, ours):
    assert parse_rule(line).line == ours


def test_a_moses_table_translates_by_its_probabilities(tmp_path):
    lines = [
        "the [X][X] car [X] ||| la voiture [X][X] [X] ||| 0.5 0.4 0.5 0.3 ||| 0-0 1-2 2-1 ||| 2 2 1 ||| |||",
        "red [X] ||| roux [X] ||| 0.1 0.1 0.1 0.1 ||| 0-0 ||| 3 3 3",
        "red [X] ||| rouge [X] ||| 0.9 0.9 0.8 0.9 ||| 0-0 ||| 3 3 3",
    ]
    translation = imported(tmp_path, lines).translate("the red car")
    assert (translation.text, translation.alignment) == ("la voiture rouge", ((0, 0), (1, 2), (2, 1)))
    assert translation.features["target_given_source"] == pytest.approx(math.log(0.5 * 0.8))


def test_fuzzed_lines_are_read_or_refused_and_what_is_read_comes_back():
    random, read = Random(1), 0
    seeds = ["[X] ||| a [X,1] [Y,2] ||| [2] b [X,1] ||| p=1 2 ||| 0-1", "[X] ||| a [X] [Y] ||| [Y] [X] ||| 1"]
    seeds += ["a [X][X] [X][N] [X] ||| [X][N] b [X][X] [S] ||| 1 .5 0 1 2 ||| 0-1 1-2 2-0 ||| 1"]
    others = [*AWKWARD, *" ".join(seeds).split(), "", "nan", "-1", "1e999", "[²]", "[X][X,1]", "=", "9-9"]
    for _ in range(20 * int(os.environ.get("NCODE_FUZZ_ROUNDS", "150"))):
        tokens = random.choice(seeds).split()
        for _ in range(random.randint(1, 3)):
            place = random.randrange(len(tokens))
            tokens[place : place + random.randint(0, 1)] = [random.choice(others)]
        try:
            rule = parse_rule(" ".join(tokens))
        except ValueError:
            continue
        assert parse_rule(rule.line).line == rule.line
        read += 1
    assert read > 100


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("a ||| b ||| 1", "3 fields"),
        ("X ||| a ||| b ||| 1", "not a label"),
        ("[X] ||| ||| b ||| 1", "1 to 16 source"),
        ("[X] ||| a [X,1] ||| b ||| 1", "same nonterminals"),
        ("[X] ||| a [X,1] ||| [X,1] [X,1] ||| 1", "same nonterminals"),
        ("[X] ||| a ||| [X,1] ||| 1", "not on the source side"),
        ("[X] ||| [A,1] [B,1] ||| [A,1] ||| 1", "one index"),
        ("[X] ||| [X] a [X] ||| [X] [X] ||| 1", "twice without an index"),
        ("[X] ||| [noise] ||| bruit ||| 1", "as a word, it is written"),
        ("a [X][X] [X] ||| [X][X] [X] ||| 1 |||", "Moses rule does not say"),
        ("a [X] ||| b [X] ||| -1 |||", "not a probability"),
        ("[X] ||| a ||| b ||| p=nan", "not a finite number"),
        ("[X] ||| a ||| b ||| high", "not a finite number"),
        ("[X] ||| a ||| b ||| 1 ||| 0-1", "not a link"),
    ],
)
def test_a_bad_line_is_refused(line, cause, tmp_path):
    with pytest.raises(ncode.InputError, match=f"grammar, line 2: .*{cause}"):
        imported(tmp_path, ["[X] ||| a ||| b ||| 1", line])


def test_an_empty_grammar_is_refused(tmp_path):
    with pytest.raises(ncode.InputError, match="holds no rule"):
        imported(tmp_path, [])
