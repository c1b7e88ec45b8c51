"""What a family of systems gives to training and translation. Others join through the entry points `ncode.systems`.

A family's module is imported to translate, so it should not import NumPy.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Protocol

from ncode.decoder.encoder import SourceEncoder
from ncode.storage.folder import CORRECTIONS, GUESSES, PREPROCESSOR, TRANSLITERATOR
from ncode.text.symbols import SYMBOLS
from ncode.text.translation_options import LAYER_WEIGHTS

if TYPE_CHECKING:
    from ncode._native import NgramModel
    from ncode.corpus.vocabulary import Vocabulary
    from ncode.decoder.engine import Engine
    from ncode.decoder.layers import Layer
    from ncode.settings.schema import Settings

EVIDENCE = "evidence"  # the part with the lexical constraints, if the model has any


@dataclass(frozen=True)
class Inputs:
    """The training files, and what their first sentences show."""

    source: Path
    target: Path  # the same as `source` when one file holds both sides
    source_tagged: bool = False
    source_parsed: bool = False
    target_tagged: bool = False
    target_parsed: bool = False
    tunes_on_lattices: bool = False
    pairs: int | None = None  # in the files, skipped ones too; known once they have been read


class ModelFolder(Protocol):
    """An opened model whose checksums are right."""

    @property
    def path(self) -> Path: ...

    @property
    def parts(self) -> Mapping[str, Mapping[str, memoryview]]:
        """What the family's trainer returned, under the same names, as flat, typed, memory-mapped arrays."""

    @property
    def language_models(self) -> Mapping[str, NgramModel]:
        """The models over target word numbers by feature name: `target_lm`, then `mono_lm_N` and `user_lm_N`."""

    @property
    def layers(self) -> Sequence[Layer]:
        """The user's pairs on top. `source_encoder` adds their options, and an engine takes its `target_words`."""

    def words(self, name: str) -> Sequence[str]:
        """The spelling of each number in `source`, `target`, `tags` or `relations`. Cheaper than `vocabulary`."""

    def vocabulary(self, name: str) -> Vocabulary:
        """One of the same four, to look words up in."""


class Family(Protocol):
    @property
    def name(self) -> str:
        """What manifests call it; also the name of its entry point."""

    @property
    def sections(self) -> Mapping[str, type]:
        """Its own sections of the settings. One is `search`, with the field `beam`."""

    @property
    def presets(self) -> Mapping[str, Mapping[str, object]]:
        """For each of its systems, the settings that differ from the defaults, by dotted key."""

    @property
    def adjustable(self) -> Sequence[str]:
        """The sections and dotted keys that `load` reads, and that users may so change after training."""

    @property
    def trainer(self) -> str:
        """Its `ncode.training.corpus.Trainer`, as `module:function`, so that translating need not import it."""

    def check(self, inputs: Inputs, settings: Settings) -> None:
        """Raise `UsageError` if these files cannot train this system. It is called again once they have been read."""

    def reads_parses(self, settings: Settings) -> bool:
        """Whether translation uses the source's tags or parses, where training had them."""

    def load(self, model: ModelFolder, settings: Settings, weights: Mapping[str, float]) -> Engine:
        """Features that `weights` leaves out get their default weights; names that are no features are ignored.

        Arrays that make no sense must raise `ValueError`, `LookupError` or `TypeError`.
        """

    def describe(self, model: ModelFolder) -> Mapping[str, object]:
        """Rows for `ncode info`, such as the numbers of tuples and rules."""

    def list_rules(self, model: ModelFolder) -> Iterable[Mapping[str, object]]:
        """One row of JSON values for each rule, with at least `kind`, `rule` (its text) and `count`."""


def source_vocabulary(family: Family, model: ModelFolder) -> Vocabulary:
    """The words that need not be copied. A family that knows more than the corpus's has a method of this name."""
    own: Callable[[ModelFolder], Vocabulary] | None = getattr(family, "source_vocabulary", None)
    return own(model) if own else model.vocabulary("source")


def source_encoder(
    model: ModelFolder,
    settings: Settings,
    target_words: Sequence[str],
    source: Vocabulary | None = None,
    keeps_stop: bool = False,
) -> SourceEncoder:
    """What an engine numbers its sources with, so that it keeps the promises of faithful output."""
    own = model.parts[PREPROCESSOR].get("copied_words")
    symbols = None if settings["text.tokenized"] else frozenset(str(own, "utf-8").split()) if own else SYMBOLS
    reliable = model.parts.get(EVIDENCE) if settings["faithful.words"] else None
    return SourceEncoder(
        source or model.vocabulary("source"), target_words, reliable, symbols, model.layers, keeps_stop
    )


def absent_option_features(model: ModelFolder) -> set[str]:
    """Those of `ncode.text.translation_options` that nothing in this model gives."""
    guesses = {"guess", "guess_probability"}
    needed = {CORRECTIONS: {"correction"}, GUESSES: guesses, TRANSLITERATOR: {"transliteration"}}
    absent = {name for part, names in needed.items() if part not in model.parts for name in names}
    return absent if model.layers else absent | LAYER_WEIGHTS.keys()
