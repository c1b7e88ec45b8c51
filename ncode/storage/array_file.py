"""Named arrays in one file that is memory-mapped: the form of a stage's result and of a model's part.

The file is a signature, the arrays (little-endian, each on a 64-byte boundary), a JSON index, and the index's length.
Only a file that another library maps from its first byte stands before the signature. Reading needs no NumPy.
"""

from __future__ import annotations

import json
import math
import mmap
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any, BinaryIO, NamedTuple

import xxhash

from ncode.lm.model import KENLM_FILE

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from ncode.corpus.bitext import Arrays

SIGNATURE = b"ncode arrays\n"
ALIGNMENT = 64
BLOCK = 1 << 18
# NumPy's name of each type that can be stored, and the buffer protocol's.
FORMATS: dict[str, Any] = {
    **{"b1": "?", "i1": "b", "u1": "B", "i2": "h", "u2": "H", "i4": "i", "u4": "I", "i8": "q", "u8": "Q"},
    **{"f4": "f", "f8": "d"},
}


def write_arrays(file: BinaryIO, arrays: Arrays) -> str:
    """Write the arrays and return the file's checksum."""
    digest = xxhash.xxh3_64()
    for piece in _pieces(arrays):
        file.write(piece)
        digest.update(piece)
    return digest.hexdigest()


def _pieces(arrays: Arrays) -> Iterator[bytes | memoryview]:
    import numpy as np

    index: dict[str, list[Any]] = {}
    end = 0
    if KENLM_FILE in arrays:
        yield (leading := memoryview(arrays[KENLM_FILE].data).cast("B"))
        index[KENLM_FILE], end = ["u1", [len(leading)], 0], len(leading)
    yield SIGNATURE
    end += len(SIGNATURE)
    for name in sorted(arrays.keys() - index.keys()):
        value = arrays[name]
        array = np.frombuffer(value, np.uint8) if isinstance(value, bytes) else np.asarray(value, order="C")
        kind = array.dtype.str[1:]
        if kind not in FORMATS or array.dtype.str[0] == ">":
            raise TypeError(f"the array {name!r} has the type {array.dtype}, which cannot be stored")
        padding = -end % ALIGNMENT
        yield bytes(padding)
        yield array.reshape(-1).view(np.uint8).data
        index[name] = [kind, array.shape, end + padding]
        end += padding + array.nbytes
    text = json.dumps(index).encode()
    yield text + len(text).to_bytes(8, "little")


def checksum(file: BinaryIO) -> str:
    """Read in small blocks, not through a mapping, so that checking a file does not make it resident."""
    digest, block = xxhash.xxh3_64(), memoryview(bytearray(BLOCK))
    while size := file.readinto(block):  # type: ignore[attr-defined]
        digest.update(block[:size])
    return digest.hexdigest()


class Entry(NamedTuple):
    kind: str
    shape: list[int]
    start: int
    end: int


def map_file(path: Path) -> mmap.mmap:
    with path.open("rb") as file:
        return mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)


def map_views(path: Path) -> dict[str, memoryview]:
    """Each array as a flat, typed, read-only view."""
    data = memoryview(mapped := map_file(path))
    return {name: data[entry.start : entry.end].cast(FORMATS[entry.kind]) for name, entry in read_index(mapped).items()}


def array_at(mapped: mmap.mmap, entry: Entry) -> NDArray[Any]:
    """A read-only array of its own shape, which keeps the file mapped."""
    import numpy as np

    return np.frombuffer(memoryview(mapped)[entry.start : entry.end], entry.kind).reshape(entry.shape)


def read_index(data: mmap.mmap) -> dict[str, Entry]:
    """A file of another form raises `ValueError`."""
    index_start = len(data) - 8 - int.from_bytes(data[-8:], "little")
    if index_start < len(SIGNATURE):
        raise ValueError("it is not a file of arrays")
    index = {}
    try:
        for name, (kind, shape, start) in json.loads(data[index_start:-8]).items():
            end = start + math.prod(map(int, shape)) * int(kind[1:])
            if kind not in FORMATS or start % ALIGNMENT or not 0 <= start <= end <= index_start:
                raise ValueError(f"the array {name!r} has an unknown type or lies outside the file")
            index[name] = Entry(kind, shape, start, end)
    except (AttributeError, OverflowError, RecursionError, TypeError) as error:
        raise ValueError("its index of arrays cannot be read") from error
    start = index[KENLM_FILE].end if KENLM_FILE in index and not index[KENLM_FILE].start else 0
    if data[start : start + len(SIGNATURE)] != SIGNATURE:
        raise ValueError("it is not a file of arrays")
    return index
