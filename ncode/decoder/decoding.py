"""From a source to its `Translation`, through any engine's search graph."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import TYPE_CHECKING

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

MOST_TWINS = 256
_NO_DERIVATION = "the search found no translation with a finite score; check the model's weights and the input's scores"


def decode(
    engine: Engine,
    source: Sentence | Lattice,
    *,
    nbest: int = 0,
    mbr: MbrSettings | None = None,
    detokenize: Detokenize | None = None,
) -> Translation:
    """The best translation, with up to `nbest` alternatives."""
    tokens = spellings_of(source)
    if not tokens:
        nothing = Structure(path=None if isinstance(source, Sentence) else ())
        return Translation("", (), 0.0, {}, dict.fromkeys(engine.weights, 0.0), nothing, () if nbest else None)
    if mbr is not None and not mbr.size:
        mbr = None
    graph = engine.search(source, alternatives=nbest > 1 or mbr is not None)
    if not nbest and mbr is None:
        if (best := graph.best()) is None:
            raise NcodeError(_NO_DERIVATION)
        return _translation(engine, graph, best, source, tokens, detokenize)

    by_text: dict[str, Translation] = {}
    for derivation in _ranked(graph, nbest, mbr, number_spellings(tokens)):
        translation = _translation(engine, graph, derivation, source, tokens, detokenize)
        by_text.setdefault(translation.text, translation)
        if len(by_text) >= nbest:
            break
    if not by_text:
        raise NcodeError(_NO_DERIVATION)
    first, *others = by_text.values()
    return first._with_others(tuple(others)) if nbest else first


def number_spellings(tokens: Sequence[str]) -> list[int]:
    numbers: dict[str, int] = {}
    return [numbers.setdefault(token, len(numbers)) for token in tokens]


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


def _translation(
    engine: Engine,
    graph: SearchGraph,
    derivation: Derivation,
    source: Sentence | Lattice,
    tokens: Sequence[str],
    detokenize: Detokenize | None,
) -> Translation:
    score, numbers, edges = derivation
    spelling = engine.target_words
    words = tuple([spelling[number] if number >= 0 else tokens[~number] for number in numbers])
    copies = {}
    if numbers and min(numbers) < 0:
        origins = copied_tokens(source)
        copies = {
            i: token for i, number in enumerate(numbers) if number < 0 and (token := origins[~number]) is not None
        }
    features = partial(read_features, engine, graph, edges)
    structure = partial(read_structure, engine, graph, edges, source, words)
    translation = Translation("", words, score, copies, features, structure)
    translation.text = " ".join(words) if detokenize is None else detokenize(translation)
    return translation
