"""`ncode learn`: adding corrected pairs to a saved model's top layer, and removing them."""

from __future__ import annotations

import json
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from ncode.corpus.bitext import Arrays
from ncode.corpus.vocabulary import RESERVED, Vocabulary
from ncode.decoder.decoding import decode
from ncode.execution.progress import Progress
from ncode.storage.corrections import Correction, as_aligned
from ncode.storage.folder import CORRECTION_LM, CORRECTIONS, refusing_damage, without_corrections
from ncode.storage.locking import locked
from ncode.storage.memory import memory_key
from ncode.storage.saving import update_model
from ncode.training.layers.aligning import STEM, align
from ncode.training.layers.cutting import Cutter
from ncode.training.layers.parts import layer_parts
from ncode.translation.translator import Translator

PAIR_COUNT_FACT = "learnt pairs"
FUNCTION_WORD_RANK = 50  # the short words among so many commonest ones carry no content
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
                new[context, source] = target
        with refusing_damage(model):
            old = translator.corrections.pairs
        gone = new.keys() | set(map(_key, remove(old)))
        kept = [pair for pair in old if _key(pair) not in gone]
        layers, words = translator.folder.layers, translator.engine.target_words
        learnt_words = sum(len(layer.target_words) for layer in layers if layer.is_corrections)
        targets = Vocabulary(words[RESERVED : len(words) - learnt_words])
        kept += _aligned(translator, new, kept[-1].batch + 1 if kept else 1, targets.numbers)
        facts = {name: fact for name, fact in manifest.facts.items() if name != PAIR_COUNT_FACT}
        changed = replace(
            manifest,
            parts=without_corrections(manifest.parts),
            weights=without_corrections(manifest.weights),
            facts=facts | {PAIR_COUNT_FACT: len(kept)} if kept else facts,
        )
        if kept != old:
            update_model(model, manifest, changed, _parts(kept, targets, translator) if kept else {})
        return len(new), len(kept)


def _key(pair: Correction) -> tuple[str, str]:
    return pair.context, pair.source


def _aligned(
    translator: Translator, new: Mapping[tuple[str, str], str], batch: int, targets: Mapping[str, int]
) -> list[Correction]:
    """A pair that gets no words, such as one for a model of characters, is only recalled."""
    pairs = [Correction(source, target, (), (), (), batch, (), context) for (context, source), target in new.items()]
    if (preprocessor := translator.source_preprocessor.preprocessor).characters:
        return pairs
    cut = Cutter(preprocessor, translator.settings, targets).cut((pair[:2] for pair in pairs), into_sentences=False)
    for number, source, target, links, spellings, _ in align(cut, translator, translator.settings.seed):
        draft = decode(translator.engine.innermost(), translator.search_input(pairs[number].source))
        edits = _edits(draft.words, target, targets)
        pairs[number] = pairs[number]._replace(
            source_words=source, target_words=target, links=links, edits=edits, spellings=spellings
        )
    return pairs


def _edits(old: Sequence[str], new: Sequence[str], numbers: Mapping[str, int]) -> list[int]:
    """The places of a correction's new word, if it plainly stands for one word of the model's translation."""

    def is_content(word: str) -> bool:
        return word[0].isalpha() and (len(word) > STEM or not 0 < numbers.get(word, 0) <= FUNCTION_WORD_RANK)

    before, after = ({word.lower()[:STEM] for word in words if is_content(word)} for words in (old, new))
    is_plain = len(before - after) == len(after - before) == 1
    return [place for place, word in enumerate(new) if is_plain and word.lower()[:STEM] in after - before]


def _parts(pairs: Sequence[Correction], targets: Vocabulary, translator: Translator) -> dict[str, Arrays]:
    listed = {"pairs": np.frombuffer(json.dumps(pairs, ensure_ascii=False, separators=(",", ":")).encode(), np.uint8)}
    if not (aligned := list(as_aligned(pairs))):
        return {CORRECTIONS: listed}
    layer, lm = layer_parts(aligned, targets, len(targets), translator)
    return {CORRECTIONS: {**layer, **listed}, CORRECTION_LM: lm}
