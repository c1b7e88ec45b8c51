"""Runs the stages of training, here or on a cluster, and never one whose result is already in the cache.

A stage is a module-level function that returns `Arrays`. Its arguments are plain values, frozen dataclasses, arrays,
vocabularies, paths of files (which count by their contents), other such functions, and `Stored` results. The last
reach it, inside lists, tuples and dicts too, as read-only memory-mapped `Arrays`.
"""

from __future__ import annotations

import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from threading import Lock
from typing import TypeVar

import numpy as np

from ncode.corpus.bitext import Arrays
from ncode.corpus.table import Table
from ncode.execution.cache import Cache
from ncode.execution.counting import count_shard, merge_partition, partition_count
from ncode.execution.fingerprint import fingerprint
from ncode.execution.progress import Progress
from ncode.execution.tasks import GROWTH, Executor, LocalExecutor, Task, side_by_side
from ncode.storage.stored import Stored

__all__ = ["Runner", "StageCost", "Stored"]

T = TypeVar("T")


@dataclass(frozen=True)
class StageCost:
    seconds: float = 0.0
    tasks_run: int = 0
    tasks_cached: int = 0


class Runner:
    """`memory` is the number of bytes that one task should stay within. Results must never depend on it."""

    def __init__(
        self,
        folder: Path,
        executor: Executor | None = None,
        progress: Progress | None = None,
        memory: int = 2 << 30,
    ) -> None:
        folder.mkdir(parents=True, exist_ok=True)
        self.cache = Cache(folder.absolute())
        self.executor = executor or LocalExecutor()
        self.progress = progress or Progress()
        self.memory = memory
        self.costs: dict[str, StageCost] = {}
        self._computed: set[str] = set()  # the keys of the tasks that this runner has run
        self._lock = Lock()

    def store(self, arrays: Arrays) -> Stored:
        """Make arrays that are already at hand an input of stages, or a part of the model."""
        return self.cache.store(arrays)

    def run(self, name: str, function: Callable[..., Arrays], *arguments: object) -> Stored:
        """`function(*arguments)`. The name is what users see; stages may share one."""
        return self._execute(name, [Task(self.cache, fingerprint(function, arguments), function, arguments)])[0]

    def map(
        self, name: str, function: Callable[..., Arrays], shards: Iterable[object], *arguments: object
    ) -> list[Stored]:
        """`function(shard, *arguments)` for each shard, which may be any argument, such as a tuple from `zip`."""
        common = fingerprint(function, arguments)
        tasks = [Task(self.cache, fingerprint(common, shard), function, (shard, *arguments)) for shard in shards]
        return self._execute(name, tasks)

    def stream(self, name: str, function: Callable[..., Iterable[Arrays]], *arguments: object) -> list[Stored]:
        """The shards that `function(*arguments)` yields. It runs in this process, so workers need not see its files."""
        key = fingerprint(function, arguments)
        if whole := self.cache.recall(key):
            known = [self.cache.recall(fingerprint(key, number)) for number in range(whole.load()["count"][0])]
            if None not in known:
                self._charge_task(name, key, None)
                return list(filter(None, known))
        start = time.thread_time()
        shards: list[Stored] = []
        self.progress.advance(name, 0, None)
        for arrays in function(*arguments):
            shards.append(self.store(arrays))
            self.progress.advance(name, len(shards), None)
        for number, shard in enumerate(shards):
            self.cache.remember(fingerprint(key, number), shard)
        self.cache.remember(key, self.store({"count": np.array([len(shards)])}))
        self.progress.advance(name, len(shards), len(shards))
        self._charge_task(name, key, time.thread_time() - start)
        return shards

    def count(
        self,
        name: str,
        function: Callable[..., Table],
        shards: Iterable[object],
        *arguments: object,
        partitions: int | None = None,
    ) -> list[Stored]:
        """The sum of the tables `function(shard, *arguments)`, cut by key into the arrays of several `Table`s.

        Their number grows with the counts unless `partitions` fixes it.
        """
        tables = self.map(name, count_shard, shards, function, *arguments)
        partitions = partitions or partition_count(sum(table.size for table in tables))
        common = fingerprint(merge_partition, partitions, tables)
        rest = (partitions, tables, self.memory // GROWTH)
        tasks = [
            Task(self.cache, fingerprint(common, number), merge_partition, (number, *rest), 1 / partitions)
            for number in range(partitions)
        ]
        return self._execute(name, tasks)

    def together(self, *branches: Callable[[], T]) -> list[T]:
        """Call functions that each run stages, none needing another's, so that those stages can run side by side."""
        return list(side_by_side(list(branches), len(branches)))

    def charge(self, name: str, seconds: float | None) -> None:
        """Add one task to a stage's account; None stands for a task that was in the cache."""
        with self._lock:
            cost, cached = self.costs.get(name, StageCost()), seconds is None
            self.costs[name] = StageCost(
                cost.seconds + (seconds or 0), cost.tasks_run + (not cached), cost.tasks_cached + cached
            )

    @contextmanager
    def timing(self, name: str) -> Iterator[None]:
        """Show and charge work that this thread does itself as a stage."""
        start = time.thread_time()
        self.progress.advance(name, 0, 1)
        yield
        self.progress.advance(name, 1, 1)
        self.charge(name, time.thread_time() - start)

    def _charge_task(self, name: str, key: str, seconds: float | None) -> None:
        """Only what an earlier run left counts as cached, not a task that this run needs twice."""
        if seconds is not None:
            self._computed.add(key)
        elif key in self._computed:
            return
        self.charge(name, seconds)

    def _execute(self, name: str, tasks: list[Task]) -> list[Stored]:
        results: list[Stored] = []
        self.progress.advance(name, 0, len(tasks))
        for (stored, seconds), task in zip(self.executor.execute(tasks), tasks, strict=True):
            results.append(stored)
            self._charge_task(name, task.key, seconds)
            self.progress.advance(name, len(results), len(tasks))
        return results
