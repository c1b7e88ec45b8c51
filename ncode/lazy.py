"""What is worked out, opened or imported on first use, made safe for a `fork` while another thread is at it."""

from __future__ import annotations

import os
import sys
import threading
import time
from typing import TYPE_CHECKING

_MOST_WAIT = 10.0  # seconds; the other thread may itself be waiting for the one that forks

if TYPE_CHECKING:
    from functools import cached_property as cached_property
else:

    class cached_property:
        """Python 3.11's holds a lock, and a child that is forked meanwhile waits for it for ever.

        Here two threads may both work the value out, and both get the one that was stored first.
        """

        def __init__(self, function):
            self.function, self.__doc__ = function, function.__doc__

        def __set_name__(self, owner, name):
            self.name = name

        def __get__(self, instance, owner=None):
            return self if instance is None else instance.__dict__.setdefault(self.name, self.function(instance))


class Lock:
    """One that a forked child finds open, whichever thread held it in the parent."""

    def __init__(self) -> None:
        self._by_process: dict[int, threading.Lock] = {}

    def __enter__(self) -> None:
        self._by_process.setdefault(os.getpid(), threading.Lock()).acquire()

    def __exit__(self, *_: object) -> None:
        self._by_process[os.getpid()].release()


def _let_imports_finish() -> None:
    """We import late, and a child would wait for ever for a module that another thread was importing."""
    locks = getattr(sys.modules["_frozen_importlib"], "_module_locks", {})  # Python has no public way to tell
    end, idle = time.monotonic() + _MOST_WAIT, (None, threading.get_ident())
    while any(getattr(lock(), "owner", None) not in idle for lock in list(locks.values())) and time.monotonic() < end:
        time.sleep(0.001)


if hasattr(os, "register_at_fork"):
    os.register_at_fork(before=_let_imports_finish)
