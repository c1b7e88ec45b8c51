"""Translating on a cluster. Workers open the model from shared storage, and send back results and warnings."""

from __future__ import annotations

import functools
import os
import threading
from collections.abc import Callable, Generator, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeVar

from ncode.errors import InputError
from ncode.execution.cluster import open_cluster
from ncode.execution.progress import KeptWarnings
from ncode.execution.streaming import in_batches
from ncode.settings.sections import RunSettings
from ncode.storage.folder import PREPROCESSOR
from ncode.storage.manifest import Manifest
from ncode.systems.registry import carried_files
from ncode.translation.translator import Translator

Item = TypeVar("Item")
Result = TypeVar("Result")
WORKER_BATCH = 256
_OPENING = threading.Lock()


@dataclass(frozen=True)
class _Job:
    name: bytes
    path: Path = field(compare=False)
    changes: Mapping[str, object] = field(compare=False)
    manifest: Manifest = field(compare=False)
    work: Callable[[Translator, list[Any]], Iterable[Any]] = field(compare=False)

    def __call__(self, batch: list[Any]) -> Iterator[tuple[Any, list[str]]]:
        with _OPENING:
            translator, warnings = _opened(self)
        return ((result, warnings.messages) for result in self.work(translator, batch))


@functools.lru_cache(1)
def _opened(job: _Job) -> tuple[Translator, KeptWarnings]:
    """A worker opens the model once, however many batches it gets."""
    translator = Translator(job.path, job.changes, warnings := KeptWarnings())
    if translator.manifest != job.manifest:
        raise InputError(job.path, None, "the model was replaced in the meantime", "run the same command again")
    return translator, warnings


def on_cluster(
    translator: Translator, work: Callable[[Translator, list[Item]], Iterable[Result]], items: Iterable[Item]
) -> Generator[Result]:
    seen = translator.folder.files[PREPROCESSOR].path
    changes = translator.changes | carried_files(translator.settings)
    job = _Job(os.urandom(16), seen.parent, changes, translator.manifest, work)
    told: set[str] = set()
    with open_cluster(translator.settings.section(RunSettings), translator.progress) as cluster:
        cluster.check_workers(seen)
        for result, warnings in in_batches(cluster.submit, job, items, cluster.threads, WORKER_BATCH):
            for warning in sorted(set(warnings) - told):
                told.add(warning)
                translator.progress.warn(warning)
            yield result
