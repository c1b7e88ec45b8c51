"""Training, tuning and testing every system on one corpus, through one cache of stages."""

from __future__ import annotations

import contextlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from ncode.comparison.costs import TimingRunner
from ncode.comparison.outputs import MODELS, STAGES, TRANSLATIONS, check_folder, claim_folder, write_whole
from ncode.comparison.results import Run
from ncode.comparison.systems import System
from ncode.comparison.test_set import TestSet
from ncode.errors import UsageError
from ncode.execution.cache import Cache
from ncode.execution.progress import Progress
from ncode.execution.runner import Runner
from ncode.execution.runner_setup import open_runner
from ncode.settings.schema import Settings
from ncode.settings.sections import RunSettings
from ncode.storage.manifest import read_manifest
from ncode.systems.registry import (
    ADJUSTABLE,
    SHARED_SECTIONS,
    default_settings,
    find_family,
    find_system,
    is_among,
    local_settings,
)
from ncode.training.pipeline import run_training
from ncode.training.plan import Plan, TrainingFiles, make_plan, steady
from ncode.translation.translator import Translator


@dataclass(frozen=True)
class Experiment:
    systems: Sequence[System]
    test_set: TestSet
    folder: Path
    #: Each goes to the systems that have such a setting; to a trained model, if it can still be changed.
    settings: Mapping[str, object]
    seeds: int
    progress: Progress

    def run(self, files: TrainingFiles | None) -> dict[str, Sequence[Run]]:
        """Each system's runs, by its name. Whatever can be refused is refused before any training."""
        check_folder(self.folder)
        run_settings = self._checked_settings().section(RunSettings)
        given = {each.name: self.test_set.of_file(each.what) for each in self._of_kind("file")}
        for system in self._of_kind("model"):
            Translator(Path(system.what), self._model_settings(system))
        with contextlib.ExitStack() as stack:
            plans = self._plans(files and stack.enter_context(steady(files)))
            claim_folder(self.folder)
            run_settings = replace(run_settings, cache=run_settings.cache or str(self.folder / STAGES))
            runner = stack.enter_context(open_runner(self.folder / MODELS, run_settings, self.progress))
            runs: dict[str, Sequence[Run]] = {}
            for system in self.systems:
                if system.kind == "system":
                    runs[system.name] = [self._train(system, plans[system.name], n, runner) for n in range(self.seeds)]
                elif system.kind == "model":
                    runs[system.name] = [
                        self._test(Path(system.what), self._model_settings(system), system.stem, runner.cache)
                    ]
                else:
                    runs[system.name] = [given[system.name]]
            return runs

    def _of_kind(self, kind: str) -> list[System]:
        return [system for system in self.systems if system.kind == kind]

    def _checked_settings(self) -> Settings:
        """Refuses a setting that no system has."""
        if weight := next((key for key in self.settings if key.startswith("weights.")), None):
            raise UsageError(f"{weight} cannot be set here; give it to `ncode translate`, and compare the output")
        families = [find_system(system.what) for system in self._of_kind("system")]
        families += [find_family(read_manifest(Path(system.what)).family) for system in self._of_kind("model")]
        known = [Settings.defaults(SHARED_SECTIONS), *map(default_settings, families)]
        if strange := {key: value for key, value in self.settings.items() if all(key not in s.flat() for s in known)}:
            Settings({name: section for each in known for name, section in each.sections.items()}).changed(strange)
        return known[0].changed(_among(self.settings, known[0]))

    def _model_settings(self, system: System) -> dict[str, object]:
        family = find_family(read_manifest(Path(system.what)).family)
        settings = _among(self.settings, default_settings(family))
        return {key: value for key, value in settings.items() if is_among(key, (*ADJUSTABLE, *family.adjustable))}

    def _plans(self, files: TrainingFiles | None) -> dict[str, Plan]:
        plans: dict[str, Plan] = {}
        dev = None
        for system in self._of_kind("system"):
            if files is None:
                raise UsageError(f"{system.what} has to be trained; give the corpus, as to `ncode train`")
            changes = {**_among(self.settings, default_settings(find_system(system.what))), **system.settings}
            plan = make_plan(files, self.folder / MODELS / system.stem, system.what, changes, self.progress, dev)
            dev = plan.dev  # it is read once
            plans[system.name] = plan
        return plans

    def _train(self, system: System, plan: Plan, number: int, runner: Runner) -> Run:
        seed = plan.settings.seed + number
        stem = f"{system.stem}@{seed}" if number else system.stem
        self.progress.note(f"Training {system.name}" + f", tuning seed {seed}" * (self.seeds > 1))
        timing = TimingRunner(runner)
        run_training(replace(plan, output=self.folder / MODELS / stem), timing, seed)
        run = self._test(self.folder / MODELS / stem, local_settings(plan.settings), stem, runner.cache)
        return replace(run, seed=seed, costs=replace(run.costs, training_cpu_seconds=timing.seconds))

    def _test(self, model: Path, settings: Mapping[str, object], stem: str, cache: Cache) -> Run:
        run = self.test_set.of_model(model, settings, cache, self.progress)
        write_whole(self.folder / TRANSLATIONS / f"{stem}.txt", "".join(f"{line}\n" for line in run.lines))
        return run


def _among(changes: Mapping[str, object], settings: Settings) -> dict[str, object]:
    known = settings.flat()
    return {key: value for key, value in changes.items() if key in known}
