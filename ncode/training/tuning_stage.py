"""Tuning as stages: each round's decoding is sharded and cached, so it can run on a cluster and be resumed."""

from __future__ import annotations

import threading
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import ClassVar

from ncode.corpus.bitext import Arrays
from ncode.decoder.engine import Engine
from ncode.execution.fingerprint import fingerprint
from ncode.execution.runner import Runner, Stored
from ncode.lattice.lattice import Lattice
from ncode.settings.schema import Settings
from ncode.storage.folder import Folder
from ncode.systems.family import ModelFolder
from ncode.systems.registry import carried_files
from ncode.text.sentence import Sentence
from ncode.training.tuning_files import TuningItem
from ncode.translation.source import SourcePreprocessor
from ncode.tuning.candidates import decode_candidates
from ncode.tuning.loop import Round, tune
from ncode.tuning.settings import TuningSettings

STAGE = "tuning"
SHARD_SENTENCES = 50


@dataclass(frozen=True)
class TuningSet:
    sources: Sequence[Sentence | Lattice]
    references: Sequence[Sequence[tuple[str, ...]]]


@dataclass(frozen=True)
class EngineFactory:
    """How any process makes the engine. Each keeps the last one that it made."""

    load: Callable[[ModelFolder, Settings, Mapping[str, float]], Engine]
    path: Path = field(compare=False)
    parts: Mapping[str, Stored]
    settings: Settings

    _made: ClassVar[list[tuple[EngineFactory, Engine]]] = []
    _lock: ClassVar[threading.Lock] = threading.Lock()

    def engine(self) -> Engine:
        with self._lock:
            if not any((made.parts, made.settings) == (self.parts, self.settings) for made, _ in self._made):
                self._made[:] = [(self, self.load(Folder(self.path, self.parts), self.settings, {}))]
            return self._made[0][1]

    def forget(self) -> None:
        with self._lock:
            self._made.clear()


@dataclass(frozen=True)
class _Shard:
    sources: Sequence[Sentence | Lattice] = field(compare=False)
    digest: str  # worked out once, not in every round


def for_workers(settings: Settings) -> Settings:
    needed = Settings({name: section for name, section in settings.sections.items() if name not in ("run", "glossary")})
    return needed.changed(carried_files(needed))


def prepare_tuning_set(
    items: Sequence[TuningItem], source_preprocessor: SourcePreprocessor, runner: Runner
) -> TuningSet:
    """What would be translated in chunks is left out."""
    source_preprocessor.parse_ahead(item.source for item in items)
    prepared = [(source_preprocessor.prepare(item.source), item.references) for item in items]
    kept = [(source_preprocessor.whole(each), references) for each, references in prepared if not each.is_long]
    if len(kept) < len(prepared):
        runner.progress.note(f"{len(prepared) - len(kept):,} tuning sentences are too long and were left out.")
    target = source_preprocessor.reference
    return TuningSet([source for source, _ in kept], [list(map(target, references)) for _, references in kept])


def tune_weights(
    runner: Runner, factory: EngineFactory, weights: Mapping[str, float], tuning_set: TuningSet, seed: int
) -> tuple[Mapping[str, float], str | None]:
    """The best weights, starting from these or the defaults; and how they did, if they were tuned at all."""
    settings, sources = factory.settings.section(TuningSettings), tuning_set.sources
    batches = (sources[start : start + SHARD_SENTENCES] for start in range(0, len(sources), SHARD_SENTENCES))
    shards = [_Shard(batch, fingerprint(batch)) for batch in batches]
    waited = 0.0

    def decode(innermost: bool, trial: dict[str, float]) -> list[Arrays]:
        nonlocal waited
        start = time.thread_time()
        results = runner.map(STAGE, _decode_shard, shards, factory, innermost, trial, settings.nbest)
        waited += time.thread_time() - start
        return [result.load() for result in results]

    def report(done: Round) -> None:
        runner.progress.note(f"Tuning round {done.number}: {settings.metric.upper()} {done.score:.2f}")

    try:
        start, engine = time.thread_time(), factory.engine().with_weights(weights)
        if not sources or not settings.rounds:
            return engine.weights, None
        fit = partial(tune, sources=sources, references=tuning_set.references, settings=settings, seed=seed)
        if engine.writes_freely:
            runner.progress.note("The lattice's weights are tuned first, and then those of the whole system.")
            engine = engine.with_weights(fit(engine.innermost(), decode=partial(decode, True), progress=report).weights)
        tuned = fit(engine, decode=partial(decode, False), progress=report)
    finally:
        factory.forget()
    runner.charge(STAGE, time.thread_time() - start - waited)
    if tuned.warning:
        runner.progress.warn(tuned.warning)
        return tuned.weights, None
    return tuned.weights, f"{settings.metric.upper()} {tuned.score:.2f} on {len(sources):,} sentences"


def _decode_shard(
    shard: _Shard, factory: EngineFactory, innermost: bool, weights: dict[str, float], nbest: int
) -> Arrays:
    engine = factory.engine().innermost() if innermost else factory.engine()
    return decode_candidates(engine.with_weights(weights), shard.sources, nbest)
