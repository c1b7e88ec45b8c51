"""Training from end to end, and tuning a trained model again."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from pkgutil import resolve_name

import numpy as np

from ncode.corpus.vocabulary import Vocabulary
from ncode.execution.progress import Progress
from ncode.execution.runner import Runner, StageCost, Stored
from ncode.execution.runner_setup import open_runner
from ncode.io.streams import FilePath, check_encoding
from ncode.lm.model import fallback_orders
from ncode.settings.sections import RunSettings, TextSettings, TrainingSettings
from ncode.storage.array_file import map_views
from ncode.storage.folder import (
    CONFIDENCE,
    GLOSSARY,
    LEXICON,
    MEMORY,
    PREPROCESSOR,
    TARGET_LM,
    VOCABULARIES,
    Folder,
    without_corrections,
)
from ncode.storage.locking import locked
from ncode.storage.manifest import Manifest
from ncode.storage.saving import check_output, save_model, update_model
from ncode.systems.family import EVIDENCE, source_vocabulary
from ncode.systems.registry import ALSO_IN_TUNING, kept_settings
from ncode.text.sentence import Sentence
from ncode.training.calibration import calibrate
from ncode.training.corpus import Corpus, Trainer
from ncode.training.corpus_warnings import corpus_warnings
from ncode.training.dev_split import split_dev
from ncode.training.guessing.stages import guess_parts
from ncode.training.memory_stage import memory_part
from ncode.training.plan import Plan, TrainingFiles, make_plan, steady
from ncode.training.preparation import Prepared, prepare
from ncode.training.stages import link_lexicon, translations_of
from ncode.training.target_models import further_models, target_model
from ncode.training.tuning_files import TuningFiles, read_tuning_set
from ncode.training.tuning_stage import EngineFactory, TuningSet, for_workers, prepare_tuning_set, tune_weights
from ncode.translation.glossary import Glossary
from ncode.translation.guessing.guesser import Guesser
from ncode.translation.source import SourcePreprocessor
from ncode.translation.translator import Translator
from ncode.tuning.settings import TuningSettings

UNTUNED = "none; the weights are the defaults"


@dataclass(frozen=True)
class Summary:
    facts: Mapping[str, object]
    costs: Mapping[str, StageCost]


def train_model(
    files: TrainingFiles, output: FilePath, system: str, changes: Mapping[str, object], progress: Progress
) -> Summary:
    with steady(files) as regular_files, locked(Path(output)):
        plan = make_plan(regular_files, output, system, changes, progress)
        with open_runner(plan.output, plan.settings.section(RunSettings), progress) as runner:
            return run_training(plan, runner)


def run_training(plan: Plan, runner: Runner, tuning_seed: int | None = None) -> Summary:
    """Train, tune and write the model. The runner's cache is left as it is."""
    prepared = prepare(runner, plan)
    _tell_about_text(prepared, plan.settings.section(TextSettings), runner.progress)
    for warning in corpus_warnings(prepared.corpus.shards, plan.pairs):
        runner.progress.warn(warning)
    shared = {VOCABULARIES: prepared.words, PREPROCESSOR: prepared.text, EVIDENCE: prepared.evidence}
    links = link_lexicon(runner, prepared.corpus.shards, len(prepared.corpus.source), len(prepared.corpus.target))
    shared |= further_models(runner, plan, prepared) | {LEXICON: translations_of(runner, links)}
    corpus, tuning_set = _tuning_set(plan, prepared, prepared.corpus.source, runner)
    parts = shared | _train_parts(plan, replace(corpus, dev=tuning_set), runner)
    if plan.dev and len(known := source_vocabulary(plan.family, Folder(plan.output, parts))) > len(corpus.source):
        _, tuning_set = _tuning_set(plan, prepared, known, runner)
    seed = plan.settings.seed if tuning_seed is None else tuning_seed
    factory = EngineFactory(plan.family.load, plan.output, parts, for_workers(plan.settings))
    weights, tuning = tune_weights(runner, factory, {}, tuning_set, seed)
    confidence = calibrate(runner, factory, weights, tuning_set, corpus.source)
    if corpus.pairs < prepared.corpus.pairs <= plan.settings["training.retrain_up_to"]:
        corpus = replace(prepared.corpus, earlier_parts=parts)
        parts = shared | _train_parts(plan, corpus, runner)
    parts |= _remembered(plan, prepared, runner) | ({CONFIDENCE: confidence} if confidence else {})
    if set(fallback_orders(parts[TARGET_LM].load())) - {1}:
        runner.progress.note("The target text is too small or too even to estimate discounts; fall-back ones are used.")
    facts = {**_facts(prepared, corpus), "tuning": tuning or UNTUNED}
    save_model(
        plan.output, Manifest(plan.family.name, plan.system, kept_settings(plan.settings), weights, {}, facts), parts
    )
    return Summary({"direction": plan.direction, **facts} if plan.direction else facts, dict(runner.costs))


def tune_model(
    model: Path, files: TuningFiles, encoding: str | None, changes: Mapping[str, object], progress: Progress
) -> Summary:
    """Starts from the model's weights. Changed settings are kept with the weights that were tuned for them."""
    with locked(model):
        return _tune_model(model, files, encoding, changes, progress)


