"""Standard output that takes all that is written or fails, and standard error that never stops the work."""

from __future__ import annotations

import errno
import io
import os
import sys
from typing import Any

STANDARD_OUTPUT = "standard output"


class _Results(io.FileIO):
    def write(self, data: Any) -> int:
        try:
            while (written := super().write(data)) is None:  # the caller made the pipe non-blocking
                import select

                select.select([], [self], [])
        except OSError as error:
            cause = "it is closed" if error.errno == errno.EBADF else error.strerror
            raise OSError(error.errno, cause, STANDARD_OUTPUT) from None
        return written


class _Notes(io.FileIO):
    def write(self, data: Any) -> int:
        try:
            return super().write(data) or len(data)
        except OSError:
            return len(data)


def open_standard_streams() -> None:
    """Output is always buffered: without a buffer, Python drops what a short write leaves over."""
    for descriptor in range(3):
        try:
            os.fstat(descriptor)
        except OSError:  # else the next file that is opened would take its number
            os.set_inheritable(os.open(os.devnull, os.O_WRONLY if descriptor == 2 else os.O_RDONLY), True)
    sys.stdout = _text_stream(_Results(1, "w", closefd=False), by_line=os.isatty(1))
    sys.stderr = _text_stream(_Notes(2, "w", closefd=False), by_line=True)


def _text_stream(raw: io.FileIO, *, by_line: bool) -> io.TextIOWrapper:
    return io.TextIOWrapper(io.BufferedWriter(raw), "utf-8", "backslashreplace", newline="\n", line_buffering=by_line)
