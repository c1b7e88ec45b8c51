"""Work that can be given up: long loops call `checkpoint` between their steps."""

from __future__ import annotations

import contextlib
import threading
from collections.abc import Callable, Iterator
from contextvars import ContextVar
from functools import partial

#: Whoever starts the work sets this, in the thread that does it.
is_abandoned: ContextVar[Callable[[], bool]] = ContextVar("is_abandoned", default=lambda: False)


class Stopped(BaseException):
    """Like `KeyboardInterrupt`, it passes every `except Exception`."""


def checkpoint() -> None:
    if is_abandoned.get()():
        raise Stopped


@contextlib.contextmanager
def interruptible(patience: float = 1.0) -> Iterator[None]:
    """For a library's parser, which has no checkpoints: `Stopped` is raised within it, the way Ctrl-C would be."""
    import ctypes

    raise_in = partial(ctypes.pythonapi.PyThreadState_SetAsyncExc, ctypes.c_ulong(threading.get_ident()))
    is_given_up, may_raise, ended = is_abandoned.get(), threading.Lock(), threading.Event()

    def watch() -> None:
        while not ended.wait(patience):
            if is_given_up() and not ended.wait(patience):  # a checkpoint has the first chance
                with may_raise:
                    if is_running:
                        raise_in(ctypes.py_object(Stopped))
                return

    is_running = True
    threading.Thread(target=watch, daemon=True).start()
    try:
        yield
    finally:
        with may_raise:
            is_running = False
        ended.set()
