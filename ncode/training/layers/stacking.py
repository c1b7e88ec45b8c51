"""`ncode train --base`: the user's own pairs as a layer on a trained model, and weights that are tuned for both."""

from __future__ import annotations

import os
from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path
from random import Random

from ncode.corpus.vocabulary import RESERVED, Vocabulary
from ncode.errors import InputError, UsageError
from ncode.execution.progress import Progress
from ncode.execution.runner import Runner, Stored
from ncode.execution.runner_setup import open_runner
from ncode.formats.pairs import MAX_RATIO, MAX_TRAINING_WORDS, Pair
from ncode.io.streams import FilePath, name_of
from ncode.settings.sections import RunSettings
from ncode.storage.folder import CONFIDENCE, GLOSSARY, LAYER, LAYER_LM, PREPROCESSOR, without_corrections
from ncode.storage.locking import locked
from ncode.storage.memory import memory_key
from ncode.storage.saving import save_model
from ncode.systems.registry import ALSO_IN_TUNING, DEFAULT_SYSTEM, kept_settings
from ncode.text.segmenter import Item
from ncode.text.sentence import text_of
from ncode.training import raw_shards
from ncode.training.dev_split import FEWEST, SHARE
from ncode.training.encode_corpus import as_part
from ncode.training.layers.aligning import align
from ncode.training.layers.cutting import Cutter
from ncode.training.layers.house_style import in_house_style
from ncode.training.layers.parts import layer_parts
from ncode.training.layers.tuning import Fold, tune_folds
from ncode.training.memory_stage import recall_arrays
from ncode.training.pipeline import UNTUNED, Summary, glossary_part
from ncode.training.plan import Plan, TrainingFiles, checked_plan, steady
from ncode.training.tuning_files import TuningItem
from ncode.translation.translator import Translator

MOST_FOLDS = 4
_ALSO_ON_A_BASE = (*ALSO_IN_TUNING, "training.set_aside", "text.target_lang")


def train_on_base(
    files: TrainingFiles,
    base: FilePath,
    output: FilePath,
    system: str,
    changes: Mapping[str, object],
    progress: Progress,
) -> Summary:
    if files.alignment or files.mono or files.lm:
        raise UsageError("--alignment, --mono and --lm cannot be given with --base; give them when the base is trained")
    if weights := [key for key in changes if key.startswith("weights.")]:
        raise UsageError(f"{weights[0]} is found by tuning; change it in `ncode tune` or `ncode translate`")
    if os.path.exists(base) and os.path.exists(output) and os.path.samefile(base, output):
        raise UsageError("the new model would replace its base; give -o another folder")
    below = Translator(Path(base), changes, progress, _ALSO_ON_A_BASE, files.encoding)
    if system not in (DEFAULT_SYSTEM, below.manifest.system):
        raise UsageError(f"a model on this base has its system, {below.manifest.system}; choose no other")
    if below.source_preprocessor.preprocessor.characters:
        raise UsageError("a model of characters cannot be a base; train on all the pairs together")
    with steady(files) as regular_files, locked(Path(output)):
        plan = checked_plan(regular_files, output, below.manifest.system, below.family, below.settings, progress)
        with open_runner(plan.output, plan.settings.section(RunSettings), progress) as runner:
            return _stack(plan, below, runner)


def _stack(plan: Plan, below: Translator, runner: Runner) -> Summary:
    raw = runner.stream("reading", raw_shards.read_parallel, plan.pairs, plan.settings["training.shard_pairs"])
    preprocessor = below.source_preprocessor.preprocessor
    pairs = [(pair.source, pair.target) for shard in raw for pair in raw_shards.unpack(shard.load())]
    keys = [memory_key(text_of(source), preprocessor.tokenized) for source, _ in pairs]
    # What the base has learnt joins the layer, unless the user's own pairs translate it too.
    own_count, outvoted = len(pairs), set(keys)
    if learnt := [each for each in below.corrections.pairs if each.source not in outvoted]:
        pairs += [each[:2] for each in learnt]
        raw.append(runner.store(raw_shards.pack([Pair(0, *each[:2], context=each.context) for each in learnt])))

    files = without_corrections(below.folder.files)
    targets = Vocabulary(below.opened_with(files).engine.target_words[RESERVED:])
    known, number = len(targets), 1 + len(below.folder.own_memories)
    with runner.timing("tokenising"):
        if not preprocessor.tokenized:
            preprocessor = in_house_style(preprocessor, pairs, plan.settings)
            text = {**files[PREPROCESSOR].load(), **as_part(preprocessor)}
            files[PREPROCESSOR] = runner.store(text)
        cutter = Cutter(preprocessor, plan.settings, frozenset(targets.numbers))
        sentences = cutter.cut(pairs, into_sentences=True)
    if not any(each.number < own_count for each in sentences):
        remedy = f"give pairs of 1 to {MAX_TRAINING_WORDS} words, neither side over {MAX_RATIO} times the other"
        raise InputError(name_of(plan.files.source), None, "it holds no pair to learn from", remedy)
    with runner.timing("word alignment"):
        sentences = align(sentences, below, plan.settings.seed)
    memory = recall_arrays(runner, raw, preprocessor.tokenized)

    def parts(left_out: set[str]) -> dict[str, Stored]:
        with runner.timing("layer"):
            kept = [each for each in sentences if each.number >= own_count or keys[each.number] not in left_out]
            layer, lm = layer_parts(kept, targets, known, below)
            own = {f"{LAYER}_{number}": {**layer, **memory}, f"{LAYER_LM}_{number}": lm}
            return files | {name: runner.store(arrays) for name, arrays in own.items()}

    whole = parts(set())  # this comes first, so that all folds number the new words alike
    usable = {keys[each.number]: pairs[each.number] for each in sentences if each.number < own_count}
    folds = [*([Fold(whole, plan.dev)] if plan.dev else []), *_folds(usable, plan, parts)]
    weights, tuning, confidence = tune_folds(folds, below, cutter, runner)
    whole |= {CONFIDENCE: confidence} if confidence else {}
    whole |= {GLOSSARY: glossary_part(runner, plan.glossary)} if plan.glossary else {}
    facts = {name: fact for name, fact in below.manifest.facts.items() if name not in ("learnt pairs", "tuning")}
    own_facts = {"own pairs": facts.get("own pairs", 0) + own_count, "tuning": tuning or UNTUNED}
    settings = kept_settings(plan.settings)
    save_model(
        plan.output,
        replace(below.manifest, settings=settings, weights=weights, parts={}, facts=facts | own_facts),
        whole,
    )
    return Summary({"direction": plan.direction, **own_facts} if plan.direction else own_facts, dict(runner.costs))


def _folds(
    pairs: Mapping[str, tuple[Item, Item]], plan: Plan, parts: Callable[[set[str]], dict[str, Stored]]
) -> list[Fold]:
    """Cross-validation: a small memory can spare few pairs at a time, so several shares are set aside in turn."""
    wanted = plan.settings["training.set_aside"] * 2 if plan.settings["tuning.rounds"] else 0
    size = min(len(pairs) // SHARE, wanted)
    if not size or size * MOST_FOLDS < FEWEST:
        return []
    keys = Random(plan.settings.seed).sample(list(pairs), min(wanted, size * MOST_FOLDS))
    shares = raw_shards.batches(keys, size)
    return [Fold(parts(set(share)), [TuningItem(pairs[k][0], [pairs[k][1]]) for k in share]) for share in shares]
