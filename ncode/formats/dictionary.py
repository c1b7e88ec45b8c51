"""Lexicons as people have them: a table, or a word and its symbols on each line, as in CMUdict, Sphinx and Kaldi."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator
from itertools import dropwhile

from ncode.errors import InputError
from ncode.formats.columns import read_columns
from ncode.formats.headers import Wanted
from ncode.io.reading import Lines

_SAMPLE = 400
# CMUdict has the words `;SEMI-COLON` and `#HASH-MARK`, and a table may have the word `#`.
_COMMENT = re.compile(r";;;|##|#(?: [^\t]*)?$")
_TRAILING_COMMENT = re.compile(r" #(?: .*)?$")
_VARIANT = re.compile(r"(?<=\S)\(\d{1,3}\)$")
_TABLE_ROW = re.compile(r".*(?:\t|\|\|\|)|[^,;|]+[,;|]")
_HEADINGS = (
    re.compile("words?|spelling|orthography|graphemes?"),
    re.compile("pron(unciation)?s?|phon(em)?es|ipa|transcription"),
)
_PROBABILITIES = re.compile(r"(?:\d*\.\d+(?:e-?\d+)?\s+)+")


def read_dictionary(
    lines: Lines, wanted: Wanted = (None, None), insist: bool = False, notify: Callable[[str], None] = lambda _: None
) -> Iterator[tuple[str, str]]:
    """Its entries, without comments and the `(2)` that marks a variant. The arguments are those of `read_columns`."""
    sample = [line for line in lines.peek(_SAMPLE)[:_SAMPLE] if line.strip() and not _COMMENT.match(line)]
    # A comment becomes an empty line, so that the others keep their numbers.
    bare = Lines(lines.name, (["" if _COMMENT.match(line) else line] for line in lines))
    if sum(bool(_TABLE_ROW.match(_TRAILING_COMMENT.sub("", line))) for line in sample) > len(sample) / 2:
        entries = read_columns(bare, wanted, insist, notify)
    else:
        entries = _spaced_entries(bare, wanted if insist else ("1", "2"))
    return ((_VARIANT.sub("", source), _VARIANT.sub("", target)) for source, target in dropwhile(_is_header, entries))


def grouped(entries: Iterable[tuple[str, str]]) -> dict[str, list[str]]:
    """Each word's distinct entries, in the order of the file."""
    words: dict[str, list[str]] = {}
    for word, entry in entries:
        if entry not in (known := words.setdefault(word, [])):
            known.append(entry)
    return words


def _is_header(entry: tuple[str, str]) -> bool:
    return all(any(heading.fullmatch(cell.lower()) for cell in entry) for heading in _HEADINGS)


def _spaced_entries(lines: Lines, columns: Wanted) -> Iterator[tuple[str, str]]:
    if columns not in (("1", "2"), ("2", "1")):
        cause = "this lexicon has two columns, the word and what follows it"
        raise InputError(lines.name, None, cause, "give --columns 1,2 or 2,1")
    for number, line in enumerate(lines, 1):
        fields = _TRAILING_COMMENT.sub("", line).split(maxsplit=1)
        if len(fields) == 1:
            remedy = "write its pronunciation or spelling after it, or name the file of those after this one"
            raise InputError(lines.name, number, f"{fields[0][:40]!r} stands alone", remedy)
        if fields:
            weights = _PROBABILITIES.match(fields[1])
            word, entry = fields[0], " ".join(fields[1][weights.end() if weights else 0 :].split())
            yield (word, entry) if columns[0] == "1" else (entry, word)
