"""The one way to write a named file: it is replaced whole, or not at all."""

from __future__ import annotations

import contextlib
import errno
import io
import os
import stat
from collections.abc import Iterator
from typing import BinaryIO, TextIO

from ncode.io.streams import FilePath, is_stream


@contextlib.contextmanager
def whole_file(path: FilePath) -> Iterator[BinaryIO]:
    """What is written takes the file's place when the block ends without an error. Pipes and devices get it at once."""
    is_no_file = is_stream(path) or not os.path.basename(path)  # `open` refuses a folder
    try:
        with open(path, "wb") if is_no_file else _replacing(os.fspath(path)) as file:
            yield file
    except OSError as error:
        if error.errno and error.filename is None:  # a failed write does not say where
            error.filename = os.fspath(path)
        raise


@contextlib.contextmanager
def whole_text_file(path: FilePath) -> Iterator[TextIO]:
    with whole_file(path) as file:
        text = io.TextIOWrapper(file, "utf-8", newline="\n", write_through=True)
        yield text
        text.detach()


def write_file(path: FilePath, content: bytes) -> None:
    with whole_file(path) as file:
        file.write(content)


@contextlib.contextmanager
def _replacing(name: str) -> Iterator[BinaryIO]:
    path = os.path.realpath(name)  # a symbolic link stays one
    draft = os.path.join(os.path.dirname(path), f".ncode-{os.urandom(8).hex()}.draft")
    try:
        with _naming(name):
            if os.path.exists(path):
                os.close(os.open(path, os.O_WRONLY))  # a rename would pass over its write protection
            file = _open_draft(draft)
        with file:
            yield file
            with _naming(name):
                _put_in_place(file, draft, path)
    finally:
        with contextlib.suppress(OSError):
            os.unlink(draft)


def _open_draft(draft: str) -> BinaryIO:
    """On Linux it has no name until it is complete, so that not even a kill leaves it behind."""
    if hasattr(os, "O_TMPFILE") and os.path.isdir("/proc/self/fd"):
        with contextlib.suppress(OSError):
            return open(os.open(os.path.dirname(draft), os.O_TMPFILE | os.O_WRONLY, 0o666), "wb")
    return open(draft, "xb")


def _put_in_place(file: BinaryIO, draft: str, path: str) -> None:
    file.flush()
    os.fsync(descriptor := file.fileno())
    with contextlib.suppress(OSError):  # there may be no old file, and only root can give a file away
        old = os.stat(path)
        os.fchmod(descriptor, stat.S_IMODE(old.st_mode))
        os.fchown(descriptor, old.st_uid if os.geteuid() == 0 else -1, old.st_gid)
    if not os.path.exists(draft):  # without `src_dir_fd`, Python would not follow the link
        os.link(f"/proc/self/fd/{descriptor}", draft, src_dir_fd=descriptor)
    os.replace(draft, path)


@contextlib.contextmanager
def _naming(name: str) -> Iterator[None]:
    """Errors name the user's file, and not the draft."""
    try:
        yield
    except OSError as error:
        is_folders_fault = error.errno in (errno.EACCES, errno.EPERM, errno.EBUSY) and os.access(name, os.W_OK)
        if is_folders_fault:
            raise OSError(errno.EBUSY, "it cannot be replaced where it lies", name) from None
        raise OSError(error.errno, error.strerror, name) from None
