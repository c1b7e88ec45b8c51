"""From a source to its `Translation`, through any engine's search graph."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, NamedTuple

from ncode.decoder.constraints import copied_tokens, spellings_of
from ncode.decoder.mbr import MbrSettings, by_minimum_risk
from ncode.decoder.structure import read_features, read_structure
from ncode.decoder.translation import Structure, Translation
from ncode.errors import NcodeError
from ncode.lattice.lattice import Lattice
from ncode.text.sentence import Sentence

if TYPE_CHECKING:
    from ncode._native import SearchGraph
    from ncode.decoder.engine import Engine

#: Makes the text of a translation that has all else.
Detokenize = Callable[[Translation], str]
#: A score, target word numbers (a copied token is `~token`) and edges.
Derivation = tuple[float, list[int], list[int]]

MOST_TWINS, WIDEST_BEAM = 256, 1000
_NO_DERIVATION = "the search found no translation with a finite score; check the model's weights and the input's scores"


def decode(
    engine: Engine,
    source: Sentence | Lattice,
    *,
    nbest: int = 0,
    mbr: MbrSettings | None = None,
    detokenize: Detokenize | None = None,
    keep_graph: bool = True,
) -> Translation:
    """The best translation, with up to `nbest` alternatives.

    Without `keep_graph` it takes little memory, and searches again when asked for its features or units.
    """
    tokens = spellings_of(source)
    if not tokens:
        nothing = Structure(path=None if isinstance(source, Sentence) else ())
        return Translation("", (), 0.0, {}, dict.fromkeys(engine.weights, 0.0), nothing, () if nbest else None)
    if mbr is not None and not mbr.size:
        mbr = None
    search = _Search(engine, source, tokens, nbest > 1 or mbr is not None, detokenize, keep_graph)
    found = search.distinct(nbest, mbr, {})
    if not found:
        raise NcodeError(_NO_DERIVATION)
    first, *others = found.values()
    if len(found) < nbest and (widened := getattr(engine, "widened", None)):
        # Pruning left too few. The first stays what it is without a list.
        wider = search._replace(engine=widened(min(nbest, WIDEST_BEAM)))
        _, *others = wider.distinct(nbest, None, found, first.score).values()
        if mbr is None:
            others.sort(key=lambda each: -each.score)
    return first._with_others(tuple(others)) if nbest else first


def decode_all(engine: Engine, jobs: Sequence[tuple[Sentence | Lattice, Detokenize | None]]) -> Iterator[Translation]:
    """The best translations of sources that are not empty. All are searched before the first is read."""
    sources, search_all = [source for source, _ in jobs], getattr(engine, "search_all", None)
    graphs = search_all(sources) if search_all else [engine.search(each, alternatives=False) for each in sources]
    for (source, detokenize), graph in zip(jobs, graphs, strict=True):
        if not (best := graph.best()):
            raise NcodeError(_NO_DERIVATION)
        yield _Search(engine, source, spellings_of(source), False, detokenize, True).translation(graph, best)


def number_spellings(tokens: Sequence[str]) -> list[int]:
    numbers: dict[str, int] = {}
    return [numbers.setdefault(token, len(numbers)) for token in tokens]


class _Search(NamedTuple):
    engine: Engine
    source: Sentence | Lattice
    tokens: Sequence[str]
    alternatives: bool
    detokenize: Detokenize | None
    keep_graph: bool

    def distinct(
        self,
        size: int,
        mbr: MbrSettings | None,
        by_text: dict[str, Translation],
        highest: float = math.inf,
    ) -> dict[str, Translation]:
        """Adds translations that score no more than `highest`, until there are `size` of them, and at least one."""
        graph = self._graph()
        if self.alternatives:
            derivations: Iterable[Derivation] = _ranked(graph, size, mbr, number_spellings(self.tokens))
        else:
            derivations = filter(None, [graph.best()])
        for derivation in derivations:
            if derivation[0] <= highest:
                translation = self.translation(graph if self.keep_graph else None, derivation)
                by_text.setdefault(translation.text, translation)
                if len(by_text) >= size:
                    break
        return by_text

    def _graph(self) -> SearchGraph:
        return self.engine.search(self.source, alternatives=self.alternatives)

    def translation(self, graph: SearchGraph | None, derivation: Derivation) -> Translation:
        score, numbers, edges = derivation
        engine, source, tokens, spelling = self.engine, self.source, self.tokens, self.engine.target_words
        words = tuple([spelling[number] if number >= 0 else tokens[~number] for number in numbers])
        copies = {}
        if numbers and min(numbers) < 0:
            origins = copied_tokens(source)
            copies = {i: token for i, n in enumerate(numbers) if n < 0 and (token := origins[~n]) is not None}
        translation = Translation(
            "",
            words,
            score,
            copies,
            lambda: read_features(engine, graph or self._graph(), edges),
            lambda: read_structure(engine, graph or self._graph(), edges, source, words),
        )
        translation.text = " ".join(words) if self.detokenize is None else self.detokenize(translation)
        return translation


def _ranked(graph: SearchGraph, nbest: int, mbr: MbrSettings | None, spellings: list[int]) -> Iterator[Derivation]:
    if mbr is not None:
        yield from by_minimum_risk(graph, mbr, spellings)
    # Distinct words can give one text, as when a copy is also a target word or case is restored.
    size, done = nbest, 0
    while size <= MOST_TWINS * nbest:
        found = graph.nbest(size, spellings)
        yield from found[done:]
        if len(found) < size:
            return
        size, done = 4 * size, size
