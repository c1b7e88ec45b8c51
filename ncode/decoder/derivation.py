"""Reading a derivation's features, units and alignment off the search graph."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from ncode.decoder.constraints import ConstrainedSentence, options_of
from ncode.decoder.translation import Details, Structure, Unit
from ncode.lattice.lattice import Lattice, tokens_of
from ncode.text.sentence import Sentence
from ncode.text.symbols import UNKNOWN_WORD
from ncode.text.translation_options import CORRECTION, GLOSSARY, NEAR_MATCH, OWN_PHRASE

if TYPE_CHECKING:
    from ncode._native import Constraints, EdgeDetail, SearchGraph
    from ncode.decoder.engine import Engine

#: The kinds of an edge's symbols.
WORD, COPY, TAIL = range(3)
NETWORK = "network"  # the kind of a unit that a network wrote, and that the lattice does not have
FIRST_OPTION = -16  # as in native/lattice/constraints.h


@dataclass(slots=True)
class Derivation(Details):
    """The `edges` that spell `words`, and read `source` or a path of it. Each edge follows those of its tails."""

    engine: Engine
    source: Sentence | Lattice
    alternatives: bool  # what the search was asked for
    kept_graph: SearchGraph | None
    edges: Sequence[int]
    words: Sequence[str]
    _constraints: Constraints | None = None  # they know where the options of layers came from

    @property
    def graph(self) -> SearchGraph:
        return self.kept_graph or self.engine.search(self.source, alternatives=self.alternatives)

    def free_memory(self) -> None:
        if not self.engine.writes_freely:  # such a graph is small, and slow to make again
            self.kept_graph = None

    def features(self) -> Mapping[str, float]:
        return dict(zip(self.engine.weights, self.graph.features(self.edges), strict=True))

    def links(self, whole_units: bool) -> Sequence[tuple[int, int]]:
        return self.graph.links(self.edges, whole_units)

    def structure(self) -> Structure:
        graph, tokens, is_lattice = self.graph, tokens_of(self.source), isinstance(self.source, Lattice)
        steps = graph.steps(self.edges)
        # A lattice's arcs are sorted by their start, so the order of their indices is that of the path.
        path = sorted({token for detail, *_ in steps for token in detail.tokens}) if is_lattice else range(len(tokens))
        position = {token: index for index, token in enumerate(path)}
        lexical = self.source.lexical if isinstance(self.source, ConstrainedSentence) else ()
        copied = {token: kind for token, _, kind in lexical if kind}
        listed = (option for option in options_of(self.source) if option.kind == GLOSSARY)
        terms = {token: option.origin for option in listed for token in range(option.start, option.end)}

        units: list[Unit] = []
        links: set[tuple[int, int]] = set()
        outermost: list[tuple[int, ...]] = []  # for each step, the units within it that lie in no other
        for detail, score, places, below in steps:
            links.update([(position[token], places[symbol]) for token, symbol in detail.links])
            children = tuple(unit for step in below for unit in outermost[step]) if graph.nested else ()
            outermost.append((len(units),) if detail.listed else children)
            if detail.listed:
                read = sorted(set(detail.tokens)) if detail.id <= FIRST_OPTION else detail.tokens
                written = tuple([place for place in places if place >= 0])
                features = zip(self.engine.weights, detail.features, strict=True)
                unit = Unit(
                    source=tuple([tokens[token] for token in read]),
                    source_positions=tuple([position[token] for token in read]),
                    target=tuple([self.words[place] for place in written]),
                    target_positions=written,
                    score=score,
                    features={name: value for name, value in features if value},
                    children=children,
                    details=self._described(detail, {} if children else copied, terms),
                )
                units.append(unit)
        words = tuple([tokens[token] for token in path])
        return Structure(words, tuple(path) if is_lattice else None, tuple(sorted(links)), tuple(units))

    def _described_option(self, index: int) -> Mapping[str, object]:
        if index < len(options := options_of(self.source)):
            return {"kind": options[index].kind, "origin": options[index].origin}
        encoder = self.engine.innermost().encoder
        self._constraints = self._constraints or encoder.encode(self.source)[1]
        number, sentence, is_near_match = self._constraints.origin(index)
        layer = encoder.layers[number]
        kind = CORRECTION if layer.is_corrections else NEAR_MATCH if is_near_match else OWN_PHRASE
        return {"kind": kind, "origin": " → ".join(layer.pair_of(sentence))}

    def _described(self, edge: EdgeDetail, copied: Mapping[int, str], terms: Mapping[int, str]) -> Mapping[str, object]:
        """A unit that only copies its token is `unknown` or `verbatim`, whichever tuple or rule scored it."""
        if edge.id <= FIRST_OPTION:
            return self._described_option(FIRST_OPTION - edge.id)
        details, tokens = self.engine.describe_unit(edge.id, edge.notes), edge.tokens
        if not terms.keys().isdisjoint(tokens):
            return {**details, "kind": GLOSSARY, "origin": terms[tokens[0]]}
        if len(tokens) != 1 or details.get("kind") == NETWORK or not (kind := copied.get(tokens[0])):
            return details
        if kind == UNKNOWN_WORD:
            return {**details, "kind": "unknown"}
        return {**details, "kind": "verbatim", "copies": kind.strip("⟨⟩")}
