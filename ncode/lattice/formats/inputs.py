"""Whatever users give to translate, told apart by content: text, CoNLL-U or lattices in any format."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import chain

from ncode.corpus.formats.conllu import read_sentences
from ncode.errors import InputError, unknown_name
from ncode.lattice.formats import plf
from ncode.lattice.formats.fst_binary import looks_binary, read_fst_binary
from ncode.lattice.formats.fst_text import Symbols, looks_like_fst, read_fst_text, read_symbols
from ncode.lattice.formats.scores import CONVENTIONS, Notify
from ncode.lattice.formats.slf import looks_like_slf, read_slf
from ncode.lattice.lattice import Lattice
from ncode.lattice.normal import LatticeError, map_words
from ncode.text.reading import Lines, lines_of, read_lines, split_words
from ncode.text.sentence import Sentence
from ncode.text.streams import FilePath, check_encoding, check_readable, decode_blocks, name_of, read_blocks

INPUT_FORMATS = ("auto", "text", "conllu", "plf", "slf", "fst")
_SAMPLE = 200  # lines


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
        if input_format not in ("auto", "fst"):
            raise InputError(name, None, f"this is a binary FST, not {input_format}", "leave out --input-format")
        yield from _cleaned(read_fst_binary(blocks, name, symbols, notify), name)
        return
    lines = lines_of(decode_blocks(blocks, name, encoding), name)
    taken = 0
    if input_format == "auto":
        # An empty item on a pipe must be answered before the next line can show the format.
        while (ahead := lines.peek()) and all(line.strip() in ("", "()") for line in ahead[:_SAMPLE]):
            taken += 1
            yield Lattice(()) if next(lines).strip() else ""
        input_format = _recognised(ahead[:_SAMPLE])
    if input_format in ("auto", "text", "conllu"):
        yield from read_sentences(lines, conllu=None if input_format == "auto" else input_format == "conllu")
    else:
        yield from _cleaned(_lattices(lines, taken + 1, input_format, symbols, scores, notify), name)


def _recognised(lines: Sequence[str]) -> str:
    """A lattice format, or `auto` for sentences."""
    begun = [line.strip() for line in lines if line.strip() not in ("", "()")]
    if begun and plf.BEGINNING.match(" ".join(begun[:4]) if begun[0] == "(" else begun[0]):
        return "plf"
    return "slf" if looks_like_slf(begun) else "fst" if looks_like_fst(lines) else "auto"


def _lattices(
    lines: Lines, first: int, input_format: str, symbols: Symbols | None, scores: str, notify: Notify
) -> Iterator[Lattice]:
    numbered = enumerate(lines, first)
    if input_format == "plf":
        return plf.read_plf(numbered, lines.name, scores, notify)
    if input_format == "slf":
        return read_slf(numbered, lines.name, notify)
    return read_fst_text(numbered, lines.name, symbols, notify)


def _cleaned(lattices: Iterator[Lattice], name: str) -> Iterator[Lattice]:
    """Escapes and symbol tables can hold what lines cannot: spaces, line ends and decomposed accents."""
    try:
        for lattice in lattices:
            yield map_words(lattice, split_words)
    except LatticeError as error:
        raise error.at(name, None) from None
