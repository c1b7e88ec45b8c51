"""A training pair that taught a tuple or a rule."""

from __future__ import annotations

import numpy as np

from ncode.corpus.bitext import under_prefix
from ncode.corpus.compression import decompress
from ncode.decoder.translation import Unit
from ncode.storage.folder import MEMORY
from ncode.translation.translator import Translator

MOST_TRIED = 2000  # pairs for a unit, the shortest first


class Examples:
    """Finds none in a model that has no memory."""

    def __init__(self, translator: Translator) -> None:
        self._memory, folder = translator.memory, translator.folder
        if self._memory:
            self._bitext = decompress(under_prefix("aligned", folder.files[MEMORY].load()))
            self._source, self._target = folder.vocabulary("source"), folder.vocabulary("target")

    def of(self, unit: Unit) -> tuple[str, str] | None:
        """A short pair that has the unit's words, and links those of its source to those of its target."""
        if not self._memory or not unit.source or unit.details.get("kind") not in ("tuple", "split", "rule"):
            return None
        ours, theirs = set(self._source.encode(unit.source)) - {0}, set(self._target.encode(unit.target)) - {0}
        pairs = self._holding("source", max(ours, default=0))
        if theirs:
            pairs = np.intersect1d(pairs, self._holding("target", max(theirs)))
        starts = self._bitext.source.starts
        # A pair of three or four words says more than one of a single word.
        ranked = pairs[np.argsort(np.abs((starts[pairs + 1] - starts[pairs]).astype(int) - 4), kind="stable")]
        is_part = unit.details.get("kind") == "split"
        found = (pair for pair in ranked[:MOST_TRIED].tolist() if self._teaches(pair, ours, theirs, is_part))
        return next((self._memory.pair(int(self._bitext.numbers[pair])) for pair in found), None)

    def _holding(self, side: str, word: int) -> np.ndarray:
        text = getattr(self._bitext, side)
        return np.unique(np.searchsorted(text.starts, np.flatnonzero(text.words == word), "right") - 1)

    def _teaches(self, pair: int, ours: set[int], theirs: set[int], is_part: bool) -> bool:
        bitext = self._bitext
        source, target = (t.words[t.starts[pair] : t.starts[pair + 1]].tolist() for t in (bitext.source, bitext.target))
        links = bitext.links[bitext.link_starts[pair] : bitext.link_starts[pair + 1]].tolist()
        linked = {target[j] for i, j in links if source[i] in ours}
        fits = (is_part and not theirs) or (bool(linked & theirs) == bool(theirs) and (is_part or linked <= theirs))
        return fits and ours <= set(source) and theirs <= set(target)
