"""Rules as named transducers with shared symbol tables, as a FAR holds them. Sorted by key, they are in order."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence

from ncode.lattice.formats.openfst import Fst, acceptor, import_pynini, symbol_table
from ncode.lattice.lattice import Lattice
from ncode.rules.composition import Cascade
from ncode.rules.notation import written_symbol
from ncode.rules.rule import Rule, Symbol
from ncode.rules.spelling import input_lattice, part_names
from ncode.rules.transducers import alphabet_of, rule_transducer
from ncode.text.sentence import Sentence


class GenericTransducers(Mapping[str, Fst]):
    """The rules over the names of tags, words and subtrees, longest left side first. Each is built when asked for."""

    def __init__(self, numbered: Mapping[int, Rule], tags: Sequence[str], *, weighted: bool) -> None:
        in_order = sorted(numbered, key=lambda number: (-len(numbered[number].left), number))
        self._rules = {_key(turn, len(in_order), f"rule-{n}"): numbered[n] for turn, n in enumerate(in_order, 1)}
        self._symbols = alphabet_of(numbered.values(), (written_symbol(Symbol("tag", tag)) for tag in tags if tag))
        self._weighted = weighted

    def __getitem__(self, key: str) -> Fst:
        return rule_transducer(self._rules[key], self._symbols, weighted=self._weighted)

    def __iter__(self) -> Iterator[str]:
        return iter(self._rules)

    def __len__(self) -> int:
        return len(self._rules)


def input_transducers(
    source: Sentence | Lattice, tags: Sequence[str] | None, rules: Sequence[Rule], *, weighted: bool
) -> dict[str, Fst]:
    """The input over tokens such as `3:red`, each rule that applies to it, and last the map from tokens to words."""
    pynini = import_pynini()
    given = input_lattice(source)
    cascade = Cascade(source, tags, weighted=weighted, marked=False)
    steps = [("input", acceptor(given, range(1, len(given.arcs) + 1)))]
    steps += [(f"rule-{index + 1}", transducer) for index, transducer in cascade.apply(rules)]

    labels = cascade.labels[1:]
    names = part_names([arc.word for arc in given.arcs], max((label.part for label in labels), default=0))
    words = [names[token][part] for token, part, _ in labels]
    tokens = symbol_table(f"{token + 1}:{word}" for (token, _, _), word in zip(labels, words, strict=True))
    for _, fst in steps:
        fst.set_input_symbols(tokens).set_output_symbols(tokens)
    spelling, table = pynini.accep(""), symbol_table(sorted(words))
    for label, word in enumerate(words, 1):
        spelling.add_arc(0, pynini.Arc(label, table.find(word), 0, 0))
    steps.append(("words", spelling.set_input_symbols(tokens).set_output_symbols(table)))
    return {_key(turn, len(steps), name): fst for turn, (name, fst) in enumerate(steps)}


def _key(turn: int, turns: int, name: str) -> str:
    return f"{turn:0{max(3, len(str(turns)))}}-{name}"
