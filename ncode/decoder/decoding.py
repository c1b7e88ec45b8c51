"""From sources to their translations in target words, through any engine's search graphs."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import TYPE_CHECKING

from ncode.decoder.constraints import copied_tokens, options_of, own_words_of, spellings_of
from ncode.decoder.derivation import Derivation
from ncode.decoder.mbr import MbrSettings, by_minimum_risk
from ncode.decoder.translation import KnownDetails, Structure, Translation
from ncode.errors import NcodeError
from ncode.lattice.lattice import Lattice, tokens_of
from ncode.text.sentence import Sentence

if TYPE_CHECKING:
    from ncode._native import SearchGraph
    from ncode.decoder.engine import Engine

#: A score, target word numbers (a copied token is `~token`) and edges.
Path = tuple[float, list[int], list[int]]
NO_MBR = MbrSettings()
#: For each entry of an n-best list, so many derivations may be read in the search for another text.
MOST_TWINS = 256
WIDEST_BEAM = 1000
_NO_DERIVATION = "the search found no translation with a finite score; check the model's weights and the input's scores"


def candidates(
    engine: Engine, sources: Sequence[Sentence | Lattice], nbest: int = 0, mbr: MbrSettings = NO_MBR
) -> Iterator[Iterable[Translation]]:
    """For each source, the best translation and then as many others as are taken, for a list of `nbest`.

    Their texts are just their words. Several may have the same text, all the more once it is finished.
    """
    alternatives = nbest > 1 or mbr.size > 0
    graphs = engine.search_all(filter(tokens_of, sources), alternatives=alternatives)
    for source in sources:
        if not tokens_of(source):
            nothing = Structure(path=None if isinstance(source, Sentence) else ())
            yield [Translation("", (), 0.0, {}, KnownDetails(dict.fromkeys(engine.weights, 0.0), nothing))]
        elif alternatives:
            yield _ranked(engine, source, next(graphs), nbest, mbr)
        elif best := (graph := next(graphs)).best():
            yield [_translation(engine, source, False, graph, best)]
        else:
            raise NcodeError(_NO_DERIVATION)


def distinct(translations: Iterable[Translation], nbest: int, by_score: bool = False) -> Translation:
    """The first translation, with up to `nbest` alternatives whose texts differ."""
    by_text: dict[str, Translation] = {}
    for translation in translations:
        if not nbest:
            return translation
        by_text.setdefault(translation.text, translation)
        if len(by_text) == nbest:
            break
    first, *others = by_text.values()
    return first._with_others(tuple(sorted(others, key=lambda each: -each.score) if by_score else others))


def decode(engine: Engine, source: Sentence | Lattice, *, nbest: int = 0, mbr: MbrSettings = NO_MBR) -> Translation:
    """One source's translation in target words."""
    return distinct(next(candidates(engine, [source], nbest, mbr)), nbest, not mbr.size)


def number_spellings(tokens: Sequence[str]) -> list[int]:
    numbers: dict[str, int] = {}
    return [numbers.setdefault(token, len(numbers)) for token in tokens]


def _ranked(
    engine: Engine, source: Sentence | Lattice, graph: SearchGraph, nbest: int, mbr: MbrSettings
) -> Iterator[Translation]:
    highest = None
    for path in _paths(graph, nbest, mbr, source):
        highest = path[0] if highest is None else highest
        yield _translation(engine, source, True, graph, path)
    if highest is None:
        raise NcodeError(_NO_DERIVATION)
    # Pruning left too few. A wider search fills the list, but the first stays what it is without a list.
    engine = engine.widened(min(nbest, WIDEST_BEAM))
    graph = engine.search(source, alternatives=True)
    for path in _paths(graph, nbest, NO_MBR, source):
        if path[0] <= highest:
            yield _translation(engine, source, True, graph, path)


def _paths(graph: SearchGraph, nbest: int, mbr: MbrSettings, source: Sentence | Lattice) -> Iterator[Path]:
    spellings = number_spellings([*spellings_of(source), *own_words_of(graph)])
    if mbr.size:
        yield from by_minimum_risk(graph, mbr, spellings)
    size, done = nbest, 0
    while 0 < size <= MOST_TWINS * nbest:
        found = graph.nbest(size, spellings)
        yield from found[done:]
        if len(found) < size:
            return
        size, done = 4 * size, size


def _translation(
    engine: Engine, source: Sentence | Lattice, alternatives: bool, graph: SearchGraph, path: Path
) -> Translation:
    score, numbers, edges = path
    target_words, copies = engine.target_words, {}
    if min(numbers, default=0) >= 0:
        words = tuple([target_words[number] for number in numbers])
    else:
        spellings, own_words = spellings_of(source), own_words_of(graph)
        spellings = [*spellings, *own_words] if own_words else spellings
        words = tuple([target_words[number] if number >= 0 else spellings[~number] for number in numbers])
        copies = {position: ~number for position, number in enumerate(numbers) if number < 0}
        if own_words or options_of(source):
            origins = [*copied_tokens(source), *[None] * len(own_words)]
            copies = {position: token for position, copy in copies.items() if (token := origins[copy]) is not None}
    details = Derivation(engine, source, alternatives, graph, edges, words)
    return Translation(" ".join(words), words, score, copies, details)