def _tune_model(
    model: Path, files: TuningFiles, encoding: str | None, changes: Mapping[str, object], progress: Progress
) -> Summary:
    translator = Translator(model, changes, progress, also_adjustable=ALSO_IN_TUNING)
    settings, manifest = translator.settings, translator.manifest
    if not settings["tuning.rounds"] and "tuning.rounds" not in changes:  # it only put tuning off in training
        settings = settings.changed({"tuning.rounds": TuningSettings().rounds})
    check_encoding(encoding)
    check_output(model)
    items = read_tuning_set(files, encoding, progress, settings)
    trained = without_corrections(translator.folder.files)
    plain = translator.opened_with(trained) if translator.corrections else translator
    factory = EngineFactory(translator.family.load, model, trained, for_workers(settings))
    with open_runner(model, settings.section(RunSettings), progress) as runner:
        tuning_set = prepare_tuning_set(items, plain.source_preprocessor, runner)
        start = {name: translator.engine.weights[name] for name in plain.engine.weights}
        weights, tuning = tune_weights(runner, factory, start, tuning_set, settings.seed)
        confidence = calibrate(runner, factory, weights, tuning_set, plain.vocabulary)
        facts = {**manifest.facts, "tuning": tuning} if tuning else manifest.facts
        kept = kept_settings(settings) | {"training.seed": manifest.settings.get("training.seed", settings.seed)}
        tuned = replace(manifest, settings=kept, weights={**manifest.weights, **weights}, facts=facts)
        update_model(model, manifest, tuned, {CONFIDENCE: confidence.load()} if confidence else {})
        return Summary({"tuning": tuning or "none; the weights are as they were"}, dict(runner.costs))


def _train_parts(plan: Plan, corpus: Corpus, runner: Runner) -> dict[str, Stored]:
    train: Trainer = resolve_name(plan.family.trainer)
    own, shared = runner.together(
        lambda: train(corpus, plan.settings, runner),
        lambda: {TARGET_LM: target_model(runner, corpus, plan.settings)},
    )
    if taken := own.keys() & {VOCABULARIES, PREPROCESSOR, EVIDENCE, TARGET_LM}:
        raise ValueError(f"a family cannot call a part {min(taken)!r}")
    return {**own, **shared, **guess_parts(runner, corpus, plan.settings)}


def _remembered(plan: Plan, prepared: Prepared, runner: Runner) -> dict[str, Stored]:
    """They join the model only now, so that they cannot flatter tuning."""
    parts = {}
    if plan.settings["memory.keep"]:
        parts[MEMORY] = memory_part(runner, prepared.raw, prepared.corpus, plan.settings["text.tokenized"])
    if plan.glossary:
        parts[GLOSSARY] = glossary_part(runner, plan.glossary)
    return parts


def glossary_part(runner: Runner, glossary: Glossary) -> Stored:
    return runner.store({"entries": np.frombuffer(glossary.to_bytes(), np.uint8)})


def _tuning_set(plan: Plan, prepared: Prepared, known: Vocabulary, runner: Runner) -> tuple[Corpus, TuningSet]:
    """The corpus that is left to train on, and the sentences to tune on."""
    corpus, sources, references = _dev_split(plan, prepared.corpus, runner)
    wants_parses = bool(_annotation(corpus)) and plan.family.reads_parses(plan.settings)
    guesses = {name: map_views(part.path) for name, part in guess_parts(runner, corpus, plan.settings).items()}
    guessers = Guesser.of(guesses, corpus.source, corpus.target.words, plan.settings)
    source_preprocessor = SourcePreprocessor(
        prepared.preprocessor, known, plan.settings, wants_parses, runner.progress.warn, guessers
    )
    if plan.dev is not None:
        return corpus, prepare_tuning_set(plan.dev, source_preprocessor, runner)
    return corpus, TuningSet(list(map(source_preprocessor.marked, sources)), references)


def _dev_split(
    plan: Plan, corpus: Corpus, runner: Runner
) -> tuple[Corpus, list[Sentence], list[list[tuple[str, ...]]]]:
    training = plan.settings.section(TrainingSettings)
    if plan.dev is None and training.set_aside and plan.settings["tuning.rounds"]:
        if split := split_dev(runner, corpus, training.set_aside, training.seed, plan.pairs.is_lexicon):
            runner.progress.note(f"{len(split[1]):,} pairs are set aside for tuning.")
            return split
        runner.progress.note(
            "There are too few different pairs to set some aside for tuning; default weights are used."
        )
    return corpus, [], []


def _tell_about_text(prepared: Prepared, text: TextSettings, progress: Progress) -> None:
    for side in ("source", "target"):
        if text.stanza_language(side):
            progress.note(f"The {side} was {'tagged' if text.tokenized else 'cut, tagged'} and parsed by Stanza.")
    for note in prepared.preprocessor.notes():
        progress.note(note)


def _annotation(corpus: Corpus) -> str:
    return "parses" if corpus.inputs.source_parsed else "tags" if corpus.inputs.source_tagged else ""


def _facts(prepared: Prepared, corpus: Corpus) -> dict[str, object]:
    skipped = ", ".join(f"{count:,} {reason}" for reason, count in prepared.skipped.items())
    facts = {"training pairs": corpus.pairs, "skipped pairs": skipped, "source annotation": _annotation(corpus)}
    return {name: fact for name, fact in facts.items() if fact}
