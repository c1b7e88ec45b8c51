"""The native expander against the paper and against OpenFst."""

import pytest
from lattices import strings
from rule_cases import costs, expand, random_case, rules_of

from ncode.rules.composition import compose_rules
from ncode.rules.spelling import spell_reorderings
from ncode.text.sentence import Sentence


def orders_of(sentence, *lines):
    return set(strings(spell_reorderings(sentence, expand(sentence, sentence.tags, rules_of(*lines))).arcs))


def test_figure_1():
    found = orders_of(Sentence(tuple("abcd"), tuple("abcd")), "a b -> 2 1", "a b c -> 3 1 2")
    assert found == {"a b c d", "c a b d", "b a c d", "c b a d"}


def test_a_split_rule_fits_any_verb():
    for verb in ("want", "sing"):
        found = orders_of(Sentence(("don't", verb), ("X", "V")), '"don\'t" V -> 1.1 2 1.2')
        assert found == {f"don't {verb}", f"don't¹ {verb} don't²"}


def test_the_three_rules_of_figure_5_give_the_english_order():
    """The paper's text gives each rule's words; the relations and the place of the split parts are our reading."""
    sentence = Sentence(
        ("Aozhou", "shi", "yu", "Beihan", "you", "bangjiao", "de", "shaoshu", "guojia", "zhiyi"),
        ("NR", "VC", "P", "NR", "VE", "NN", "DEC", "JJ", "NN", "NN"),
        (1, -1, 4, 2, 6, 4, 8, 8, 9, 1),
        ("top", "root", "prep", "pobj", "clause", "dobj", "rcmod", "amod", "nn", "attr"),
    )
    rules = [
        "[rcmod] [amod] NN NN -> 4 2 3 1",
        '[amod] NN [clause] "de" -> 4.1 1 2 4.2 3',
        "P NR VE NN -> 3 4 1 2",
    ]
    # Australia is one-of the few countries that have diplomatic-relations with North-Korea
    english = "Aozhou shi zhiyi de¹ shaoshu guojia de² you bangjiao yu Beihan"
    assert english in orders_of(sentence, *rules)
    for left_out in rules:
        assert english not in orders_of(sentence, *(rule for rule in rules if rule != left_out))


def test_the_expander_equals_composition():
    pytest.importorskip("pynini")
    reordered = 0
    for seed in range(1000, 1400):
        source, tags, rules = random_case(seed)
        expected = costs(compose_rules(source, tags, rules, True))
        assert costs(expand(source, tags, rules)) == pytest.approx(expected, abs=1e-4), seed
        reordered += any(expected.values())
    assert reordered > 150
