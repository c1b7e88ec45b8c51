"""A model's rules, and the lattices that a source passes through on its way to a translation."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING

from ncode.decoder.constraints import own_words_of, spellings_of
from ncode.decoder.target_lattice import target_lattice
from ncode.decoder.tuple_engine import TupleEngine, tuple_engine_of
from ncode.errors import UsageError, unknown_name
from ncode.lattice.chunks import concatenated
from ncode.lattice.formats.openfst import Fst
from ncode.lattice.lattice import Lattice, tokens_of
from ncode.rules.composition import compose_rules
from ncode.rules.export import GenericTransducers, input_transducers
from ncode.rules.spelling import input_lattice, spell_reorderings
from ncode.text.sentence import Sentence

if TYPE_CHECKING:
    from ncode.translation.source import Source
    from ncode.translation.translator import Translator

STAGES = ("input", "rules", "expanded", "target")


def tuple_engine(translator: Translator, remedy: str) -> TupleEngine:
    if (engine := tuple_engine_of(translator.engine)) is None:
        raise UsageError(f"the system {translator.manifest.system} has no reordering rules or lattices; {remedy}")
    return engine


def lattice_of(translator: Translator, source: Source, stage: str) -> Lattice:
    """The pruned `input`, the paths of the `rules` alone, the `expanded` lattice that is searched, or the `target`."""
    if stage not in STAGES:
        raise unknown_name("stage", stage, STAGES)
    prepared = translator.prepare(source)
    if stage == "input" or not any(map(tokens_of, prepared.all_chunks)):
        return input_lattice(translator.source_preprocessor.whole(prepared))
    return concatenated([_stage(translator, chunk, stage) for chunk in prepared.all_chunks])


def rule_fsts(translator: Translator, source: Source | None, numbers: Iterable[int] | None = None) -> Mapping[str, Fst]:
    """The transducers of all rules, or of those with these numbers: generic, or spelt out for one source."""
    engine = tuple_engine(translator, "export its grammar as text")
    if source is not None:
        prepared = translator.search_input(source)
        return input_transducers(prepared, engine.tags(prepared), engine.rules, weighted="rules" in engine.weights)
    chosen = range(1, len(engine.rules) + 1) if numbers is None else numbers
    numbered = {number: engine.rules[number - 1] for number in chosen}
    return GenericTransducers(numbered, engine.names.tag.words, weighted="rules" in engine.weights)


def _stage(translator: Translator, source: Sentence | Lattice, stage: str) -> Lattice:
    if stage == "target":
        graph = translator.engine.search(source, alternatives=True)
        return target_lattice(graph, translator.engine.target_words, [*spellings_of(source), *own_words_of(graph)])
    engine = tuple_engine(translator, "ask for the stage input or target")
    if stage == "rules":
        orders = compose_rules(source, engine.tags(source), engine.rules, "rules" in engine.weights, marked=False)
        return spell_reorderings(source, orders)
    return spell_reorderings(source, engine.orders(source))
