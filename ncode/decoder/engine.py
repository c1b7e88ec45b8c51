"""What a family of systems gives to translation. Everything after the search graph is shared."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Protocol

if TYPE_CHECKING:
    from ncode._native import SearchGraph
    from ncode.lattice.lattice import Lattice
    from ncode.text.sentence import Sentence


class Engine(Protocol):
    """A loaded model with fixed search settings and weights. It never changes, so threads share it.

    It may also have `widened(beam)`: the same engine without score margins and with at least that beam, which fills
    an n-best list that falls short. And `search_all(sources)`: their graphs without alternatives, more quickly.
    """

    @property
    def weights(self) -> Mapping[str, float]:
        """Every feature's weight, in the order of the search graph's feature vectors."""

    @property
    def target_words(self) -> Sequence[str]:
        """The spelling of each target word number."""

    def with_weights(self, weights: Mapping[str, float]) -> Engine:
        """The same engine with the named weights replaced."""

    def search(self, source: Sentence | Lattice, *, alternatives: bool) -> SearchGraph:
        """Translate a source that is not empty. Without `alternatives` the graph may hold the best derivation alone."""

    def describe_unit(self, unit: int, notes: Sequence[int]) -> Mapping[str, object]:
        """What an edge's `id` and `notes` say beyond its words, as JSON values: its `kind`, its `rule`, and so on."""
