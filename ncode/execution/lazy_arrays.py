"""How `Stored` results reach a stage: as arrays that are mapped when they are first read."""

from __future__ import annotations

import contextlib
import mmap
import resource
import weakref
from collections.abc import Callable, Iterator, Mapping
from typing import Any

from numpy.typing import NDArray

from ncode.lazy import cached_property
from ncode.storage.array_file import Entry, array_at, map_file, read_index
from ncode.storage.stored import Stored

MANY_FILES = 64


class LazyArrays(Mapping[str, NDArray[Any]]):
    """A `fleeting` file stays mapped only while one of its arrays is in use, so a pass over many holds just one."""

    def __init__(self, stored: Stored, fleeting: bool) -> None:
        self._path, self._fleeting = stored.path, fleeting
        self._last: Callable[[], mmap.mmap | None] = lambda: None

    def _mapped(self) -> mmap.mmap:
        if (mapped := self._last()) is None:
            mapped = map_file(self._path)
            self._last = weakref.ref(mapped) if self._fleeting else lambda: mapped
        return mapped

    @cached_property
    def _index(self) -> dict[str, Entry]:
        return read_index(self._mapped())

    def __getitem__(self, name: str) -> NDArray[Any]:
        return array_at(self._mapped(), self._index[name])

    def __iter__(self) -> Iterator[str]:
        return iter(self._index)

    def __len__(self) -> int:
        return len(self._index)


def opened(value: Any, in_list: bool = False) -> Any:
    """The value with each `Stored` in it, inside lists, tuples and dicts too, replaced by its arrays."""
    if isinstance(value, Stored):
        return LazyArrays(value, fleeting=in_list)
    if type(value) in (list, tuple):
        if len(value) > MANY_FILES:
            _allow_many_files()
        return type(value)(opened(item, in_list or type(value) is list) for item in value)
    if type(value) is dict:
        return {key: opened(item, in_list) for key, item in value.items()}
    return value


def stored_size(value: object) -> int:
    if isinstance(value, Stored):
        return value.size
    items = value.values() if isinstance(value, dict) else value if isinstance(value, list | tuple) else ()
    return sum(map(stored_size, items))


def _allow_many_files() -> None:
    """Each mapping holds a file open, and a merge reads from every shard: more than the usual soft limit allows."""
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    with contextlib.suppress(OSError, ValueError):
        resource.setrlimit(resource.RLIMIT_NOFILE, (max(soft, 65536 if hard < 0 else min(hard, 65536)), hard))
