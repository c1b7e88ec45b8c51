"""What a training would have cost alone, although stages that it shares with others come from the cache."""

from __future__ import annotations

import contextlib
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path

from ncode.corpus.bitext import Arrays
from ncode.execution.fingerprint import fingerprint
from ncode.execution.runner import Runner, Stored
from ncode.execution.tasks import Task

TIMING_LOG = "seconds.log"


class TimingRunner(Runner):
    """Works like `runner`, for one training. A log in the cache holds the CPU seconds that each task once took."""

    def __init__(self, runner: Runner) -> None:
        super().__init__(runner.cache.folder, self, runner.progress, runner.memory)
        self._inner = runner.executor
        self._log = runner.cache.folder / TIMING_LOG
        self._earlier = _read_log(self._log)
        self._run: set[str] = set()
        self._reused: set[str] = set()

    @property
    def seconds(self) -> float:
        spent = sum(cost.seconds for cost in self.costs.values())
        return spent + sum(self._earlier.get(key, 0) for key in self._reused - self._run)

    def execute(self, tasks: Sequence[Task]) -> Iterator[tuple[Stored, float | None]]:
        for task, (stored, seconds) in zip(tasks, self._inner.execute(tasks), strict=True):
            self._record(task.key, seconds)
            yield stored, seconds

    def stream(self, name: str, function: Callable[..., Iterable[Arrays]], *arguments: object) -> list[Stored]:
        key, start = fingerprint(function, arguments), time.thread_time()
        cached = self.cache.recall(key)
        shards = super().stream(name, function, *arguments)
        self._record(key, None if cached else time.thread_time() - start)
        return shards

    def _record(self, key: str, seconds: float | None) -> None:
        if seconds is None:
            self._reused.add(key)
            return
        self._run.add(key)
        with self._log.open("a", encoding="ascii") as file:
            file.write(f"{key} {seconds:.4f}\n")


def _read_log(path: Path) -> dict[str, float]:
    entries = {}
    for line in path.read_text("ascii", errors="replace").splitlines() if path.exists() else ():
        with contextlib.suppress(ValueError):  # cut short by a kill or a full disk
            key, seconds = line.split()
            entries[key] = float(seconds)
    return entries
