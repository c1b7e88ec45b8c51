"""Lattices as OpenFst acceptors: as `pynini.Fst`, as binary files and archives, and as text."""

from __future__ import annotations

import tempfile
from collections.abc import Iterable
from pathlib import Path
from typing import Any, TypeAlias

from ncode.errors import NcodeError
from ncode.lattice.lattice import Arc, Lattice, last_state
from ncode.lattice.normal import Scores

Fst: TypeAlias = Any  # pynini.Fst, which not every platform has
SymbolTable: TypeAlias = Any


def import_pynini() -> Any:
    try:
        import pynini
    except ImportError:
        raise NcodeError(
            "this needs pynini, which is not installed; run `pip install pynini` on x86-64 Linux, "
            "or `conda install -c conda-forge pynini` elsewhere"
        ) from None
    return pynini


def symbol_table(names: Iterable[str]) -> SymbolTable:
    """The names in order, from label 1. Label 0 is `<eps>`, with primes added while that is one of the names."""
    distinct = dict.fromkeys(names)
    epsilon = "<eps>"
    while epsilon in distinct:
        epsilon += "'"
    table = import_pynini().SymbolTable("symbols")
    for name in (epsilon, *distinct):
        table.add_symbol(name)
    return table


def word_table(lattices: Iterable[Lattice]) -> SymbolTable:
    return symbol_table(sorted({arc.word for lattice in lattices for arc in lattice.arcs}))


def to_fst(lattice: Lattice, symbols: SymbolTable | None = None) -> Fst:
    """A tropical acceptor with its symbol table. An arc costs minus the sum of its scores."""
    symbols = word_table([lattice]) if symbols is None else symbols
    fst = acceptor(lattice, (symbols.find(arc.word) for arc in lattice.arcs))
    return fst.set_input_symbols(symbols).set_output_symbols(symbols)


def acceptor(lattice: Lattice, labels: Iterable[int]) -> Fst:
    """With one label for each arc, and no symbol table."""
    pynini = import_pynini()
    fst = pynini.Fst()
    last = last_state(lattice)
    fst.add_states(last + 1)
    fst.set_start(0).set_final(last)
    if lattice.accepts_empty is not None:
        fst.set_final(0, _cost(lattice.accepts_empty))
    for (start, end, _, scores), label in zip(lattice.arcs, labels, strict=True):
        fst.add_arc(start, pynini.Arc(label, label, _cost(scores), end))
    return fst


def write_far(entries: Iterable[tuple[str, Fst]]) -> bytes:
    """An archive. The keys must come in rising order."""
    pynini = import_pynini()
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "archive.far")
        with pynini.Far(str(path), "w", far_type="sttable") as archive:
            for key, fst in entries:
                archive[key] = fst
        return path.read_bytes()


def write_fst_text(lattice: Lattice) -> str:
    """An acceptor as `fstprint --acceptor` writes it, with words for labels."""
    if any(arc.word in ("<eps>", "<epsilon>") for arc in lattice.arcs):
        raise NcodeError("OpenFst text cannot tell the word <eps> from an epsilon; write the binary format")
    if spaced := next((arc.word for arc in lattice.arcs if " " in arc.word), None):
        raise NcodeError(f"OpenFst text cannot hold the space in the word {spaced!r}; write the binary format")
    lines = [_arc_line(arc) for arc in lattice.arcs]
    if lattice.accepts_empty is not None:
        lines.append(f"0\t{_cost(lattice.accepts_empty):.9g}\n")
    return "".join(lines) + f"{last_state(lattice)}\n"


def _arc_line(arc: Arc) -> str:
    cost = f"{_cost(arc.scores):#.9g}"  # with a point, so that it is never taken for a second label
    return f"{arc.start}\t{arc.end}\t{arc.word}\t{cost}\n"


def _cost(scores: Scores) -> float:
    return 0.0 - sum(scores)
