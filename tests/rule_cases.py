"""Random rules and sources, and the native expander without a model around it."""

import random

import numpy as np
from lattices import best_of, random_lattice, walks

from ncode import _native
from ncode.corpus.vocabulary import Vocabulary
from ncode.rules.reordering_lattice import ReorderingArc, ReorderingLattice
from ncode.rules.rule import Rule, Symbol
from ncode.rules.rule_file import read_rules
from ncode.rules.rulebook import Names, pack_rules
from ncode.rules.spelling import input_lattice
from ncode.text.sentence import Sentence


def rules_of(*lines):
    return [rule for _, rule in read_rules(lines, "rules")]


def costs(orders):
    paths = walks(orders.arcs)
    best = best_of((tuple((a.token, a.part) for a in path), -sum(a.rule_cost for a in path)) for path in paths)
    return {path: -score for path, score in best.items()}


def random_case(seed):
    chance = random.Random(seed)
    if seed % 3:
        length = chance.randint(1, 6)
        order = chance.sample(range(length), length)
        heads = {word: chance.choice(order[:index]) if index else -1 for index, word in enumerate(order)}
        words, relations = (tuple(chance.choices(names, k=length)) for names in ("xyz", "rs"))
        source = Sentence(words, None, tuple(heads[word] for word in range(length)), relations)
    else:
        source = random_lattice(seed, "xyz", states=5)
    tags = tuple(chance.choice("AB") for _ in input_lattice(source).arcs)
    symbols = [Symbol("tag", name) for name in "AABB"] + [Symbol("word", name) for name in "xy"]
    symbols += [Symbol("subtree", name) for name in "rs"]
    rules = {}
    for _ in range(chance.randint(1, 12)):
        left = tuple(chance.choices(symbols, k=chance.choice([2, 2, 3, 4])))
        right = [(index, 0) for index in chance.sample(range(len(left)), len(left))]
        for index, symbol in enumerate(left):
            if symbol.kind == "word" and chance.random() < 0.5:
                right[at := right.index((index, 0))] = (index, 1)
                for part in range(2, chance.choice([3, 3, 4])):
                    right.insert(at := chance.randint(at + 1, len(right)), (index, part))
        if right != [(index, 0) for index in range(len(left))]:
            rules[left, tuple(right)] = Rule(left, tuple(right), 1, chance.uniform(0.05, 1))
    return source, tags, list(rules.values())


def expand(source, tags, rules):
    names = Names(Vocabulary(), Vocabulary(), Vocabulary())
    for symbol in (symbol for rule in rules for symbol in rule.left):
        getattr(names, symbol.kind).add(symbol.name)
    arcs, blank = input_lattice(source).arcs, np.zeros(len(names.word), np.int32)
    attributes = {"classes": blank, "usual_tags": blank, "splittable": blank.astype(np.uint8)}
    if isinstance(source, Sentence):
        shape = source.heads or (), names.subtree.encode(source.relations or ()), (), ()
    else:
        shape = (), (), [arc.start for arc in arcs], [arc.end for arc in arcs]
    words = names.word.encode(arc.word for arc in arcs)
    found = _native.expand(pack_rules(rules, names), attributes, words, names.tag.encode(tags), *shape)
    return ReorderingLattice(tuple(ReorderingArc(*arc) for arc in found))
