"""The definition of the lattice: the input composed in OpenFst with one rule's transducer after another.

A finite transducer cannot carry arbitrary words through a permutation, so each rule is spelt out over the tokens of the
one input. All its matches of one length make one transducer.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ncode.errors import NcodeError
from ncode.lattice.formats.openfst import Fst, acceptor, import_pynini
from ncode.lattice.lattice import Lattice
from ncode.rules.matching import Match, Patterns, matches, readings, rewritten
from ncode.rules.reordering_lattice import ReorderingArc, ReorderingLattice
from ncode.rules.rule import Rule
from ncode.rules.spelling import input_lattice
from ncode.rules.transducers import Rewrite, optional_rewrites
from ncode.text.sentence import Sentence
from ncode.tuples.parts import WHOLE

MAX_STATES = 50_000


class Label(NamedTuple):
    token: int
    part: int = WHOLE
    rule: int = -1


class Cascade:
    """One input's acceptor, and the transducers that apply to it in turn.

    With `marked`, a word's label also names the last rule that moved it.
    """

    def __init__(self, source: Sentence | Lattice, tags: Sequence[str] | None, *, weighted: bool, marked: bool) -> None:
        self.weighted, self.marked = weighted, marked
        self.symbols = readings(source, tags)
        self.labels = [Label(-1), *map(Label, range(len(self.symbols)))]  # by number; 0 is epsilon
        self.numbers = {label: number for number, label in enumerate(self.labels)}
        unscored = Lattice(tuple(arc._replace(scores=()) for arc in input_lattice(source).arcs))
        self.lattice = acceptor(unscored, range(1, len(self.labels)))

    def apply(self, rules: Sequence[Rule]) -> Iterator[tuple[int, Fst]]:
        """Compose `self.lattice` with each transducer that changes it, and yield that with its rule's index."""
        patterns = _patterns(rules)
        follows = self._follows()
        waiting = sorted(matches(patterns, self.symbols, follows).items(), reverse=True)
        while waiting:
            turn, found = waiting.pop()
            transducer = self._transducer(rules[turn[1]], turn[1], found)
            composed = import_pynini().compose(self.lattice, transducer)
            if composed.num_states() == self.lattice.num_states():  # no match lay on a path
                continue
            self.lattice = _minimal(composed.project("output"))
            yield turn[1], transducer
            if follows != (follows := self._follows()):
                later = (item for item in matches(patterns, self.symbols, follows).items() if item[0] > turn)
                waiting = sorted(later, reverse=True)

    def arcs(self) -> Iterator[tuple[int, int, Label, float]]:
        for state in self.lattice.states():
            for arc in self.lattice.arcs(state):
                yield state, arc.nextstate, self.labels[arc.olabel], float(arc.weight)

    def _follows(self) -> dict[int, set[int]]:
        """For each unsplit token, those that come next on some path."""
        entering: defaultdict[int, set[int]] = defaultdict(set)
        leaving: defaultdict[int, set[int]] = defaultdict(set)
        for state in self.lattice.states():
            for arc in self.lattice.arcs(state):
                token, part, _ = self.labels[arc.olabel]
                if part == WHOLE:
                    leaving[state].add(token)
                    entering[arc.nextstate].add(token)
        follows: defaultdict[int, set[int]] = defaultdict(set)
        for state, tokens in entering.items():
            for token in tokens:
                follows[token] |= leaving[state]
        return follows

    def _transducer(self, rule: Rule, index: int, found: list[Match]) -> Fst:
        spellings: defaultdict[int, list[int]] = defaultdict(list)
        for number, label in enumerate(self.labels):
            if label.part == WHOLE:
                spellings[label.token].append(number)
        mark = index if self.marked else -1
        rewrites = [
            Rewrite(
                [spellings[token] for tokens in match for token in tokens],
                [self._number(Label(token, part, mark)) for token, part in rewritten(rule, match)],
            )
            for match in found
        ]
        return optional_rewrites(rewrites, rule.cost if self.weighted else 0.0, range(1, len(self.labels)))

    def _number(self, label: Label) -> int:
        if label not in self.numbers:
            self.numbers[label] = len(self.labels)
            self.labels.append(label)
        return self.numbers[label]


def compose_rules(
    source: Sentence | Lattice,
    tags: Sequence[str] | None,
    rules: Sequence[Rule],
    weighted: bool,
    *,
    marked: bool = True,
) -> ReorderingLattice:
    """Every order that the rules allow, unpruned. `tags` has one tag for each word or arc of the source.

    Without `marked` the arcs name no rules, and the lattice is several times smaller.
    """
    cascade = Cascade(source, tags, weighted=weighted, marked=marked)
    for _ in cascade.apply(rules):
        pass
    arcs = cascade.arcs()
    return ReorderingLattice(
        tuple(ReorderingArc(start, end, token, part, cost, 0.0, rule) for start, end, (token, part, rule), cost in arcs)
    )


_last_patterns: list[tuple[Sequence[Rule], Patterns]] = []


def _patterns(rules: Sequence[Rule]) -> Patterns:
    """A model's rules never change and are the same for every sentence, so their trie is kept. A list may change."""
    for known, patterns in _last_patterns:
        if known is rules and not isinstance(rules, list):
            return patterns
    patterns = Patterns.of(rules)
    _last_patterns[:] = [(rules, patterns)]
    return patterns


def _minimal(orders: Fst) -> Fst:
    """Costs count as part of the labels meanwhile, so that each stays on the first word of its rule."""
    pynini = import_pynini()
    mapper = pynini.EncodeMapper("standard", encode_labels=True, encode_weights=True)
    fst = pynini.determinize(orders.rmepsilon().encode(mapper)).minimize().decode(mapper).topsort()
    if fst.num_states() > MAX_STATES:
        raise NcodeError(
            f"composing the rules gives more than {MAX_STATES:,} states; give a shorter input, or use fewer rules"
        )
    return fst
