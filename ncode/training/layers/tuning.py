"""Tuning a model with a new layer, on several sets of sentences, each with a layer that lacks its own."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from ncode.execution.runner import Runner, Stored
from ncode.lattice.lattice import Lattice
from ncode.storage.folder import without_corrections
from ncode.training.calibration import calibrate
from ncode.training.layers.cutting import Cutter
from ncode.training.tuning_files import TuningItem
from ncode.training.tuning_stage import STAGE, EngineFactory, TuningSet, for_workers
from ncode.translation.translator import Translator
from ncode.tuning.candidates import Candidates, decode_candidates
from ncode.tuning.loop import Round, tune
from ncode.tuning.settings import TuningSettings

NETWORK_SENTENCES = 200  # that a slow network translates to calibrate the confidence


class Fold(NamedTuple):
    parts: Mapping[str, Stored]
    items: Sequence[TuningItem]


def tune_folds(
    folds: Sequence[Fold], below: Translator, cutter: Cutter, runner: Runner
) -> tuple[Mapping[str, float], str | None, Stored | None]:
    """The weights, how they did if they were tuned, and the part for confidence.

    A network's weights stay as they are: it follows the lattice, and tuning it takes minutes.
    """
    settings, start = below.settings.section(TuningSettings), without_corrections(below.manifest.weights)
    if not folds or not settings.rounds:
        return start, None, None

    def decode(weights: dict[str, float]) -> list[Candidates]:
        pairs = zip(engines, sets, strict=True)
        return [decode_candidates(engine.with_weights(weights), each.sources, settings.nbest) for engine, each in pairs]

    def report(done: Round) -> None:
        runner.progress.note(f"Tuning round {done.number}: {settings.metric.upper()} {done.score:.2f}")

    with runner.timing(STAGE):
        translators = [below.opened_with(fold.parts) for fold in folds]
        engines = [translator.engine.innermost() for translator in translators]
        sets = [_tuning_set(fold.items, each, cutter) for fold, each in zip(folds, translators, strict=True)]
        sources, references = [s for each in sets for s in each.sources], [r for each in sets for r in each.references]
        if not sources:
            return start, None, None
        tuned = tune(
            engines[0], sources, references, settings, seed=below.settings.seed, decode=decode, progress=report
        )
    if tuned.warning:
        runner.progress.warn(tuned.warning)
        return start, None, None
    weights = {**start, **tuned.weights}
    factory = EngineFactory(below.family.load, below.folder.path, folds[0].parts, for_workers(below.settings))
    most = NETWORK_SENTENCES if below.engine.writes_freely else None
    sample = TuningSet(sets[0].sources[:most], sets[0].references[:most])
    confidence = calibrate(runner, factory, weights, sample, translators[0].vocabulary)
    return weights, f"{settings.metric.upper()} {tuned.score:.2f} on {len(sources):,} sentences", confidence


def _tuning_set(items: Sequence[TuningItem], translator: Translator, cutter: Cutter) -> TuningSet:
    """What would be translated in chunks is left out."""
    translator.source_preprocessor.parse_ahead(item.source for item in items)
    sources, references = [], []
    for item in items:
        if not (prepared := translator.source_preprocessor.prepare(item.source)).is_long:
            sources.append(translator.source_preprocessor.whole(prepared))
            text = "" if isinstance(item.source, Lattice) else item.source
            references.append([cutter.reference(text, reference) for reference in item.references])
    return TuningSet(sources, references)
