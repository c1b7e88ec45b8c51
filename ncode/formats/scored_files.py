"""Hypotheses beside their references, from files that match line for line or from lexicons."""

from __future__ import annotations

from collections.abc import Sequence

from ncode.errors import InputError
from ncode.formats.conllu import is_conllu, read_sentences
from ncode.formats.dictionary import grouped, read_dictionary
from ncode.formats.pairs import in_step
from ncode.io.reading import read_lines
from ncode.io.streams import FilePath, name_of
from ncode.text.sentence import text_of

Row = Sequence[str]  # a hypothesis, then its references


def read_rows(paths: Sequence[FilePath], encoding: str | None) -> list[Row]:
    return list(in_step([(path, map(text_of, read_sentences(path, encoding))) for path in paths]))


def read_entries(paths: Sequence[FilePath], encoding: str | None) -> list[Row]:
    """The same, but references may be lexicons. Hypotheses are then a lexicon too, or a line for each word or entry."""
    hypotheses, *references = paths
    is_keyed = _has_tabs(hypotheses, encoding)
    if not is_keyed and not all(_has_tabs(path, encoding) for path in references):
        return read_rows(paths, encoding)
    entries = [entry for path in references for entry in read_dictionary(read_lines(path, encoding))]
    words = grouped(entries)
    if is_keyed:
        rows = (line.split("\t") for line in read_lines(hypotheses, encoding))
        found = grouped((" ".join(cells[0].split()), cells[-1]) for cells in rows if len(cells) > 1)
        if missing := [word for word in words if word not in found]:
            cause = (
                f"it lacks {len(missing):,} of the {len(words):,} words of the references, such as {missing[0][:40]!r}"
            )
            raise InputError(name_of(hypotheses), None, cause, "translate all the words of the lexicon")
    else:
        lines = list(read_lines(hypotheses, encoding))
        keys = list(words) if len(lines) == len(words) else [word for word, _ in entries]
        if len(lines) != len(keys):
            cause = f"it has {len(lines):,} lines, but the references have {len(words):,} words"
            raise InputError(name_of(hypotheses), None, cause, "write it with `ncode translate --format lexicon`")
        found = grouped(zip(keys, lines, strict=True))
    return [(found[word][0], *texts) for word, texts in words.items()]


def _has_tabs(path: FilePath, encoding: str | None) -> bool:
    lines = read_lines(path, encoding)
    sample = [line for line in lines.peek(200) if line.strip()]
    return not is_conllu(lines) and sum("\t" in line for line in sample) > len(sample) / 2
