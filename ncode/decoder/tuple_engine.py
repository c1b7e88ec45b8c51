"""Translates with a tuple model: sentence or lattice → lattice of word orders → beam search."""

from __future__ import annotations

import copy
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace

from ncode import _native
from ncode.corpus.vocabulary import RESERVED
from ncode.decoder.encoder import SourceEncoder
from ncode.decoder.engine import Engine
from ncode.decoder.features import all_weights
from ncode.decoder.limits import max_rule_cost, search_limits
from ncode.decoder.settings import SearchSettings
from ncode.lattice.lattice import Lattice, tokens_of
from ncode.lazy import cached_property
from ncode.lm.model import load as load_lm
from ncode.rules.reordering_lattice import ReorderingArc, ReorderingLattice
from ncode.rules.rule import Rule
from ncode.rules.rulebook import Names, unpack_rules
from ncode.stopping import checkpoint
from ncode.text.sentence import Sentence
from ncode.tuples.parts import WHOLE

Parts = Mapping[str, Mapping[str, memoryview]]
BATCH_TOKENS = 2000  # that one native call searches
INPUT_PRUNING_WEIGHT = 1.5  # of an input lattice's scores, beside the reordering model's log odds


class TupleEngine(Engine):
    """`tagged` says whether `names.tag` holds a tagger's tags or the model's own word classes."""

    def __init__(
        self,
        parts: Parts,
        names: Names,
        target_words: Sequence[str],
        language_models: Mapping[str, _native.NgramModel],
        settings: SearchSettings,
        *,
        tagged: bool,
        absent_features: Collection[str],
        weights: Mapping[str, float],
        encoder: SourceEncoder | None = None,
    ) -> None:
        self.encoder = self._encoder = encoder or SourceEncoder(names.word, target_words)
        self.names, self.target_words = names, self._encoder.target_words
        self._parts, self._settings, self._tagged = parts, settings, tagged
        if (len(parts["traits"]["classes"]), len(parts["traits"]["target_classes"])) != (
            len(names.word),
            len(target_words),
        ):
            raise ValueError("the word classes do not fit the vocabularies")
        # The native model only points into these.
        self._lms = load_lm(parts["tuple_lm"]), load_lm(parts["class_lm"]) if "class_lm" in parts else None
        self._target_lms = list(language_models.values())
        self._model = _native.TupleModel(dict(parts), *self._lms, self._target_lms, max_rule_cost(settings))
        defaults = all_weights(language_models, absent_features)
        self._slots = [slot for slot, name in enumerate(defaults) if name not in absent_features]
        self.weights = {name: weight for name, weight in defaults.items() if name not in absent_features}
        self._limits = search_limits(settings)
        self._weigh(weights)

    def with_weights(self, weights: Mapping[str, float]) -> TupleEngine:
        other = copy.copy(self)
        other._weigh(weights)
        return other

    def widened(self, beam: int) -> TupleEngine:
        other = copy.copy(self)
        other._limits = search_limits(replace(self._settings, beam=max(beam, self._settings.beam)), margins=False)
        other._weigh({})
        return other

    def search(self, source: Sentence | Lattice, *, alternatives: bool) -> _native.SearchGraph:
        encoded, by_rules = self._prepared(source)
        return self._decoder.search(encoded, by_rules, alternatives)

    def search_all(self, sources: Iterable[Sentence | Lattice], *, alternatives: bool) -> Iterator[_native.SearchGraph]:
        """Many are searched in one native call, so threads seldom wait for the interpreter."""
        batch: list[_native.Source] = []
        size, is_native = 0, self._settings.expander == "native"
        for source in sources:
            # Lattices, and graphs with alternatives, are too large to pile up.
            is_batched = is_native and not alternatives and isinstance(source, Sentence)
            if size >= BATCH_TOKENS or not is_batched:
                yield from self._search_batch(batch)
                batch, size = [], 0
            if is_batched and isinstance(source, Sentence):
                batch.append(self._sentence(source))
                size += len(source.words)
            else:
                yield self.search(source, alternatives=alternatives)
        yield from self._search_batch(batch)

    def _search_batch(self, batch: Sequence[_native.Source]) -> Iterable[_native.SearchGraph]:
        checkpoint()
        return map(self._decoder.search_all(batch).take, range(len(batch))) if batch else ()

    def orders(self, source: Sentence | Lattice, *, rules_only: bool = False) -> ReorderingLattice:
        """The lattice that `search` translates, or only the rules' share of it. Tokens are those of `source`."""
        if not tokens_of(source):
            return ReorderingLattice(())
        return ReorderingLattice(
            tuple(ReorderingArc(*arc) for arc in self._decoder.orders(*self._prepared(source), rules_only))
        )

    @cached_property
    def rules(self) -> tuple[Rule, ...]:
        return unpack_rules(self._parts["rules"], self.names)

    def tags(self, source: Sentence | Lattice) -> tuple[str, ...]:
        """What rules see of each token. A word that comes without a known tag gets the one it usually had."""
        given = self._given_tags(source) if isinstance(source, Sentence) else []
        usual = [self._parts["traits"]["usual_tags"][word] for word in self.word_numbers(source)]
        tags = (tag if tag >= RESERVED else fallback for tag, fallback in zip(given or usual, usual, strict=True))
        return tuple(self.names.tag.words[tag] for tag in tags)

    def word_numbers(self, source: Sentence | Lattice) -> list[int]:
        """Each token as the model sees it: a copied one is its symbol."""
        return self._encoder.encode(source)[0]

    def can_split(self, word: str) -> bool:
        return bool(self._parts["traits"]["splittable"][self.names.word.encode([word])[0]])

    def describe_unit(self, unit: int, notes: Sequence[int]) -> Mapping[str, object]:
        parts, rules = list(notes[::2]), sorted({rule for rule in notes[1::2] if rule >= 0})
        kind = "unknown" if unit < 0 else "split" if any(part != WHOLE for part in parts) else "tuple"
        return {"kind": kind, "parts": parts, "rules": rules}

    def _weigh(self, weights: Mapping[str, float]) -> None:
        self.weights = {name: weights.get(name, weight) for name, weight in self.weights.items()}
        self._decoder = _native.Decoder(self._model, self._slots, list(self.weights.values()), self._limits)

    def _given_tags(self, sentence: Sentence) -> list[int]:
        return self.names.tag.encode(sentence.tags) if self._tagged and sentence.tags else []

    def _prepared(self, source: Sentence | Lattice) -> tuple[_native.Source, Sequence[ReorderingArc] | None]:
        """The source in numbers, and the rules' paths if OpenFst is to make them."""
        encoded = self._sentence(source) if isinstance(source, Sentence) else self._lattice(source)
        if self._settings.expander == "native":
            return encoded, None
        from ncode.rules.composition import compose_rules

        return encoded, compose_rules(source, self.tags(source), self.rules, "rules" in self.weights).arcs

    def _sentence(self, sentence: Sentence) -> _native.Source:
        (words, constraints), tags = self._encoder.encode(sentence), self._given_tags(sentence)
        if sentence.heads and sentence.relations and len(self.names.subtree) > RESERVED and self._tagged:
            relations = self.names.subtree.encode(sentence.relations)
            return self._decoder.sentence(words, tags, sentence.heads, relations, constraints)
        return self._decoder.sentence(words, tags, (), (), constraints)

    def _lattice(self, lattice: Lattice) -> _native.Source:
        starts, ends, _, scores = zip(*lattice.arcs, strict=True)
        flat = [score for row in scores for score in row]
        weights = [INPUT_PRUNING_WEIGHT] * len(scores[0])
        words, constraints = self._encoder.encode(lattice)
        return self._decoder.lattice(words, starts, ends, flat, weights, constraints)


def tuple_engine_of(engine: Engine) -> TupleEngine | None:
    """The engine itself, or the first pass of one that rescores it."""
    inner = engine.innermost()
    return inner if isinstance(inner, TupleEngine) else None
