"""What a family of systems gives to translation. Everything after the search graph is shared."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING

from ncode.stopping import checkpoint

if TYPE_CHECKING:
    from ncode._native import SearchGraph
    from ncode.decoder.encoder import SourceEncoder
    from ncode.lattice.lattice import Lattice
    from ncode.text.sentence import Sentence


class Engine:
    """A loaded model with fixed search settings and weights. It never changes, so threads share it."""

    #: Every feature's weight, in the order of the search graph's feature vectors.
    weights: Mapping[str, float]
    #: The spelling of each target word number.
    target_words: Sequence[str]
    #: Tuning keeps these weights at least so high.
    floors: Mapping[str, float] = {}
    #: Whether it writes more than the `innermost` engine's paths. That one's weights then only shape its own graph.
    writes_freely = False
    #: What numbers its sources and adds the options of a model's layers, unless it rescores another engine.
    encoder: SourceEncoder

    def with_weights(self, weights: Mapping[str, float]) -> Engine:
        """The same engine with the named weights replaced."""
        raise NotImplementedError

    def search(self, source: Sentence | Lattice, *, alternatives: bool) -> SearchGraph:
        """Translate a source that is not empty. Without `alternatives` the graph may hold the best derivation alone."""
        raise NotImplementedError

    def describe_unit(self, unit: int, notes: Sequence[int]) -> Mapping[str, object]:
        """What an edge's `id` and `notes` say beyond its words, as JSON values: its `kind`, its `rule`, and so on."""
        raise NotImplementedError

    def search_all(self, sources: Iterable[Sentence | Lattice], *, alternatives: bool) -> Iterator[SearchGraph]:
        """The graph of each source, in order. An engine may search several at once, if that is quicker."""
        for source in sources:
            checkpoint()
            yield self.search(source, alternatives=alternatives)

    def widened(self, beam: int) -> Engine:
        """The same without score margins and with at least this beam, to fill an n-best list that falls short."""
        return self

    def innermost(self) -> Engine:
        """The engine that makes the first search graph, where this one rescores another's."""
        return self
