"""Which lattice format a text has, if any.

Each test takes lines only while they could still be its format. So the answer is the same however slowly they arrive,
and a line of prose on a pipe waits for no other.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import islice

from ncode.errors import InputError
from ncode.io.reading import Lines
from ncode.lattice.formats.confusion import looks_like_mesh, looks_like_network
from ncode.lattice.formats.fst_text import looks_like_fst
from ncode.lattice.formats.plf import looks_like_plf
from ncode.lattice.formats.slf import looks_like_slf

SAMPLE = 200  # lines

_TESTS: Sequence[tuple[str, Callable[[Iterable[str]], bool]]] = (
    ("plf", looks_like_plf),
    ("slf", looks_like_slf),
    ("fst", looks_like_fst),
    ("cn", looks_like_mesh),
    ("cn", looks_like_network),
)
#: Formats that are not read: how their first lines begin, comments aside; their name; and the way to one that is read.
_UNREAD = (
    (
        (r"Frames \d+$", r"Nodes \d+ \("),
        "a lattice in Sphinx's own format",
        "write it with write_htk or -outlatfmt htk",
    ),
    ((r"name \S+$", r"nodes \d+ \S", r"initial \d+$"), "an SRILM PFSG", "convert it with lattice-tool -write-htk"),
    (
        (r"version 2$", r"(name \S+|initial \d+)$", r"(initial|final) \d+$"),
        "an SRILM posterior lattice",
        "write a mesh with nbest-lattice -use-mesh or lattice-tool -write-mesh",
    ),
    (
        (r"\S+ +\[( \d+ [\d.e-]+)+ \]( \[ .*\])?$",),
        "Kaldi's sausage statistics",
        "give the lattices that they came from",
    ),
)
#: First lines that can begin a lattice, but are far more often text.
_LIKELY_TEXT = re.compile(
    r"""\#(?!\s*$|\s*(?i:(word\ |htk\ )?lattice|header|getcwd|file:|slf)).*  # a comment, but no recogniser's
    | (?!(VERSION|V|UTTERANCE|SUBLAT|N|NODES|base|start|dir|lmname|wdpenalty|\w\wscale)=)\w++=.*  # no field of SLF
    | (?!\($)[^\s=\#]++(\ [01])? | version\ 2  # a lone word, or a heading such as "Part 1"
    | [^\W\d_]++\s+  # Kaldi ends a key with a space, but keys have more than letters""",
    re.VERBOSE,
)


def lattice_format(lines: Lines, *, patient: bool = True) -> str | None:
    """Takes no line. Unless `patient`, it does not wait after lines that are most likely text."""

    def ahead() -> Iterator[str]:
        arrived: list[str] = []
        for count in range(SAMPLE):
            if count == len(arrived):
                arrived = lines.peek(count + (patient or not _likely_text(arrived)))
            if count == len(arrived):
                return
            yield arrived[count]

    return _format(ahead, lines.name)


def is_undecided(lines: Lines) -> bool:
    """Whether all that has arrived is most likely text, but may yet begin a lattice."""
    return _likely_text(lines.peek()[:SAMPLE])


def watched(text: Iterator[str], name: str) -> Iterator[str]:
    """The same lines, unless those that were answered as text without waiting turn out to begin a lattice."""
    seen: list[str] = []
    for line in islice(text, SAMPLE):
        seen.append(line)
        if found := _format(lambda: iter(seen), name):
            cause = "the lines up to here were taken for text, but begin a lattice"
            raise InputError(name, len(seen), cause, f"give --input-format {found}, or --input-format text")
        yield line
    yield from text


def _likely_text(lines: Sequence[str]) -> bool:
    return bool(lines) and all(_LIKELY_TEXT.fullmatch(line) or not line.strip() for line in lines)


def _format(lines: Callable[[], Iterator[str]], name: str) -> str | None:
    for beginnings, kind, remedy in _UNREAD:
        rows = (line.strip() for line in lines() if line.strip() and not line.startswith("#"))
        if all(re.match(beginning, next(rows, "")) for beginning in beginnings):
            raise InputError(name, None, f"this is {kind}, which cannot be read", remedy)
    return next((found for found, looks_like in _TESTS if looks_like(lines())), None)
