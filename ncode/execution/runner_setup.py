"""Where a training or a tuning does its work: a cache of stages, and threads or a cluster."""

from __future__ import annotations

import contextlib
import re
from collections.abc import Iterator
from pathlib import Path

from ncode.errors import InputError, NcodeError
from ncode.execution.cluster import open_cluster
from ncode.execution.progress import Progress
from ncode.execution.runner import Runner
from ncode.execution.tasks import LocalExecutor
from ncode.settings.sections import RunSettings
from ncode.storage.locking import locked

CACHE_FILE = re.compile(r"[0-9a-f]{16}\.arrays|[0-9a-f]{32}\.(stage|draft)")
WORTH_KEEPING = 10  # CPU seconds; a refusal after less work leaves no cache behind


@contextlib.contextmanager
def open_runner(model: Path, settings: RunSettings, progress: Progress) -> Iterator[Runner]:
    """The cache outlives a failure, so that the same command goes on where it stopped.

    A model's own cache serves one run at a time, since that run removes it. One named by `run.cache` may be shared.
    """
    model = model.resolve()
    folder = Path(settings.cache).expanduser() if settings.cache else model.with_name(f"{model.name}.stages")
    if folder.resolve().is_relative_to(model):
        raise InputError(folder, None, "the cache would lie inside the model", "set run.cache to another folder")
    is_new = _make_folder(folder) and not settings.cache
    runner = None
    with contextlib.nullcontext() if settings.cache else locked(folder):
        try:
            with _open(folder, settings, progress) as runner:
                yield runner
        except NcodeError:
            if is_new and (runner is None or sum(cost.seconds for cost in runner.costs.values()) < WORTH_KEEPING):
                _remove_cache(folder)
            raise
        if not settings.cache:
            _remove_cache(folder)


@contextlib.contextmanager
def _open(folder: Path, settings: RunSettings, progress: Progress) -> Iterator[Runner]:
    memory = int(settings.memory * 2**30)
    if settings.workers or settings.scheduler:
        with open_cluster(settings, progress) as cluster:
            runner = Runner(folder, cluster, progress, memory // (settings.workers or 1))
            cluster.check_workers(runner.store({}).path)
            yield runner
    else:
        with contextlib.closing(LocalExecutor(settings.thread_count, memory)) as executor:
            yield Runner(folder, executor, progress, memory // settings.thread_count)


def _make_folder(folder: Path) -> bool:
    """Whether it had to be made."""
    if folder.is_dir():
        return False
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        cause = f"the stage cache cannot be made here ({str(error.strerror).lower()})"
        raise InputError(folder, None, cause, "set run.cache to another folder") from None
    return True


def _remove_cache(folder: Path) -> None:
    with contextlib.suppress(OSError):  # whatever else someone keeps there stays, and so does the folder
        for path in folder.iterdir():
            if CACHE_FILE.fullmatch(path.name):
                path.unlink()
        folder.rmdir()
