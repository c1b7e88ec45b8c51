"""From a file or a pipe, compressed or not and in any encoding, to pieces of text as they arrive."""

from __future__ import annotations

import codecs
import io
import os
import re
import sys
from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager, nullcontext, suppress
from functools import partial
from itertools import chain
from typing import Any, cast

from ncode.errors import InputError, UsageError

FilePath = str | os.PathLike[str]

BLOCK = 1 << 16
COMPRESSION = {b"\x1f\x8b": "gzip", b"\xfd7zXZ\x00": "lzma"} | {
    b"BZh%d%b" % (level, start): "bz2" for level in range(1, 10) for start in (b"1AY&SY", b"\x17rE8P\x90")
}
NOT_TEXT = {
    rb"PK\x03\x04": ("a zip archive or an office document", "unpack it, or save it as CSV or plain text"),
    rb"\xd0\xcf\x11\xe0": ("an office document", "save it as CSV or plain text"),
    rb"\x28\xb5\x2f\xfd": ("compressed with zstd", "unpack it, or use gzip, xz or bzip2"),
    rb"\x04\x22\x4d\x18": ("compressed with lz4", "unpack it, or use gzip, xz or bzip2"),
    rb"\x1f\x8b\x08|\xfd7zXZ\0": ("compressed twice", "unpack it"),
    # A name, then mode, owner and group in octal: the oldest kind of tar has no signature.
    rb"(?s).{257}ustar[ \0][ 0]|.{100}(?:[0-7 ]{7}\0){3}": ("a tar archive", "unpack it, and name the files in it"),
    rb"7z\xbc\xaf\x27\x1c|Rar!\x1a\x07": ("a 7z or RAR archive", "unpack it, and name the files in it"),
    rb"\x5c\xf3\xb2\x7e|\x5c\x51\x56\x00": ("an OpenFst archive", "give its text form"),
    rb"\xd6\xfd\xb2\x7e": ("a binary OpenFst file", "give its text form"),
    rb"%PDF-\d": ("a PDF document", "save it as plain text"),
    rb"PAR1\x15|ARROW1\0": ("a Parquet or Arrow table", "save it as CSV"),
}
BYTE_ORDER_MARKS = {  # UTF-32's mark begins with UTF-16's, so it comes first
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
    codecs.BOM_UTF8: "utf-8",
}


class UndecodableError(Exception):
    """The text breaks off here. Whoever counts the lines turns this cause and remedy into an `InputError`."""


class CarriedFile(str):
    """A file's name with its content, so that a process on another machine, or in another folder, can read it."""

    content: bytes  # as gzip

    @classmethod
    def read(cls, path: FilePath) -> CarriedFile:
        import gzip

        carried = cls(path)
        carried.content = gzip.compress(b"".join(read_blocks(path)), 1, mtime=0)
        return carried

    def __eq__(self, other: object) -> bool:
        return isinstance(other, CarriedFile) and (str(self), self.content) == (str(other), other.content)

    def __ne__(self, other: object) -> bool:
        return not self == other

    __hash__ = str.__hash__


def name_of(path: FilePath) -> str:
    return "standard input" if str(path) == "-" else str(path)


def is_stream(path: FilePath) -> bool:
    """Whether it exists but is no regular file, or stands for one that is already open."""
    if os.path.abspath(path).startswith(("/dev/fd/", "/dev/std", "/proc/self/fd/")):
        return True
    return os.path.exists(path) and not os.path.isfile(path)


def open_bytes(path: FilePath) -> AbstractContextManager[io.BufferedIOBase]:
    if isinstance(path, CarriedFile):
        return io.BytesIO(path.content)
    if os.fspath(path) == "-":
        if sys.stdin is None:
            raise InputError(name_of(path), None, "it is closed", "name a file to read")
        return nullcontext(cast(io.BufferedIOBase, sys.stdin.buffer))
    try:
        return open(path, "rb")
    except OSError as error:
        raise _unreadable(path, error) from None


def check_readable(path: FilePath) -> None:
    """Refuse a missing file at once, without opening it: that would disturb a named pipe."""
    if os.fspath(path) != "-" and (os.path.isdir(path) or not os.access(path, os.R_OK)):
        with open_bytes(path):
            pass


def check_all_readable(paths: Iterable[FilePath | None]) -> None:
    """The files of one command, of which only one can be standard input."""
    given = [path for path in paths if path is not None]
    if sum(os.fspath(path) == "-" for path in given) > 1:
        raise UsageError("standard input can be read only once; name a file for the others")
    for path in given:
        check_readable(path)


