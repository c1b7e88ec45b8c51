"""Whatever users give to translate, told apart by content: text, CoNLL-U or lattices in any format."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import chain, islice

from ncode.errors import InputError, unknown_name
from ncode.formats.conllu import read_sentences
from ncode.io.reading import Lines, lines_of, read_lines
from ncode.io.streams import FilePath, check_encoding, check_readable, decode_blocks, name_of, read_blocks
from ncode.lattice.formats.confusion import read_networks
from ncode.lattice.formats.detection import SAMPLE, is_undecided, lattice_format, watched
from ncode.lattice.formats.fst_binary import looks_binary, read_fst_binary
from ncode.lattice.formats.fst_text import Symbols, read_fst_text, read_symbols
from ncode.lattice.formats.plf import read_plf
from ncode.lattice.formats.scores import CONVENTIONS, Notify
from ncode.lattice.formats.slf import read_slf
from ncode.lattice.formats.spaces import unmarked_words
from ncode.lattice.lattice import Lattice
from ncode.lattice.normal import LatticeError, map_words
from ncode.text.sentence import Sentence

_FST_FORMATS = ("fst", "acceptor", "transducer")
INPUT_FORMATS = ("auto", "text", "conllu", "plf", "slf", "cn", *_FST_FORMATS)


def read_inputs(
    path: FilePath,
    input_format: str = "auto",
    *,
    encoding: str | None = None,
    symbols: FilePath | None = None,
    scores: str = "auto",
    notify: Notify | None = None,
) -> Iterator[str | Sentence | Lattice]:
    """One item for each line, sentence or lattice, as soon as it has arrived. `notify` hears how scores are read."""
    if input_format not in INPUT_FORMATS:
        raise unknown_name("input format", input_format, INPUT_FORMATS)
    if scores not in CONVENTIONS:
        raise unknown_name("convention for scores", scores, CONVENTIONS)
    check_encoding(encoding)
    check_readable(path)
    table = None if symbols is None else read_symbols(read_lines(symbols, encoding), name_of(symbols))
    name = name_of(path)

    def named_note(message: str) -> None:
        if notify:
            notify(f"{name}: {message}")

    return _items(path, input_format, encoding, table, scores, named_note)


def _items(
    path: FilePath, input_format: str, encoding: str | None, symbols: Symbols | None, scores: str, notify: Notify
) -> Iterator[str | Sentence | Lattice]:
    name, blocks = name_of(path), read_blocks(path)
    head = next(blocks, b"")
    blocks = chain([head], blocks)
    if looks_binary(head):
        if input_format not in ("auto", *_FST_FORMATS):
            raise InputError(name, None, f"this is a binary FST, not {input_format}", "leave out --input-format")
        yield from _cleaned(read_fst_binary(blocks, name, symbols, notify), name)
        return
    lines = lines_of(decode_blocks(blocks, name, encoding), name)
    if input_format in ("text", "conllu"):
        yield from read_sentences(lines, conllu=input_format == "conllu")
        return
    if input_format != "auto":
        yield from _lattices(lines, 1, input_format, symbols, scores, notify)
        return
    first = 1
    # An empty item on a pipe must be answered before the next line can show the format.
    while (ahead := lines.peek()) and all(line.strip() in ("", "()") for line in ahead[:SAMPLE]):
        first += 1
        yield Lattice(()) if next(lines).strip() else ""
    if found := lattice_format(lines, patient=symbols is not None):
        yield from _guessed(_lattices(lines, first, found, symbols, scores, notify))
    else:
        sentences = read_sentences(lines)
        yield from watched(lines, name) if sentences is lines and is_undecided(lines) else sentences


def _guessed(lattices: Iterator[Lattice]) -> Iterator[Lattice]:
    """Until one lattice has been read, the file may be text that only begins like one."""
    try:
        yield from islice(lattices, 1)
    except InputError as error:
        remedy = f"{error.remedy} (if this is text, give --input-format text)"
        raise InputError(error.file, error.line, error.cause, remedy) from None
    yield from lattices


def _lattices(
    lines: Lines, first: int, input_format: str, symbols: Symbols | None, scores: str, notify: Notify
) -> Iterator[Lattice]:
    numbered = enumerate(lines, first)
    if input_format == "plf":
        lattices = read_plf(numbered, lines.name, scores, notify)
    elif input_format == "slf":
        lattices = read_slf(numbered, lines.name, notify)
    elif input_format == "cn":
        lattices = read_networks(numbered, lines.name, scores, notify)
    else:
        transducer = None if input_format == "fst" else input_format == "transducer"
        lattices = read_fst_text(numbered, lines.name, symbols, notify, transducer)
    return _cleaned(lattices, lines.name)


def _cleaned(lattices: Iterator[Lattice], name: str) -> Iterator[Lattice]:
    """Escapes and symbol tables can hold what lines cannot: spaces, line ends and decomposed accents."""
    try:
        for lattice in lattices:
            yield map_words(lattice, unmarked_words)
    except LatticeError as error:
        raise error.at(name, None) from None
