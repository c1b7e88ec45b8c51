"""An opened model at work: a source enters as users have it, and its `Translation` leaves."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from ncode.decoder.decoding import decode
from ncode.decoder.mbr import MbrSettings
from ncode.decoder.translation import Translation
from ncode.errors import InputError, UsageError, unknown_name
from ncode.execution.progress import Progress
from ncode.lattice.lattice import tokens_of
from ncode.settings.schema import Settings, converted
from ncode.settings.sections import TextSettings
from ncode.storage.folder import PREPROCESSOR, open_folder, refusing_damage
from ncode.storage.manifest import Manifest
from ncode.systems.family import source_vocabulary
from ncode.systems.registry import ADJUSTABLE, STANZA_FOLDER, adjusted, default_settings, find_family, kept_settings
from ncode.text.preprocessing import Preprocessor
from ncode.text.sentence import Sentence
from ncode.text.writing import laid_out
from ncode.translation.source import PreparedSegment, PreparedSource, Source, SourcePreprocessor

if TYPE_CHECKING:
    from ncode.systems.family import Family

WEIGHTS = "weights."
LARGEST_WEIGHT = 1e6


class Translator:
    """`changes` are settings by dotted key, and weights as `weights.NAME`. It never changes, so threads share it."""

    def __init__(
        self,
        path: Path,
        changes: Mapping[str, object] | None = None,
        progress: Progress | None = None,
        also_adjustable: Sequence[str] = (),
    ) -> None:
        self.changes, self.progress = dict(changes or {}), progress or Progress()
        self.manifest, self.folder = open_folder(path)
        self.family = find_family(self.manifest.family)
        trained, weights = _as_trained(path, self.manifest, self.family)
        settings = {key: value for key, value in self.changes.items() if not key.startswith(WEIGHTS)}
        self.settings = adjusted(trained, settings, (*ADJUSTABLE, *self.family.adjustable, *also_adjustable))
        _check_stanza(self.settings, settings)
        with refusing_damage(path):
            self.engine = self.family.load(self.folder, self.settings, weights)
            preprocessor = Preprocessor.from_bytes(self.folder.parts[PREPROCESSOR]["json"])
            vocabulary = source_vocabulary(self.family, self.folder)
        if changed_weights := _changed_weights(self.changes, self.engine.weights):
            self.engine = self.engine.with_weights(changed_weights)
        wants_parses = bool(self.manifest.facts.get("source annotation")) and self.family.reads_parses(self.settings)
        self.source_preprocessor = SourcePreprocessor(
            preprocessor, vocabulary, self.settings, wants_parses, self.progress.warn
        )
        self._mbr = self.settings.section(MbrSettings)

    def translate(self, source: Source, nbest: int = 0) -> Translation:
        return self.translate_prepared(self.source_preprocessor.prepare(source), nbest)

    def translate_prepared(self, prepared: PreparedSource, nbest: int = 0) -> Translation:
        segments, separators = prepared.segments or [PreparedSegment([Sentence(())])], prepared.separators
        try:
            translations = [self._translate_segment(segment, nbest) for segment in segments]
        except Exception:
            with refusing_damage(self.folder.path):  # some damage shows only when the search meets it
                raise
        if len(segments) == 1 and not any(separators):
            return translations[0]
        from ncode.decoder.joining import join

        sizes = [sum(len(tokens_of(chunk)) for chunk in segment.chunks) for segment in segments]
        return join(translations, sizes, lambda _, parts: laid_out([part.text for part in parts], separators), nbest)

    def _translate_segment(self, segment: PreparedSegment, nbest: int) -> Translation:
        chunks, detokenize = segment.chunks, segment.detokenize
        if len(chunks) == 1:
            return decode(self.engine, chunks[0], nbest=nbest, mbr=self._mbr, detokenize=detokenize)
        from ncode.decoder.joining import join

        translations = [decode(self.engine, chunk, nbest=nbest, mbr=self._mbr) for chunk in chunks]
        sizes = [len(tokens_of(chunk)) for chunk in chunks]
        return join(
            translations, sizes, lambda whole, _: detokenize(whole) if detokenize else " ".join(whole.words), nbest
        )


def _as_trained(path: Path, manifest: Manifest, family: Family) -> tuple[Settings, dict[str, float]]:
    try:
        weights = {name: _weight(name, value) for name, value in manifest.weights.items()}
        settings = default_settings(family).changed(manifest.settings)
        # A model from elsewhere must not be able to name a scheduler to send the text to.
        if foreign := manifest.settings.keys() - kept_settings(settings).keys():
            raise UsageError(f"{min(foreign)} does not belong in a model")
        # Nor may it choose what Stanza loads: those files are pickles, which can run code.
        return settings.changed({STANZA_FOLDER: ""}), weights
    except UsageError as error:
        cause = f"this version of ncode cannot use the model's manifest ({str(error).partition(';')[0]})"
        raise InputError(path, None, cause, "upgrade ncode, or train the model again") from None


def _changed_weights(changes: Mapping[str, object], features: Iterable[str]) -> dict[str, float]:
    given = {key.removeprefix(WEIGHTS): value for key, value in changes.items() if key.startswith(WEIGHTS)}
    for name in given:
        if name not in features:
            raise unknown_name("feature", name, features)
    return {name: _weight(name, value) for name, value in given.items()}


def _weight(name: str, value: object) -> float:
    weight: float = converted(WEIGHTS + name, value, 0.0)
    if math.fabs(weight) > LARGEST_WEIGHT:
        raise UsageError(f"{WEIGHTS}{name} is {weight}; give a number within ±{LARGEST_WEIGHT:,.0f}")
    return weight


def _check_stanza(settings: Settings, changes: Mapping[str, object]) -> None:
    """Stanza that this very call asks for must be there. One that only the model remembers may be missing."""
    text = settings.section(TextSettings)
    if any(key.startswith("text.stanza") for key in changes) and (language := text.stanza_language("source")):
        from ncode.text.parser import check_parser

        check_parser(language, text.stanza_folder or None)