def check_encoding(encoding: str | None) -> None:
    try:
        b"\n\0\0\0".decode(encoding or "utf-8", "ignore")
    except (LookupError, ValueError):
        remedy = "give --encoding a name such as utf-8, cp1252, cp1251, gb18030 or shift_jis"
        raise UsageError(f"unknown encoding {encoding!r}; {remedy}") from None


def read_text(path: FilePath, encoding: str | None = None) -> Iterator[str]:
    """Never waits for more bytes than it needs, so that a line on a pipe can be answered at once."""
    return decode_blocks(read_blocks(path), name_of(path), encoding)


def read_blocks(path: FilePath) -> Iterator[bytes]:
    """The bytes, unpacked. The first block is long enough to tell the format by."""
    with open_bytes(path) as file:
        head, blocks = _head(_blocks(file, path))
        for magic, module in COMPRESSION.items():
            if head.startswith(magic):
                head, blocks = _head(_blocks(__import__(module).open(_Rejoined(chain([head], blocks))), path))
                break
        yield from chain([head], blocks)


def decode_blocks(blocks: Iterator[bytes], name: str, encoding: str | None) -> Iterator[str]:
    head = next(blocks, b"")
    for magic, (kind, remedy) in NOT_TEXT.items():
        if re.match(magic, head):
            raise InputError(name, None, f"this is not text but {kind}", remedy)
    pieces = filter(None, _decode(chain([head], blocks), _choose_encoding(head, encoding)))
    yield next(pieces, "").removeprefix("\ufeff")
    yield from pieces


def _unreadable(path: FilePath, error: OSError) -> InputError:
    import difflib

    remedy = "check the path" if isinstance(error, FileNotFoundError) else "name a file that you may read"
    folder, name = os.path.split(path)
    if isinstance(error, FileNotFoundError) and os.path.isdir(folder or ".") and os.access(folder or ".", os.R_OK):
        for nearest in difflib.get_close_matches(name, sorted(os.listdir(folder or ".")), n=1):
            remedy = f"did you mean {os.path.join(folder, nearest)}?"
    return InputError(name_of(path), None, (error.strerror or "unreadable").lower(), remedy)


def _blocks(file: io.BufferedIOBase, path: FilePath) -> Iterator[bytes]:
    try:
        yield from iter(partial(file.read1, BLOCK), b"")
    except InputError:
        raise
    except Exception as error:  # each decompressor has exceptions of its own
        raise InputError(name_of(path), None, f"cut short or damaged ({error})", "fetch or write it again") from None


def _head(blocks: Iterator[bytes]) -> tuple[bytes, Iterator[bytes]]:
    """Enough bytes to tell the format by: a whole line, or a good start of one."""
    head = b""
    for block in blocks:
        head += block
        if len(head) >= 256 or b"\n" in head or b"\r" in head:
            break
    return head, blocks


class _Rejoined(io.RawIOBase):
    """Blocks as a file again, for a decompressor: a pipe cannot be rewound."""

    def __init__(self, blocks: Iterator[bytes]) -> None:
        self.blocks, self.rest = blocks, b""

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        while len(self.rest) < len(buffer) and (block := next(self.blocks, b"")):
            self.rest += block
        size = min(len(buffer), len(self.rest))
        buffer[:size], self.rest = self.rest[:size], self.rest[size:]
        return size


def _choose_encoding(head: bytes, stated: str | None) -> str:
    """What the file says of itself wins, because one --encoding serves all the files of a command."""
    for mark, encoding in BYTE_ORDER_MARKS.items():
        if head.startswith(mark):
            return encoding
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > max(2, len(head) // 6, 8 * min(even, odd)):
        return "utf-16-be" if even > odd else "utf-16-le"
    if stated:
        as_utf8 = codecs.getincrementaldecoder("utf-8")("replace").decode(head)
        surely_utf8 = "\ufffd" not in as_utf8 and len(as_utf8) - len(as_utf8.encode("ascii", "ignore")) >= 4
        return "utf-8" if surely_utf8 else stated
    if declared := re.match(rb"""<\?xml[^>]*encoding=["']((?!utf)[\w-]+)["']""", head, re.IGNORECASE):
        with suppress(UsageError):
            check_encoding(declared[1].decode())
            return declared[1].decode()
    return "utf-8"


def _decode(blocks: Iterator[bytes], encoding: str) -> Iterator[str]:
    decoder = codecs.getincrementaldecoder(encoding)()
    for block in chain(blocks, [b""]):
        try:
            yield decoder.decode(block, final=not block)
        except UnicodeError as error:
            if isinstance(error, UnicodeDecodeError):
                yield error.object[: error.start].decode(encoding, "replace")
            remedy = "name its encoding with --encoding (cp1252, cp1251, gb18030, shift_jis, ...), or save it as UTF-8"
            raise UndecodableError(f"this is not {encoding.upper()} text", remedy) from None
