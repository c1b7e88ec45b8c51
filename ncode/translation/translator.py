"""An opened model at work: a source enters as users have it, and its `Translation` leaves."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from ncode.corpus.vocabulary import RESERVED, Vocabulary
from ncode.decoder.constraints import options_of
from ncode.decoder.decoding import candidates, distinct
from ncode.decoder.joining import joined
from ncode.decoder.layers import Layer
from ncode.decoder.mbr import MbrSettings
from ncode.decoder.translation import SEARCH, DeferredTranslation, Translation
from ncode.errors import InputError, NcodeError, UsageError, unknown_name
from ncode.execution.progress import Progress
from ncode.lattice.lattice import Lattice, tokens_of
from ncode.settings.characters import NO_GLOSSARY
from ncode.settings.schema import Settings, converted
from ncode.settings.sections import TextSettings
from ncode.stopping import checkpoint
from ncode.storage.folder import (
    CONFIDENCE,
    CORRECTION_LM,
    GLOSSARY,
    LAYER_LM,
    LEXICON,
    MEMORY,
    PREPROCESSOR,
    Folder,
    open_folder,
    refusing_damage,
)
from ncode.storage.manifest import Manifest
from ncode.storage.memory import Memory, memory_key
from ncode.storage.stored import Stored
from ncode.systems.family import source_vocabulary
from ncode.systems.registry import ADJUSTABLE, STANZA_FOLDER, adjusted, default_settings, find_family, kept_settings
from ncode.text.message import Message, MessageText, join_parts
from ncode.text.preprocessing import Preprocessor
from ncode.text.sentence import Sentence, text_of
from ncode.text.symbols import SYMBOLS
from ncode.text.tokens import Token
from ncode.text.translation_options import CORRECTION, LAYER_LM_WEIGHT, TranslationOption
from ncode.text.writing import laid_out
from ncode.translation.confidence import Assessor, coefficients_of
from ncode.translation.glossary import Glossary, glossary_of, has_terms, languages_of, term_options
from ncode.translation.guessing.guesser import Guesser
from ncode.translation.inflection import Inflection
from ncode.translation.lexicon import Lexicon
from ncode.translation.near_matches import MatchingAssessor
from ncode.translation.recall import ahead_of, with_inlines
from ncode.translation.source import OptionFinder, PreparedSource, Source, SourcePreprocessor
from ncode.translation.term_spelling import TermSpelling

if TYPE_CHECKING:
    from ncode.systems.family import Family

WEIGHTS = "weights."
LARGEST_WEIGHT = 1e6
MOST_KEPT_GRAPHS = 50  # of one segment or line; each takes far more memory than its translation

#: For each chunk of a batch in turn, its translations in target words, the best first.
_Found = Iterator[Iterable[Translation]]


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
        opened: tuple[Manifest, Folder] | None = None,
    ) -> None:
        self.changes, self.progress = dict(changes or {}), progress or Progress()
        self.manifest, self.folder = opened or open_folder(path)
        self.family = find_family(self.manifest.family)
        trained, weights = _as_trained(path, self.manifest, self.family)
        settings = {key: value for key, value in self.changes.items() if not key.startswith(WEIGHTS)}
        self.settings = adjusted(trained, settings, (*ADJUSTABLE, *self.family.adjustable, *also_adjustable))
        _check_stanza(self.settings, settings)
        parts = self.folder.parts
        with refusing_damage(path):
            untuned = {name: LAYER_LM_WEIGHT for name in parts if name.startswith((LAYER_LM, CORRECTION_LM))}
            self.engine = self.family.load(self.folder, self.settings, untuned | weights)
            preprocessor = _with_capitals(Preprocessor.from_bytes(parts[PREPROCESSOR]["json"]), self.folder.layers)
            self.vocabulary = vocabulary = _with_layers(source_vocabulary(self.family, self.folder), self.folder.layers)
            guesser = Guesser.of(parts, self.folder.vocabulary("source"), self.engine.target_words, self.settings)
            self.corrections = self.folder.corrections
            self._lexicon = Lexicon(self.folder) if LEXICON in parts else None
            self.memory = Memory(parts[MEMORY]) if MEMORY in parts else None
            self._glossaries = [Glossary.from_bytes(parts[GLOSSARY]["entries"])] if GLOSSARY in parts else []
            self.assessor = Assessor(coefficients_of(parts.get(CONFIDENCE)), vocabulary.numbers)
        if changed_weights := _changed_weights(self.changes, self.engine.weights):
            self.engine = self.engine.with_weights(changed_weights)
        wants_parses = bool(self.manifest.facts.get("source annotation")) and self.family.reads_parses(self.settings)
        self.source_preprocessor = SourcePreprocessor(
            preprocessor, vocabulary, self.settings, wants_parses, self.progress.warn, guesser
        )
        self._spelling = TermSpelling(preprocessor, partial(self.folder.vocabulary, "target"))
        self._inflection = Inflection(self._lexicon) if self._lexicon and self.settings["glossary.inflect"] else None
        if file := self.settings["glossary.file"]:
            self._glossaries.insert(0, glossary_of(file, languages_of(self.settings), encoding))
        # A base's own pairs would come back in its terms and its style, not the user's.
        self._memories = self.folder.own_memories[::-1] or ([self.memory] if self.memory else [])
        self._recalls = self.settings["memory.recall"] and bool(self._memories or self.corrections)
        self._mbr = self.settings.section(MbrSettings)

    def opened_with(self, files: Mapping[str, Stored]) -> Translator:
        """The same model with other parts, as training wants to try them. Changed weights are left out."""
        changes = {k: v for k, v in self.changes.items() if not k.startswith((WEIGHTS, "glossary."))}
        opened = self.manifest, Folder(self.folder.path, files)
        return Translator(self.folder.path, changes, self.progress, list(changes), opened=opened)

    def translate(self, source: Source | Message, nbest: int = 0, glossary: Glossary | None = None) -> Translation:
        return next(self.translate_batch([source], nbest, glossary))

    def translate_batch(
        self, sources: Sequence[Source | Message], nbest: int = 0, glossary: Glossary | None = None
    ) -> Iterator[Translation]:
        """All are recalled or prepared, then searched, then written. An error comes after the translations before it.

        Taking each step for many sources keeps its code and its tables in the processor's caches.
        """
        checkpoint()
        finders = self._finders(glossary)
        texts = [join_parts(each) if isinstance(each, Message) else each for each in sources]
        batch: list[Translation | PreparedSource] = []
        try:
            with refusing_damage(self.folder.path):
                self.source_preprocessor.parse_ahead(texts)
                for source in texts:
                    batch.append(self._recalled_or_prepared(source, nbest, finders))
        except NcodeError:
            yield from self.translate_prepared(batch, nbest)
            raise
        yield from self.translate_prepared(batch, nbest)

    def prepare(self, source: Source, glossary: Glossary | None = None) -> PreparedSource:
        return self.source_preprocessor.prepare(source, self._finders(glossary))

    def search_input(self, source: Source) -> Sentence | Lattice:
        """All of a source in the model's words, however many segments and chunks it has."""
        return self.source_preprocessor.whole(self.prepare(source))

    def translate_prepared(self, batch: Sequence[Translation | PreparedSource], nbest: int) -> Iterator[Translation]:
        chunks = [chunk for each in batch if isinstance(each, PreparedSource) for chunk in each.unrecalled_chunks()]
        with refusing_damage(self.folder.path):  # some damage shows only when it is met
            found = candidates(self.engine, chunks, nbest, self._mbr)
            for each in batch:
                if not isinstance(each, PreparedSource):
                    yield each
                    continue
                translation = self._line(each, found, nbest)
                if self.folder.layers and translation.origin == SEARCH:
                    translation._assessor = MatchingAssessor(self.assessor, self.folder.layers, each)
                yield translation

    def recalled_segment(self, prepared: PreparedSource, number: int, nbest: int) -> Translation | None:
        """For one of a line's sentences. Its text must be all there, with no tag or mark taken out."""
        segment = prepared.segments[number]
        if not self._recalls or segment.mnemonic or any(zone.tags for zone in segment.zones):
            return None
        alone = PreparedSource(prepared.given, [prepared.chunks[number]], segments=[segment])
        return self._recalled(segment.text(), lambda: alone, nbest, True)

    def _finders(self, glossary: Glossary | None) -> Sequence[OptionFinder]:
        """`glossary` wins over the model's."""
        glossaries = [glossary, *self._glossaries] if glossary else self._glossaries
        if glossaries and self.source_preprocessor.preprocessor.characters:
            raise UsageError(NO_GLOSSARY)
        return [partial(self._terms, glossaries)] if glossaries else ()

    def _terms(self, glossaries: Sequence[Glossary], tokens: Sequence[Token]) -> Iterable[TranslationOption]:
        options = term_options(glossaries, tokens, self._spelling, self._inflection)
        return self._lexicon.with_synonyms(options, tokens) if options and self._lexicon else options

    def _recalled_or_prepared(
        self, source: Source, nbest: int, finders: Sequence[OptionFinder]
    ) -> Translation | PreparedSource:
        if self._recalls and not isinstance(source, Lattice):
            prepare = partial(self._prepared, source, nbest, finders)
            if recalled := self._recalled(text_of(source), prepare, nbest, bool(finders)):
                return recalled
        return self._prepared(source, nbest, finders)

    def _prepared(self, source: Source, nbest: int, finders: Sequence[OptionFinder]) -> PreparedSource:
        prepared = self.source_preprocessor.prepare(source, finders)
        if self._recalls and not prepared.is_one_segment:
            recalled = (self.recalled_segment(prepared, number, nbest) for number in range(len(prepared.segments)))
            prepared.recalled = {number: each for number, each in enumerate(recalled) if each}
        return prepared

    def _recalled(
        self, text: str, prepare: Callable[[], PreparedSource], nbest: int, may_have_terms: bool
    ) -> Translation | None:
        """A correction wins over the memory, and a glossary over both. A search is made only if details are wanted."""
        tokenized = self.source_preprocessor.preprocessor.tokenized
        key = memory_key(text, tokenized)
        target, origin = self.corrections.targets.get(key), CORRECTION
        for memory in self._memories:
            if target is None:
                target, origin = memory.translation_of(key), MEMORY
        if target is None:
            return None
        if may_have_terms and not all(has_terms(target, options_of(chunk)) for chunk in prepare().all_chunks):
            return None
        if "\n" in target and "\n" not in key:  # a line must give a line
            target = " ".join(filter(None, map(str.strip, target.split("\n"))))
        if not tokenized:
            target = text[: len(text) - len(text.lstrip())] + target + text[len(text.rstrip()) :]
        if isinstance(text, MessageText) and (target := with_inlines(target, text)) is None:
            return None

        def with_details() -> Translation:
            searched = next(self.translate_prepared([prepare()], nbest))
            return ahead_of(searched, target, self.source_preprocessor.reference(target), origin, nbest)

        return DeferredTranslation(target, origin, self.assessor, with_details)

    def _line(self, prepared: PreparedSource, found: _Found, nbest: int) -> Translation:
        if prepared.is_one_segment:
            return self._segment(prepared, 0, found, nbest)
        parts = []
        for number in range(len(prepared.chunks)):
            checkpoint()
            parts.append(prepared.recalled.get(number) or self._segment(prepared, number, found, nbest))
        sizes = [sum(len(tokens_of(chunk)) for chunk in chunks) for chunks in prepared.chunks]
        compose = partial(laid_out, separators=prepared.separators)
        origin = SEARCH if len(prepared.recalled) < len(parts) else min(part.origin for part in parts)
        text = compose([part.text for part in parts])
        return DeferredTranslation(
            text, origin, self.assessor, lambda: distinct(joined(parts, sizes, nbest, compose), nbest)
        )

    def _segment(self, prepared: PreparedSource, number: int, found: _Found, nbest: int) -> Translation:
        chunks = prepared.chunks[number]
        is_long = len(chunks) * len(prepared.chunks) > MOST_KEPT_GRAPHS
        if len(chunks) == 1:
            written = self._written(prepared, number, next(found))
            return distinct(_freed(written) if is_long else written, nbest, not self._mbr.size)
        parts = [distinct(_freed(next(found)) if is_long else next(found), nbest, not self._mbr.size) for _ in chunks]
        wholes = joined(parts, [len(tokens_of(chunk)) for chunk in chunks], nbest, " ".join)
        return distinct(self._written(prepared, number, wholes), nbest)

    def _written(
        self, prepared: PreparedSource, number: int, translations: Iterable[Translation]
    ) -> Iterator[Translation]:
        for translation in translations:
            translation.text = self.source_preprocessor.write(prepared, number, translation)
            translation._assessor = self.assessor
            yield translation


def _with_layers(base: Vocabulary, layers: Sequence[Layer]) -> Vocabulary:
    """The words that only layers know come last, as the rarest."""
    new = [word for layer in layers for word in layer.source_words if word not in base.numbers and word not in SYMBOLS]
    return Vocabulary([*base.words[RESERVED:], *dict.fromkeys(new)]) if new else base


def _with_capitals(base: Preprocessor, layers: Sequence[Layer]) -> Preprocessor:
    """A layer's new word keeps its capital where it begins the translation of a source in small letters."""
    if not (new := {word.lower(): word for layer in layers for word in layer.target_words if word.istitle()}):
        return base
    casing = replace(base.target_side.casing, usual={**new, **base.target_side.casing.usual})
    return replace(base, target_side=replace(base.target_side, casing=casing))


def _freed(translations: Iterable[Translation]) -> Iterator[Translation]:
    for translation in translations:
        translation._details.free_memory()
        yield translation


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
