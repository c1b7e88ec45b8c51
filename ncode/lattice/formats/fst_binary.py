"""OpenFst's binary FSTs and archives (FAR), and Kaldi's binary archives.

OpenFst's own reader trusts the sizes in a file and ends the process on a damaged one; it also knows no Kaldi weights,
and is not there on every platform.
"""

from __future__ import annotations

import re
import struct
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from ncode.errors import InputError
from ncode.lattice.formats.fst_text import NO_SYMBOLS, Symbols, word_of
from ncode.lattice.formats.scores import Notify
from ncode.lattice.lattice import Arc, Lattice
from ncode.lattice.normal import LatticeError, Scores, check_size, normalise

_FST, _SYMBOLS, _TABLE, _LIST = (struct.pack("<i", magic) for magic in (2125659606, 2125658996, 2125656924, 5656924))
_KALDI_KEY = re.compile(rb"[!-~\x80-\xff]{1,1000} (?:\0B)?" + re.escape(_FST))
_WEIGHTS = {"standard": "f", "log": "f", "log64": "d", "lattice4": "ff", "lattice8": "dd"}
_WEIGHTS |= {"compactlattice44": "ff", "compactlattice84": "dd"}
_HAS_INPUT_SYMBOLS, _HAS_OUTPUT_SYMBOLS, _IS_ALIGNED = 1, 2, 4
_NOT_ACCEPTOR = 0x20000
_MAX_FIELD = 1 << 24

_Raw = tuple[list[tuple[int, int, int, Scores]], list[tuple[int, Scores]]]  # arcs with output labels; final states


def looks_binary(head: bytes) -> bool:
    return head[:4] in (_FST, _TABLE, _LIST) or bool(_KALDI_KEY.match(head))


def read_fst_binary(
    blocks: Iterator[bytes], file: object, symbols: Symbols | None, notify: Notify
) -> Iterator[Lattice]:
    """`symbols` takes the place of the tables in the file. An FST without one uses that of the FST before it."""
    reader, count = _Reader(blocks), 0
    try:
        for key in reader.entries():
            start, (arcs, finals) = reader.fst()
            table = symbols or reader.symbols
            if table is None and not count:
                notify(NO_SYMBOLS)
            spelt = [Arc(state, end, word_of(label, table), scores) for state, end, label, scores in arcs]
            yield replace(normalise(spelt, start, finals) if finals or arcs else Lattice(()), key=key)
            count += 1
    except LatticeError as error:
        raise InputError(file, None, f"in lattice {count + 1}, {error.cause}", error.remedy) from None


def _damaged() -> LatticeError:
    return LatticeError("the file is cut short or damaged", "write it again")


def _key(written: bytes) -> str | None:
    return written.decode(errors="replace").strip() or None


