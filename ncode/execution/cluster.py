"""Running calls on Dask: on worker processes that we start, on loopback only, or on someone's scheduler."""

from __future__ import annotations

import contextlib
import logging
import os
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError, Future
from pathlib import Path
from typing import Any

import ncode
from ncode.errors import NcodeError, UsageError
from ncode.execution.progress import Progress
from ncode.settings.sections import RunSettings

CONNECT_SECONDS = 4
CALLS_AT_ONCE = 4096


class Cluster:
    """An `Executor`. When a worker dies, Dask gives its calls to another."""

    def __init__(self, client: Any) -> None:
        self._client = client

    @property
    def threads(self) -> int:
        return max(1, sum(self._client.nthreads().values()))

    def submit(self, call: Callable[[], Any]) -> _Pending:
        return _Pending(self._client.submit(call, key=f"ncode-{os.urandom(16).hex()}"))

    def execute(self, calls: Iterable[Callable[[], Any]]) -> Iterator[Any]:
        pending: deque[_Pending] = deque()
        for call in calls:
            pending.append(self.submit(call))
            if len(pending) >= CALLS_AT_ONCE:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()

    def check_workers(self, shared: Path) -> None:
        """Refuse workers that do not have this version of ncode, or do not see the file `shared`."""

        def look() -> tuple[str, bool]:  # nested, so that it travels as code and runs where ncode is missing
            try:
                return __import__("ncode").__version__, os.path.exists(shared)
            except ImportError:
                return "no", False

        for worker, answer in self._client.run(look, on_error="ignore").items():
            if answer[0] != ncode.__version__:
                raise NcodeError(f"the worker {worker} has {answer[0]} ncode; install ncode {ncode.__version__} there")
            if not answer[1]:
                raise NcodeError(f"the worker {worker} cannot see {shared.parent}; put it on storage that all share")


class _Pending:
    def __init__(self, future: Any) -> None:
        self._future = future

    def result(self) -> Any:
        from distributed import KilledWorker
        from distributed.comm.core import CommClosedError

        try:
            return self._future.result()
        except KilledWorker:
            remedy = "give workers more memory or lower run.memory, and run the same command again"
            raise NcodeError(f"one task ended several workers in a row; {remedy}") from None
        except (CancelledError, CommClosedError):
            raise NcodeError("the scheduler is gone; start it, and run the same command again") from None


@contextlib.contextmanager
def open_cluster(settings: RunSettings, progress: Progress) -> Iterator[Cluster]:
    """TLS is set up in Dask's own configuration, which applies to `tls://` addresses."""
    try:
        import distributed
    except ImportError:
        raise NcodeError('workers and schedulers need Dask; install it: pip install "dask[distributed]"') from None
    with contextlib.ExitStack() as stack:
        stack.enter_context(_quiet(logging.getLogger("distributed")))
        address = settings.scheduler or stack.enter_context(_local_cluster(distributed, settings.workers))
        client = stack.enter_context(_connect(distributed, address))
        if not client.nthreads():
            progress.warn(f"the scheduler {address} has no workers yet; waiting for the first")
            client.wait_for_workers(1)
        yield Cluster(client)


def _local_cluster(distributed: Any, workers: int) -> Any:
    return distributed.LocalCluster(
        n_workers=workers,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},  # it answers HTTP even without a dashboard
        memory_limit=0,  # Dask would count memory-mapped files, and pause workers that have nothing to spill
        silence_logs=logging.CRITICAL,
    )


def _connect(distributed: Any, address: Any) -> Any:
    """On a thread of its own, since Dask waits for ever on a port that accepts and then says nothing."""
    outcome: Future[Any] = Future()

    def connect() -> None:
        try:
            outcome.set_result(distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False))
        except Exception as error:
            outcome.set_exception(error)

    threading.Thread(target=connect, daemon=True).start()
    try:
        return outcome.result(2 * CONNECT_SECONDS if isinstance(address, str) else None)
    except (MemoryError, OSError):  # another program's answer can read as the length of a huge message
        cause = f"no Dask scheduler answered at {address}"
        raise NcodeError(f"{cause}; check the address and the TLS settings, or start `dask scheduler`") from None
    except (RuntimeError, TypeError, ValueError) as error:
        remedy = "write it as tcp://HOST:PORT, or as tls://HOST:PORT with Dask's TLS settings"
        raise UsageError(f"the scheduler {address} cannot be used ({error}); {remedy}") from None


@contextlib.contextmanager
def _quiet(logger: logging.Logger) -> Iterator[None]:
    level = logger.level
    logger.setLevel(logging.CRITICAL)
    try:
        yield
    finally:
        logger.setLevel(level)
