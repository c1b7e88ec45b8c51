"""Work that can be given up: Python cannot stop a thread, so long loops call `checkpoint` between their steps."""

from __future__ import annotations

from collections.abc import Callable
from contextvars import ContextVar

#: Whoever starts the work sets this, in the thread that does it.
is_abandoned: ContextVar[Callable[[], bool]] = ContextVar("is_abandoned", default=lambda: False)


class Stopped(BaseException):
    """Like `KeyboardInterrupt`, it passes every `except Exception`."""


def checkpoint() -> None:
    if is_abandoned.get()():
        raise Stopped
