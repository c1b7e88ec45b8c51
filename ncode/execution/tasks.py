"""One call of a stage's function, which runs alike in this process and on a worker, and what runs such calls."""

from __future__ import annotations

import operator
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError, ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from threading import Condition
from typing import Protocol, TypeVar

from ncode.corpus.bitext import Arrays
from ncode.execution.cache import Cache
from ncode.execution.lazy_arrays import opened, stored_size
from ncode.storage.stored import Stored

T = TypeVar("T")
GROWTH = 8  # a stage's peak memory is taken to be this many times the size of what it reads


@dataclass(frozen=True)
class Task:
    cache: Cache
    key: str
    function: Callable[..., Arrays]
    arguments: tuple[object, ...]
    share: float = 1.0  # of its stored arguments that it reads

    @property
    def memory(self) -> int:
        return int(GROWTH * self.share * stored_size(self.arguments))

    def __call__(self) -> tuple[Stored, float | None]:
        """The result, and the CPU seconds that it took, or None when it was in the cache."""
        if stored := self.cache.recall(self.key):
            return stored, None
        start = time.thread_time()
        stored = self.cache.store(self.function(*map(opened, self.arguments)))
        self.cache.remember(self.key, stored)
        return stored, time.thread_time() - start


class Executor(Protocol):
    def execute(self, tasks: Sequence[Task]) -> Iterator[tuple[Stored, float | None]]:
        """Each task's result, in order."""


class LocalExecutor:
    """Runs tasks in this process: at most `threads` at once, however many callers there are, and within `memory`."""

    def __init__(self, threads: int = 1, memory: int = 0) -> None:
        self._threads, self._memory = threads, memory
        self._running: list[int] = []  # the memory that each may take
        self._closed = False
        self._changed = Condition()

    def execute(self, tasks: Sequence[Task]) -> Iterator[tuple[Stored, float | None]]:
        return side_by_side([partial(self._run, task) for task in tasks], self._threads)

    def close(self) -> None:
        """No more tasks start, so that after a failure in one branch of training the others stop too."""
        self._closed = True

    def _run(self, task: Task) -> tuple[Stored, float | None]:
        need = task.memory
        with self._changed:
            self._changed.wait_for(lambda: not self._running or self._has_room(need))
            if self._closed:
                raise CancelledError
            self._running.append(need)
        try:
            return task()
        finally:
            with self._changed:
                self._running.remove(need)
                self._changed.notify_all()

    def _has_room(self, need: int) -> bool:
        return len(self._running) < self._threads and sum(self._running) + need <= self._memory


def side_by_side(calls: Sequence[Callable[[], T]], threads: int) -> Iterator[T]:
    """Each call's result, in order. An error, or Ctrl-C, does not wait for the other calls."""
    if min(threads, len(calls)) <= 1:
        yield from (call() for call in calls)
        return
    pool = ThreadPoolExecutor(threads)
    try:
        yield from pool.map(operator.call, calls)
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
