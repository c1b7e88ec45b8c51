"""A rule as a string transducer, as in Figure 1 of Crego and Yvon: it copies its input, and may rewrite any match."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import zip_longest
from typing import NamedTuple

from ncode.lattice.drawing import Automaton, weighted
from ncode.lattice.formats.openfst import Fst, SymbolTable, import_pynini, symbol_table
from ncode.rules.notation import written_symbol
from ncode.rules.rule import Rule
from ncode.tuples.parts import PART_MARKS


class Rewrite(NamedTuple):
    reads: Sequence[Sequence[int]]  # for each place, the labels that may stand there
    writes: Sequence[int]  # at least as many


def optional_rewrites(rewrites: Iterable[Rewrite], cost: float, alphabet: Iterable[int]) -> Fst:
    """State 0 copies every label of the alphabet; each rewrite is a loop through it."""
    pynini = import_pynini()
    free = pynini.Weight.one("tropical")
    fst = pynini.Fst()
    home = fst.add_state()
    fst.set_start(home).set_final(home)
    for label in alphabet:
        fst.add_arc(home, pynini.Arc(label, label, free, home))
    for reads, writes in rewrites:
        state = home
        for place, output in enumerate(writes):
            end = home if place == len(writes) - 1 else fst.add_state()
            for label in reads[place] if place < len(reads) else (0,):
                fst.add_arc(state, pynini.Arc(label, output, free if place else cost, end))
            state = end
    return fst.arcsort("ilabel")


def sides(rule: Rule) -> tuple[list[str], list[str]]:
    """The names of the symbols that the rule reads, and of those that it writes."""
    left = [written_symbol(symbol) for symbol in rule.left]
    return left, [left[index] + PART_MARKS[part] for index, part in rule.right]


def alphabet_of(rules: Iterable[Rule], more: Iterable[str] = ()) -> SymbolTable:
    return symbol_table(sorted({name for rule in rules for side in sides(rule) for name in side}.union(more)))


def rule_transducer(rule: Rule, symbols: SymbolTable, *, weighted: bool = True) -> Fst:
    """The rule over the names of tags, words and subtrees. It copies every symbol of the table."""
    left, right = sides(rule)
    rewrite = Rewrite([[symbols.find(name)] for name in left], [symbols.find(name) for name in right])
    fst = optional_rewrites([rewrite], rule.cost if weighted else 0.0, range(1, symbols.num_symbols()))
    return fst.set_input_symbols(symbols).set_output_symbols(symbols)


def rule_automaton(rule: Rule, cost: float) -> Automaton:
    """The same transducer for drawing, with one loop that stands for all the copying arcs."""
    left, right = sides(rule)
    arcs = [(0, 0, "any : same")]
    for place, (read, written) in enumerate(zip_longest(left, right, fillvalue="ε")):
        arcs.append((place, (place + 1) % len(right), weighted(f"{read} : {written}", 0 if place else cost)))
    return Automaton(arcs, {0})
