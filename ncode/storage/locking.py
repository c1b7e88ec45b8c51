"""One writer at a time for a folder. Readers take no lock, and the system frees one whose process has died."""

from __future__ import annotations

import contextlib
import fcntl
import os
import threading
import time
from collections.abc import Iterator
from pathlib import Path

from ncode.errors import InputError

_POLL_SECONDS = 0.05
_held: set[tuple[int, Path]] = set()  # threads and their folders


@contextlib.contextmanager
def locked(folder: Path, *, wait: bool = False) -> Iterator[None]:
    """Keep other writers out of the folder, if it exists. If one is in it, refuse or `wait`.

    Open a model inside this block to change it without losing another run's change. A thread may nest these blocks.
    """
    holder = threading.get_ident(), folder.resolve()
    if holder in _held or not folder.is_dir():
        yield
        return
    while (descriptor := _acquire(folder)) is None:
        if not wait:
            raise InputError(folder, None, "another run is writing to it", "wait until that run has ended")
        time.sleep(_POLL_SECONDS)
    _held.add(holder)
    try:
        yield
    finally:
        _held.remove(holder)
        _release(descriptor)


def _acquire(folder: Path) -> int | None:
    """The lock is on the folder itself, so that nothing is left behind."""
    descriptor = os.open(folder, os.O_RDONLY)
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        if os.path.samestat(os.fstat(descriptor), folder.stat()):  # the last holder may have removed it
            return descriptor
    except (BlockingIOError, FileNotFoundError):
        pass
    except OSError:  # a file system without locks must still take models
        return descriptor
    os.close(descriptor)
    return None


def _release(descriptor: int) -> None:
    with contextlib.suppress(OSError):
        fcntl.flock(descriptor, fcntl.LOCK_UN)  # a forked child would keep it past `close`
    os.close(descriptor)
