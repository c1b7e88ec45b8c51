"""An opened model at work: a source enters as users have it, and its `Translation` leaves."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from ncode.decoder.constraints import options_of
from ncode.decoder.decoding import decode, decode_all
from ncode.decoder.mbr import MbrSettings
from ncode.decoder.translation import SEARCH, Translation
from ncode.errors import InputError, UsageError, unknown_name
from ncode.execution.progress import Progress
from ncode.lattice.lattice import Lattice, tokens_of
from ncode.settings.characters import NO_GLOSSARY
from ncode.settings.schema import Settings, converted
from ncode.settings.sections import TextSettings
from ncode.storage.folder import (
    CONFIDENCE,
    CORRECTIONS,
    GLOSSARY,
    LEXICON,
    MEMORY,
    PREPROCESSOR,
    open_folder,
    refusing_damage,
)
from ncode.storage.manifest import Manifest
from ncode.systems.family import source_vocabulary
from ncode.systems.registry import ADJUSTABLE, STANZA_FOLDER, adjusted, default_settings, find_family, kept_settings
from ncode.text.preprocessing import Preprocessor
from ncode.text.sentence import Sentence, text_of
from ncode.text.tokens import Token
from ncode.text.translation_options import CORRECTION, TranslationOption
from ncode.text.writing import laid_out
from ncode.translation.confidence import Assessor, coefficients_of
from ncode.translation.corrections import Corrections
from ncode.translation.glossary import Glossary, glossary_of, has_terms, languages_of, term_options
from ncode.translation.guessing.guesser import Guesser
from ncode.translation.lexicon import Lexicon
from ncode.translation.memory import Memory, memory_key, recalled
from ncode.translation.source import PreparedSegment, PreparedSource, Source, SourcePreprocessor
from ncode.translation.term_spelling import TermSpelling

if TYPE_CHECKING:
    from ncode.systems.family import Family

WEIGHTS = "weights."
LARGEST_WEIGHT = 1e6
MOST_KEPT_GRAPHS = 50  # of one line; each takes far more memory than its translation


class Translator:
    """`changes` are settings by dotted key, and weights as `weights.NAME`. It never changes, so threads share it.

    `encoding` is that of the glossary's file.
    """

    def __init__(
        self,
        path: Path,
        changes: Mapping[str, object] | None = None,
        progress: Progress | None = None,
        also_adjustable: Sequence[str] = (),
        encoding: str | None = None,
    ) -> None:
        self.changes, self.progress = dict(changes or {}), progress or Progress()
        self.manifest, self.folder = open_folder(path)
        self.family = find_family(self.manifest.family)
        trained, weights = _as_trained(path, self.manifest, self.family)
        settings = {key: value for key, value in self.changes.items() if not key.startswith(WEIGHTS)}
        self.settings = adjusted(trained, settings, (*ADJUSTABLE, *self.family.adjustable, *also_adjustable))
        _check_stanza(self.settings, settings)
        parts = self.folder.parts
        with refusing_damage(path):
            self.engine = self.family.load(self.folder, self.settings, weights)
            preprocessor = Preprocessor.from_bytes(parts[PREPROCESSOR]["json"])
            vocabulary = source_vocabulary(self.family, self.folder)
            guessers = Guesser.of(parts, self.folder.vocabulary("source"), self.engine.target_words, self.settings)
            self.corrections = Corrections(parts.get(CORRECTIONS))
            self._lexicon = Lexicon(self.folder) if LEXICON in parts else None
            self.memory = Memory(parts[MEMORY]) if MEMORY in parts else None
            self._glossaries = [Glossary.from_bytes(parts[GLOSSARY]["entries"])] if GLOSSARY in parts else []
            self.assessor = Assessor(coefficients_of(parts.get(CONFIDENCE)), vocabulary.numbers)
        if changed_weights := _changed_weights(self.changes, self.engine.weights):
            self.engine = self.engine.with_weights(changed_weights)
        wants_parses = bool(self.manifest.facts.get("source annotation")) and self.family.reads_parses(self.settings)
        self.source_preprocessor = SourcePreprocessor(
            preprocessor, vocabulary, self.settings, wants_parses, self.progress.warn, guessers
        )
        self._spelling = TermSpelling(preprocessor, lambda: self.folder.vocabulary("target").numbers)
        if file := self.settings["glossary.file"]:
            self._glossaries.insert(0, glossary_of(file, languages_of(self.settings), encoding))
        self._recalls = self.settings["memory.recall"] and bool(self.memory or self.corrections)
        self._mbr = self.settings.section(MbrSettings)

    def prepare(self, source: Source, glossary: Glossary | None = None) -> PreparedSource:
        """`glossary` wins over the model's."""
        glossaries = [glossary, *self._glossaries] if glossary else self._glossaries
        if self.source_preprocessor.preprocessor.characters:  # a correction is recalled whole
            if glossaries:
                raise UsageError(NO_GLOSSARY)
            return self.source_preprocessor.prepare(source)
        terms = [partial(self._terms, glossaries)] if glossaries else []
        return self.source_preprocessor.prepare(
            source, [*terms, self.corrections.options] if self.corrections else terms
        )

    def _terms(self, glossaries: Sequence[Glossary], tokens: Sequence[Token]) -> Iterable[TranslationOption]:
        options = term_options(glossaries, tokens, self._spelling)
        return self._lexicon.with_synonyms(options, tokens) if options and self._lexicon else options

    def translate(self, source: Source, nbest: int = 0, glossary: Glossary | None = None) -> Translation:
        try:
            prepared = self.prepare(source, glossary)
            return self._finished(source, prepared, self._search(prepared, nbest), nbest)
        except Exception:
            with refusing_damage(self.folder.path):  # some damage shows only when it is met
                raise

    def translate_batch(
        self, sources: Sequence[Source], nbest: int = 0, glossary: Glossary | None = None
    ) -> Iterable[Translation]:
        """The same for each source. An error comes after the translations before it."""
        with suppress(Exception):  # it comes again below, at its own source
            self.source_preprocessor.parse_ahead(sources)
            if len(sources) > 1 and nbest <= 1 and not self._mbr.size and all(map(_is_short, sources)):
                return self._in_step(sources, nbest, glossary)
        return (self.translate(source, nbest, glossary) for source in sources)

    def _in_step(self, sources: Sequence[Source], nbest: int, glossary: Glossary | None) -> list[Translation]:
        """Each step is taken for all sources before the next, so that its code stays in the processor's caches."""
        prepared = [self.prepare(source, glossary) for source in sources]
        plain = [each.segments[0] if _is_plain(each) else None for each in prepared]
        best = decode_all(self.engine, [(segment.chunks[0], segment.detokenize) for segment in plain if segment])
        if nbest:
            best = (translation._with_others(()) for translation in best)
        return [
            self._finished(source, each, next(best) if segment else self._search(each, nbest), nbest)
            for source, each, segment in zip(sources, prepared, plain, strict=True)
        ]

    def _finished(self, source: Source, prepared: PreparedSource, found: Translation, nbest: int) -> Translation:
        if self._recalls and prepared.segments and not isinstance(source, Lattice):
            found = self._recalled(text_of(source), prepared.segments, found, nbest)
        return found._assessed_by(self.assessor)

    def _search(self, prepared: PreparedSource, nbest: int) -> Translation:
        segments, separators = prepared.segments or [PreparedSegment([Sentence(())])], prepared.separators
        keep_graph = len(prepared.chunks) <= MOST_KEPT_GRAPHS
        translations = [self.translate_segment(segment, nbest, keep_graph) for segment in segments]
        if len(segments) == 1 and not any(separators):
            return translations[0]
        from ncode.decoder.joining import join

        translations = [self.recalled_segment(*each, nbest) for each in zip(segments, translations, strict=True)]
        sizes = [sum(len(tokens_of(chunk)) for chunk in segment.chunks) for segment in segments]
        whole = join(translations, sizes, lambda _, parts: laid_out([part.text for part in parts], separators), nbest)
        if all(part.origin != SEARCH for part in translations):
            whole.origin = min(part.origin for part in translations)
        return whole

    def recalled_segment(self, prepared: PreparedSegment, found: Translation, nbest: int = 0) -> Translation:
        """For one of a line's several sentences. Its text must be all there, with no tag or mark taken out."""
        segment = prepared.segment
        if not self._recalls or not segment or segment.mnemonic or any(zone.tags for zone in segment.zones):
            return found
        return self._recalled(segment.text(), [prepared], found, nbest)

    def _recalled(self, text: str, parts: Sequence[PreparedSegment], found: Translation, nbest: int) -> Translation:
        """A correction wins over the memory, and a glossary over both."""
        tokenized = self.source_preprocessor.preprocessor.tokenized
        key = memory_key(text, tokenized)
        target, origin = self.corrections.targets.get(key), CORRECTION
        if target is None and self.memory:
            target, origin = self.memory.translation_of(key), MEMORY
        if target is None or not all(has_terms(target, options_of(chunk)) for part in parts for chunk in part.chunks):
            return found
        if not tokenized:
            target = text[: len(text) - len(text.lstrip())] + target + text[len(text.rstrip()) :]
        return recalled(found, target, self.source_preprocessor.reference(target), origin, nbest)

    def translate_segment(self, segment: PreparedSegment, nbest: int, keep_graph: bool = True) -> Translation:
        chunks, detokenize = segment.chunks, segment.detokenize
        search = partial(decode, self.engine, nbest=nbest, mbr=self._mbr, keep_graph=keep_graph)
        if len(chunks) == 1:
            return search(chunks[0], detokenize=detokenize)
        from ncode.decoder.joining import join

        translations = list(map(search, chunks))
        sizes = [len(tokens_of(chunk)) for chunk in chunks]
        return join(
            translations, sizes, lambda whole, _: detokenize(whole) if detokenize else " ".join(whole.words), nbest
        )


def _is_short(source: Source) -> bool:
    """Whether the search graphs of many like it take little memory."""
    return len(source) <= 1000 if isinstance(source, str) else len(tokens_of(source)) <= 200


def _is_plain(prepared: PreparedSource) -> bool:
    """Whether one search is all that it takes."""
    segments = prepared.segments
    if len(segments) != 1 or len(segments[0].chunks) != 1:
        return False
    return bool(tokens_of(segments[0].chunks[0])) and not any(prepared.separators)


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
