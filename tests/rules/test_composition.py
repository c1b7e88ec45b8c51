"""OpenFst's composition against the paper, and against rewriting strings one by one."""

import math

import pytest
from lattices import best_of, strings, walks
from rule_cases import costs, random_case, rules_of

from ncode.rules.composition import compose_rules
from ncode.rules.spelling import input_lattice, spell_reorderings
from ncode.text.sentence import Sentence

pytest.importorskip("pynini")


def orders_of(sentence, rules, weighted=True):
    return strings(spell_reorderings(sentence, compose_rules(sentence, sentence.tags, rules, weighted)).arcs)


def by_rewriting(source, tags, rules):
    arcs = input_lattice(source).arcs

    def stands_for(symbol):
        if symbol.kind != "subtree":
            return [[t] for t, arc in enumerate(arcs) if symbol.name == (arc.word, tags[t])[symbol.kind == "tag"]]
        heads = getattr(source, "heads", ())

        def below(head):
            return [head, *(word for child, above in enumerate(heads) if above == head for word in below(child))]

        trees = [sorted(below(head)) for head in range(len(heads)) if source.relations[head] == symbol.name]
        return [tree for tree in trees if tree[-1] - tree[0] + 1 == len(tree)]

    def prefixes(left, path):
        if not left:
            return [[]]
        starts = [tokens for tokens in stands_for(left[0]) if path[: len(tokens)] == tuple((t, 0) for t in tokens)]
        return [[tokens, *rest] for tokens in starts for rest in prefixes(left[1:], path[len(tokens) :])]

    def rewrite(rule, length, path):
        if not path:
            return [((), 0)]
        found = [((path[0], *rest), cost) for rest, cost in rewrite(rule, length, path[1:])]
        for match in prefixes(rule.left, path):
            if sum(map(len, match)) == length:
                new = tuple((token, part) for index, part in rule.right for token in match[index])
                found += [(new + rest, cost + rule.cost) for rest, cost in rewrite(rule, length, path[length:])]
        return found

    best = {tuple((arcs.index(arc), 0) for arc in path): 0 for path in walks(arcs)}
    for length in range(6, 0, -1):
        for rule in rules:
            best = best_of(
                (new, score - cost) for path, score in best.items() for new, cost in rewrite(rule, length, path)
            )
    return {path: -score for path, score in best.items()}


def test_figure_1():
    sentence = Sentence(tuple("abcd"), tuple("abcd"))
    rules = rules_of("a b -> 2 1 probability=0.5", "a b c -> 3 1 2 probability=0.25")
    assert orders_of(sentence, rules, weighted=False) == {"a b c d": 0, "c a b d": 0, "b a c d": 0, "c b a d": 0}
    assert orders_of(sentence, rules)["c b a d"] == pytest.approx(math.log(0.125))


def test_a_split_rule_and_the_rule_that_each_word_remembers():
    sentence = Sentence(("i", "don't", "want"), ("P", "X", "V"))
    rules = rules_of("V V -> 2 1", '"don\'t" V -> 1.1 2 1.2')
    assert set(orders_of(sentence, rules)) == {"i don't want", "i don't¹ want don't²"}
    paths = walks(compose_rules(sentence, sentence.tags, rules, True).arcs)
    assert sorted([arc.rule for arc in path] for path in paths) == [[-1, -1, -1], [-1, 1, 1, 1]]


def test_a_part_is_never_spelt_like_another_word():
    found = orders_of(Sentence(("a", "a¹")), rules_of('"a" "a¹" -> 1.1 2 1.2'))
    assert set(found) == {"a a¹", "a¹' a¹ a²"}


def test_composition_equals_rewriting_every_string():
    reordered = 0
    for seed in range(120):
        source, tags, rules = random_case(seed)
        expected = by_rewriting(source, tags, rules)
        assert costs(compose_rules(source, tags, rules, True)) == pytest.approx(expected, abs=1e-4), seed
        reordered += any(expected.values())
    assert reordered > 40