class _Reader:
    def __init__(self, blocks: Iterator[bytes]) -> None:
        self.blocks, self.buffer, self.offset, self.position = blocks, b"", 0, 0
        self.symbols: Symbols | None = None

    def has(self, size: int) -> bool:
        while len(self.buffer) - self.offset < size and (block := next(self.blocks, b"")):
            self.buffer, self.offset = self.buffer[self.offset :] + block, 0
        return len(self.buffer) - self.offset >= size

    def take(self, size: int) -> bytes:
        if not (0 <= size <= _MAX_FIELD and self.has(size)):
            raise _damaged()
        self.position, self.offset = self.position + size, self.offset + size
        return self.buffer[self.offset - size : self.offset]

    def unpack(self, layout: str) -> tuple[Any, ...]:
        return struct.unpack("<" + layout, self.take(struct.calcsize("<" + layout)))

    def string(self) -> str:
        try:
            return self.take(int.from_bytes(self.take(4), "little")).decode()
        except UnicodeDecodeError:
            raise LatticeError("a name or a word is not UTF-8", "write the symbol table in UTF-8") from None

    def entries(self) -> Iterator[str | None]:
        """Stop just after the magic number of each FST, with its key. Files may be joined end to end."""
        while self.has(1):
            self.position = 0  # alignment counts from the start of each file
            head = self.take(4)
            if head in (_TABLE, _LIST):
                yield from self.archive(indexed=head == _TABLE)
                continue
            while not head.endswith(_FST):
                if len(head) > 1100:
                    raise _damaged()
                head += self.take(1)
            yield _key(head[:-4].removesuffix(b"\0B"))

    def archive(self, *, indexed: bool) -> Iterator[str | None]:
        """A list ends in an empty key. A table ends in its index, which has the number of entries before and after."""
        self.take(4)  # the version
        count = 0
        while size := self.unpack("i")[0]:
            begun = self.take(4)
            if indexed and size == count and begun == bytes(4):
                break
            if not (entry := begun + self.take(size)).endswith(_FST):
                raise _damaged()
            yield _key(entry[:-4])
            count += 1
        if indexed:
            self.take(0 if size else 4)
            for _ in range(count):
                self.take(8)
            if self.unpack("q") != (count,):
                raise _damaged()

    def fst(self) -> tuple[int, _Raw]:
        kind, arc_type = self.string(), self.string()
        if (
            kind not in ("vector", "const")
            or arc_type not in _WEIGHTS
            or (kind == "const" and _WEIGHTS[arc_type] != "f")
        ):
            cause = f"a {kind!r} FST with {arc_type!r} arcs cannot be read"
            raise LatticeError(cause, "convert it with `fstconvert --fst_type=vector`, or print it as text")
        version, flags, properties, start, states, arcs = self.unpack("iiQqqq")
        for flag in (_HAS_INPUT_SYMBOLS, _HAS_OUTPUT_SYMBOLS):
            if flags & flag:
                table = self.symbol_table()
                if flag == _HAS_OUTPUT_SYMBOLS or not properties & _NOT_ACCEPTOR:
                    self.symbols = table
        check_size(max(states, arcs))
        if states < 0 or (states and not 0 <= start < states):
            raise _damaged()
        if kind == "vector":
            raw = self.vector_body(states, arc_type)
        else:
            raw = self.const_body(states, arcs, aligned=version == 1 or bool(flags & _IS_ALIGNED))
        if not all(0 <= arc[1] < states for arc in raw[0]):
            raise LatticeError("an arc leads past the last state", "write the file again")
        return start, raw

    def symbol_table(self) -> Symbols:
        if self.take(4) != _SYMBOLS:
            raise _damaged()
        self.string()
        _, size = self.unpack("qq")
        entries = ((self.string(), int.from_bytes(self.take(8), "little")) for _ in range(size))
        return {label: word for word, label in entries}

    def weight(self, arc_type: str) -> Scores:
        costs = self.unpack(_WEIGHTS[arc_type])
        if arc_type.startswith("compact"):
            self.take(4 * self.unpack("i")[0])  # the frames' transitions
        return tuple(0.0 - cost for cost in costs)

    def vector_body(self, states: int, arc_type: str) -> _Raw:
        arcs: list[tuple[int, int, int, Scores]] = []
        finals = []
        for state in range(states):
            finals.append((state, self.weight(arc_type)))
            (count,) = self.unpack("q")
            check_size(len(arcs) + count)
            for _ in range(count):
                (_, label), scores, (end,) = self.unpack("ii"), self.weight(arc_type), self.unpack("i")
                arcs.append((state, end, label, scores))
        return arcs, finals

    def const_body(self, states: int, arcs: int, *, aligned: bool) -> _Raw:
        self.take(-self.position % 16 if aligned else 0)
        rows = list(struct.iter_unpack("<fIIII", self.take(20 * states)))
        self.take(-self.position % 16 if aligned else 0)
        listed = list(struct.iter_unpack("<iifi", self.take(16 * arcs)))
        if sum(row[2] for row in rows) != arcs:
            raise _damaged()
        return [
            (state, end, label, (0.0 - cost,))
            for state, (_, first, count, _, _) in enumerate(rows)
            for _, label, cost, end in listed[first : first + count]
        ], [(state, (0.0 - row[0],)) for state, row in enumerate(rows)]
