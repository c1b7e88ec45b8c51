"""Work on a stream with several threads or workers: in order, in constant memory, and without holding a line back."""

from __future__ import annotations

import threading
from collections import deque
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Any, Generic, Protocol, TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")
#: Gives the results of a batch's items, in order.
Work = Callable[[list[Item]], Iterable[Result]]


class Pending(Protocol):
    def result(self) -> Any: ...


def on_threads(work: Work[Item, Result], items: Iterable[Item], threads: int, largest_batch: int) -> Generator[Result]:
    pool = ThreadPoolExecutor(threads)
    try:
        yield from in_batches(pool.submit, work, items, threads, largest_batch)
    finally:
        pool.shutdown(wait=False, cancel_futures=True)


def in_batches(
    submit: Callable[[Callable[[], Any]], Pending],
    work: Work[Item, Result],
    items: Iterable[Item],
    workers: int,
    largest_batch: int,
) -> Generator[Result]:
    """A batch is made of items that have arrived already. An error comes after the results of all earlier items."""
    batches_at_once = 2 * workers + 1
    arrivals = _Arrivals(items, batches_at_once * largest_batch)
    pending: deque[Pending] = deque()
    try:
        while True:
            while len(pending) < batches_at_once and (batch := arrivals.take(batches_at_once, wait=not pending)):
                pending.append(submit(partial(_results, work, batch)))
            if not pending:
                break
            results, error = pending.popleft().result()
            yield from results
            if error:
                raise error
        if arrivals.error:
            raise arrivals.error
    finally:
        arrivals.close()


def _results(work: Work[Item, Result], batch: list[Item]) -> tuple[list[Result], Exception | None]:
    results: list[Result] = []
    try:
        results.extend(work(batch))  # which keeps those before an error
    except Exception as error:
        return results, error
    return results, None


class _Arrivals(Generic[Item]):
    """Reads ahead on a thread of its own, since nobody can ask an iterator whether its next item would block."""

    def __init__(self, items: Iterable[Item], capacity: int) -> None:
        self.error: BaseException | None = None
        self._waiting: list[Item] = []
        self._capacity, self._ended = capacity, False
        self._changed = threading.Condition()
        threading.Thread(target=self._read, args=(items,), daemon=True).start()

    def take(self, share: int, *, wait: bool) -> list[Item]:
        """One in `share` of the items that are here. After waiting, none means that the input has ended."""
        with self._changed:
            if wait:
                self._changed.wait_for(lambda: self._waiting or self._ended)
            size = -(-len(self._waiting) // share)
            batch, self._waiting = self._waiting[:size], self._waiting[size:]
            self._changed.notify_all()
            return batch

    def close(self) -> None:
        with self._changed:
            self._ended = True
            self._changed.notify_all()

    def _read(self, items: Iterable[Item]) -> None:
        try:
            for item in items:
                with self._changed:
                    self._waiting.append(item)
                    if len(self._waiting) == 1:
                        self._changed.notify_all()
                    while len(self._waiting) >= self._capacity and not self._ended:
                        self._changed.wait()
                    if self._ended:
                        return
        except BaseException as error:
            self.error = error
        finally:
            self.close()
