"""Adding corrected pairs to a saved model, and removing them."""

from __future__ import annotations

import json
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from ncode.corpus.bitext import Arrays
from ncode.execution.progress import Progress
from ncode.formats.pairs import skip_reason
from ncode.storage.folder import CORRECTION_LM, CORRECTIONS, LEXICON, refusing_damage
from ncode.storage.locking import locked
from ncode.storage.saving import update_model
from ncode.text.preprocessing import given_words
from ncode.training.learning.linking import Associations, edits_of, link_pairs
from ncode.training.learning.phrases import phrase_table
from ncode.training.learning.rewards import reward_model
from ncode.training.symbols import Words, with_symbols
from ncode.translation.corrections import RELATIVE_WEIGHTS, Correction, with_correction_weights
from ncode.translation.lexicon import Lexicon
from ncode.translation.memory import memory_key
from ncode.translation.translator import Translator

PAIR_COUNT_FACT = "learnt pairs"
SHORTEST_HEAD = 4  # letters of the known word that ends a compound
MOST_RECENT = 50  # pairs; with more, all the phrases are extracted again
#: Picks, from the pairs that a model has learnt, those to remove.
Choice = Callable[[Sequence[Correction]], Iterable[Correction]]


def learn_pairs(
    model: Path, pairs: Iterable[tuple[str, str, str]], remove: Choice, progress: Progress
) -> tuple[int, int]:
    """The numbers of pairs that were learnt, and that the model now holds.

    Each pair comes with its context, which may be empty. A source keeps only its last target in each context.
    """
    given = list(pairs)  # before the lock, as they may come slowly
    with locked(model, wait=True):
        translator = Translator(model, {"memory.recall": False}, progress)
        tokenized, manifest = translator.source_preprocessor.preprocessor.tokenized, translator.manifest
        new: dict[tuple[str, str], str] = {}
        for *sides, context in given:
            source, target = (memory_key(side, tokenized) for side in sides)
            if source and target:
                new.pop((context, source), None)
                new[context, source] = target if "\n" in source else target.replace("\n", " ")
        with refusing_damage(model):
            old = translator.corrections.pairs
        gone = new.keys() | (removed := set(map(_key, remove(old))))
        kept = [pair for pair in old if _key(pair) not in gone]
        kept += _linked(translator, new, kept)
        changed = replace(
            manifest,
            parts={name: value for name, value in manifest.parts.items() if name not in (CORRECTIONS, CORRECTION_LM)},
            weights={name: weight for name, weight in manifest.weights.items() if name not in RELATIVE_WEIGHTS},
            facts={name: fact for name, fact in manifest.facts.items() if name != PAIR_COUNT_FACT},
        )
        if kept:
            weights = with_correction_weights(changed.weights)
            changed = replace(changed, weights=weights, facts={**changed.facts, PAIR_COUNT_FACT: len(kept)})
        if kept != old:
            update_model(model, manifest, changed, _parts(translator, kept, bool(removed)) if kept else {})
        return len(new), len(kept)


def _key(pair: Correction) -> tuple[str, str]:
    return pair.context, pair.source


def _linked(translator: Translator, new: dict[tuple[str, str], str], old: Sequence[Correction]) -> list[Correction]:
    """The new pairs with word alignments. One that training would skip gets no words, so only the memory uses it."""
    source_numbers, target_numbers = (translator.folder.vocabulary(side).numbers for side in ("source", "target"))
    pairs, batch = [], old[-1].batch + 1 if old else 1
    texts = [(source, target) for (_, source), target in new.items()]
    for ((context, source), target), words in zip(new.items(), _in_words(translator, texts), strict=True):
        source_words, target_words = ((), ()) if skip_reason(*map(len, words)) else words
        edits = edits_of(translator.translate(source).words, target_words, target_numbers) if source_words else []
        pairs.append(Correction(source, target, source_words, target_words, (), batch, edits, context))
    return link_pairs(pairs, old, _associations(translator, pairs), source_numbers, target_numbers)


def _in_words(translator: Translator, pairs: Sequence[tuple[str, str]]) -> Iterable[tuple[Words, Words]]:
    preprocessor, settings = translator.source_preprocessor.preprocessor, translator.settings
    if preprocessor.tokenized:
        return [(given_words(source), given_words(target)) for source, target in pairs]
    spans = settings["faithful.verbatim"], settings["faithful.pattern"]
    source_side, target_side = (preprocessor.segmenter(side, *spans) for side in ("source", "target"))
    segments = [source_side.pair(target_side, *pair) for pair in pairs]
    known, usual = translator.folder.vocabulary("target").numbers, preprocessor.target_side.casing.usual
    for _, target in segments:
        for position, token in enumerate(target.tokens):  # a new word that begins a sentence is cased like its head
            if token.word != token.text and token.word not in known and token.text[0].isupper():
                ends = (token.word[start:] for start in range(1, len(token.word) - SHORTEST_HEAD + 1))
                if next((end in usual for end in ends if end in usual or end in known), False):
                    target.tokens[position] = token._replace(word=token.text)
    return [(source, target) for source, target, _ in with_symbols(segments, may_drop=True, rare=0)]


def _associations(translator: Translator, pairs: Sequence[Correction]) -> Associations:
    """A model of format 1 has no lexicon, so its translations show what it would link."""
    words = {word for pair in pairs for word in pair.source_words}
    if LEXICON in translator.folder.parts:
        entries = map(Lexicon(translator.folder).translations, words)
        return {w: {t: (p * q) ** 0.5 for t, p, q in found} for w, found in zip(words, entries, strict=True)}
    linked: dict[str, dict[str, float]] = {word: {} for word in words}
    for pair in (pair for pair in pairs if pair.source_words):
        for unit in (unit for each in translator.translate(pair.source, 3).alternatives for unit in each.units):
            for word in words.intersection(unit.source):
                linked[word] |= dict.fromkeys(unit.target, 0.5 / max(len(unit.source) * len(unit.target), 1))
    return linked


def _parts(translator: Translator, pairs: Sequence[Correction], afresh: bool) -> dict[str, Arrays]:
    before, numbers = translator.corrections, translator.folder.vocabulary("source").numbers
    places = {id(pair): place for place, pair in enumerate(pairs)}
    settled = [places.get(id(before.pairs[place]), -1) if place >= 0 else -1 for place in before.settled]
    first_recent = sum(place >= 0 for place in settled)
    if afresh or len(pairs) - first_recent > MOST_RECENT or len(pairs) <= MOST_RECENT or not before:
        phrases = {"phrases": _json(phrase_table(pairs, numbers))}
    else:
        kept = np.asarray(translator.folder.parts[CORRECTIONS]["phrases"])
        phrases = {
            "phrases": kept,
            "settled": _json(settled),
            "recent": _json(phrase_table(pairs, numbers, first_recent)),
        }
    return {
        CORRECTIONS: {"pairs": _json(pairs), **phrases},
        CORRECTION_LM: reward_model([pair.target_words for pair in pairs if pair.target_words], translator.folder),
    }


def _json(value: object) -> np.ndarray:
    return np.frombuffer(json.dumps(value, ensure_ascii=False, separators=(",", ":")).encode(), np.uint8)
