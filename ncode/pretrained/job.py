"""One sentence on its way through the network: from the lattice's graph to finished translations, as units."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from itertools import islice

from ncode import _native
from ncode.decoder.constraints import options_of
from ncode.decoder.derivation import FIRST_OPTION
from ncode.lattice.lattice import Lattice, tokens_of
from ncode.pretrained.beam_search import FEATURES, Hypothesis, Search
from ncode.pretrained.candidates import Unit, units_of
from ncode.pretrained.masking import Text
from ncode.pretrained.reading import Broken, Reader, Word
from ncode.pretrained.reliable_words import ReliableWords
from ncode.pretrained.source import MaskedSource, Unreadable
from ncode.pretrained.steering import Steering
from ncode.text.sentence import Sentence
from ncode.text.translation_options import GUESSES

#: A refused translation calls for another search if it leads the best that is left by this much.
LEAD = 1.0
PATIENCE = 2.0  # of the first search with the best path


class Job:
    def __init__(
        self,
        source: Sentence | Lattice,
        graph: _native.SearchGraph,
        target_words: Sequence[str],
        text: Text,
        reliable: ReliableWords | None,
        weights: Mapping[str, float],
    ) -> None:
        if not (best := graph.best()):
            raise Unreadable
        _, words, edges = best
        self._best_units, self._subwords, self._weights = units_of(graph, edges), text.subwords, weights
        # Of a recogniser's lattice, the network reads the path that the first pass chose.
        read = sorted({token for unit in self._best_units for token in unit.tokens})
        self._source = MaskedSource(
            source, read if isinstance(source, Lattice) else range(len(tokens_of(source))), text
        )
        self._steering = Steering(graph, source, self._source, target_words, text)
        self._reader = Reader(self._source, self._steering, text, reliable)
        self._spelt = self._steering.subwords(words)
        self._best_path = [subword for word in self._spelt for subword in word]
        prefix, start, _ = text.subwords.frame
        #: The subwords of the longer side.
        self.length = max(len(prefix) + len(self._source.subwords), len(start) + len(self._best_path))
        self._found: list[tuple[float, list[Unit]]] = []
        self._refused: tuple[float, Broken] | None = None  # the best
        self._banned: list[tuple[int, ...]] = []
        self._searched = 0
        # Fine-tuning has not seen the user's terms and corrections, so the network would overrule them.
        guesses = {FIRST_OPTION - i for i, option in enumerate(options_of(source)) if option.kind in GUESSES}
        self._insist(unit for unit in self._best_units if unit.number <= FIRST_OPTION and unit.number not in guesses)

    def next_search(self) -> Search | None:
        """The first; and if the network's favourite was refused, another that is told what was wrong with it."""
        if self._searched:
            best = max((score for score, _ in self._found), default=-math.inf)
            score, broken = self._refused or (-math.inf, Broken(""))
            if score < best + LEAD * self._weights["network"]:
                return None
            if self._found and self._searched > 1 and not (broken.lacking or broken.invented):
                return None
            tokens = {self._source.path[position] for position in broken.lacking}
            self._insist(unit for unit in self._best_units if not tokens.isdisjoint(unit.tokens))
            self._banned += [tuple(step.subwords[-1] for step in word.steps) for word in broken.invented]
            self._found, self._refused = [], None
        # A later search keeps the best path to the end, so there is always a translation.
        patience, self._searched = math.inf if self._searched else PATIENCE, self._searched + 1
        given = self._source, self._steering, self._subwords, self._best_path
        return Search(*given, self._finish, self._banned, patience)

    def ranked(self) -> list[list[Unit]]:
        return [units for _, units in sorted(self._found, key=lambda found: -found[0])]

    def _insist(self, units: Iterable[Unit]) -> None:
        self._steering.insist({word for unit in units for word in unit.words})

    def _finish(self, hypothesis: Hypothesis) -> float:
        if hypothesis.on_best_path:
            units = _scored(self._best_units, self._spelt, hypothesis)
        else:
            try:
                units = _units(self._reader.read(hypothesis), self._reader, self._source, hypothesis)
            except Broken as broken:
                if not self._refused or hypothesis.score > self._refused[0]:
                    self._refused = hypothesis.score, broken.with_traceback(None)
                return -math.inf
        score = sum(self._weights[name] * value for unit in units for name, value in unit.features.items())
        self._found.append((score, units))
        return score


def _features(steps: Iterable[Hypothesis]) -> dict[str, float]:
    return dict(zip(FEATURES, map(sum, zip(*(step.features for step in steps), strict=True)), strict=False))


def _scored(units: Sequence[Unit], spelt: Sequence[Sequence[int]], hypothesis: Hypothesis) -> list[Unit]:
    """The lattice's best path, with what the network makes of it."""
    steps, sizes = iter(hypothesis.steps()), map(len, spelt)
    scored = [unit._replace(features=_features(islice(steps, sum(islice(sizes, len(unit.words)))))) for unit in units]
    return [*scored, Unit((), (), (), 0, {**_features(steps), "best_path": 1.0}, listed=False)]


def _units(words: Sequence[Word], reader: Reader, source: MaskedSource, hypothesis: Hypothesis) -> list[Unit]:
    units, path = [], source.path
    for word in words:
        tokens = [path[position] for position in sorted(word.links)]
        features = _features(word.steps) | ({} if word.supported else {"unsupported": 1.0})
        is_own = not word.supported or (word.copy is None and any(map(source.is_unknown, word.links)))
        written = word.text if word.copy is None else ~path[word.copy]
        units.append(Unit([written], tokens, [(token, 0) for token in tokens], int(is_own), features))
    untranslated = reader.untranslated(words)
    for position in sorted(set(range(len(path))).difference(*(word.links for word in words))):
        features = {"coverage": -1.0} if position in untranslated else {}
        units.append(Unit((), [path[position]], (), 1, features))
    read = {len(step.subwords) for word in words for step in word.steps}
    rest = (step for step in hypothesis.steps() if len(step.subwords) not in read)
    return [*units, Unit((), (), (), 0, _features(rest), listed=False)]
