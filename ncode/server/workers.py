"""The threads that do a request's work, so that the event loop never waits for it."""

from __future__ import annotations

import asyncio
import contextvars
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

from ncode.server.settings import SHORT
from ncode.stopping import is_abandoned

Result = TypeVar("Result")

LONG_THREADS = 4


class Workers:
    """Short requests, long ones and corrections each have threads of their own, and wait only for their like."""

    def __init__(self, threads: int) -> None:
        self._short, self._long, self._writer = map(ThreadPoolExecutor, (threads, LONG_THREADS, 1))

    async def run(self, characters: int, work: Callable[[], Result]) -> Result:
        """Once nobody waits for the result, the work stops at its next `checkpoint`."""
        abandoned, context = threading.Event(), contextvars.Context()
        context.run(is_abandoned.set, abandoned.is_set)
        threads = self._short if characters <= SHORT else self._long
        try:
            return await asyncio.wrap_future(threads.submit(context.run, work))
        finally:
            abandoned.set()

    async def write(self, work: Callable[[], Result]) -> Result:
        """One at a time, in the order of arrival."""
        return await asyncio.wrap_future(self._writer.submit(work))
