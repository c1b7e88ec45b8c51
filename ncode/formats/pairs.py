"""Sentence pairs from the user's files, checked to be in step."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, zip_longest
from pathlib import Path
from typing import Any

from ncode.errors import InputError, UsageError
from ncode.formats.alignments import Links, point_outside, read_alignments, remedy_for_misfit
from ncode.formats.catalogues.messages import pairs_of
from ncode.formats.columns import read_columns
from ncode.formats.conllu import read_sentences
from ncode.formats.decoding import decoded, whole
from ncode.formats.dictionary import read_dictionary
from ncode.formats.inputs import Input, grouped
from ncode.formats.tmx import read_tmx, starts_tmx
from ncode.io.reading import lines_of
from ncode.io.streams import FilePath, UndecodableError, check_encoding, decode_blocks, name_of
from ncode.text.characters import characters_of
from ncode.text.sentence import Sentence, text_of

MAX_TRAINING_WORDS = 100
MAX_RATIO = 9


@dataclass(frozen=True)
class ParallelFiles:
    """Two files in step, a file or folder that holds both sides, or several of these. Columns or languages choose."""

    source: FilePath
    target: FilePath | None = None
    alignment: FilePath | None = None
    encoding: str | None = None
    columns: tuple[str, str] | None = None
    source_lang: str | None = None
    target_lang: str | None = None
    #: The names and paths of a folder's files, by which the stage cache knows it.
    members: tuple[tuple[str, Path], ...] = ()
    characters: tuple[str, ...] = ()  # the sides that are cut into them
    more: tuple[FilePath, ...] = ()  # the inputs after the second

    @property
    def paths(self) -> list[FilePath]:
        return [path for path in (self.source, self.target, *self.more) if path is not None]

    @property
    def is_lexicon(self) -> bool:
        return bool(self.characters)


@dataclass(frozen=True, slots=True)
class Pair:
    """A side is a `Sentence` where its words are given, by CoNLL-U or by an alignment, and else a line of text."""

    number: int  # from 0
    source: Sentence | str
    target: Sentence | str
    links: Links | None = None
    context: str = ""  # what tells it from other pairs with the same source, such as gettext's `msgctxt`


def skip_reason(source_words: int, target_words: int) -> str | None:
    """Why training should leave out a pair of these lengths, if it should."""
    shorter, longer = sorted((source_words, target_words))
    if not shorter:
        return "empty"
    if longer > MAX_TRAINING_WORDS:
        return "too long"
    return "lopsided" if longer > MAX_RATIO * shorter else None


def read_pairs(files: ParallelFiles, notify: Callable[[str], None] = lambda _: None) -> Iterator[Pair]:
    """`notify` hears which columns or languages of a single file are read, and in which direction."""
    if files.alignment is None:
        for number, (source, target, *context) in enumerate(_read_sides(files, notify)):
            if files.characters:
                source, target = _both_cut(files, source, target)
            yield Pair(number, source, target, None, *context)
        return
    for number, (source, target, links) in enumerate(_read_aligned(files, files.alignment, notify)):
        sources, targets = len(source.words), len(target.words)
        if sources and targets and (point := point_outside(links, sources, targets)):
            # A second reading also finds files of different lengths, which are the likelier cause.
            everything = ((k, len(s.words), len(t.words)) for s, t, k in _read_aligned(files, files.alignment, notify))
            remedy = remedy_for_misfit(pair for pair in everything if pair[1] and pair[2])
            cause = f"the point {point[0]}-{point[1]} lies outside a pair of {sources} and {targets} words"
            raise InputError(name_of(files.alignment), number + 1, cause, remedy)
        yield Pair(number, source, target, links if sources and targets else ())


def in_step(files: Sequence[tuple[FilePath, Iterable[Any]]]) -> Iterator[tuple[Any, ...]]:
    """Like `zip`, but refuses files of different lengths, with both counts. Empty lines at the very end may differ."""
    rows = zip_longest(*(items for _, items in files))
    for count, row in enumerate(rows):
        if None not in row:
            yield row
            continue
        counts, only_blank = [count] * len(files), True
        for rest in chain([row], rows):
            counts = [n + (item is not None) for n, item in zip(counts, rest, strict=True)]
            only_blank = only_blank and not any(item.strip() if isinstance(item, str) else item for item in rest)
        if not only_blank:
            odd = next(i for i, n in enumerate(counts) if n != counts[0])
            plural = "s" * (counts[odd] != 1)
            cause = f"it has {counts[odd]} sentence{plural}, but {name_of(files[0][0])} has {counts[0]}"
            raise InputError(name_of(files[odd][0]), None, cause, "give files that match sentence for sentence")


def _read_aligned(
    files: ParallelFiles, alignment: FilePath, notify: Callable[[str], None]
) -> Iterator[tuple[Sentence, Sentence, Links]]:
    both = [(files.source, _read_sides(files, notify)), (alignment, read_alignments(alignment, files.encoding))]
    for (source, target, *_), links in in_step(both):
        yield *_both_cut(files, source, target), links


def _both_cut(files: ParallelFiles, source: Sentence | str, target: Sentence | str) -> tuple[Sentence, Sentence]:
    return _cut(source, "source" in files.characters), _cut(target, "target" in files.characters)


def _cut(side: Sentence | str, in_characters: bool) -> Sentence:
    if in_characters:
        return Sentence(characters_of(side), text=text_of(side))
    return side if isinstance(side, Sentence) else Sentence(tuple(side.split()), text=side)


def _read_sides(files: ParallelFiles, notify: Callable[[str], None]) -> Iterator[tuple[Any, ...]]:
    """Each source and target, and after them the context, in the formats that have one."""
    check_encoding(files.encoding)
    wanted = files.columns or (files.source_lang, files.target_lang)
    for inputs in grouped(files.paths, files.columns is not None):
        first = inputs[0]
        if first.is_catalogue:
            found = [catalogue for each in inputs for catalogue in each.catalogues(files.encoding, wanted)]
            name = first.name + f" and {len(inputs) - 1} more" * (len(inputs) > 1)
            yield from pairs_of(found, name, wanted, notify)
        elif len(inputs) == 1:
            yield from _read_table(first, files, notify)
        elif files.columns and len(files.paths) == 2:
            raise UsageError("--columns chooses from one file that holds both sides; leave out either it or TARGET")
        elif first.kind:
            from ncode.formats.resources.pairs import twin_pairs

            both = (
                decoded(whole(each.blocks, each.name), each.name, first.kind.name, files.encoding) for each in inputs
            )
            yield from twin_pairs(next(both), next(both), (first.name, inputs[1].name))
        else:
            lines = (
                lines_of(decode_blocks(iter(each.blocks), each.name, files.encoding), each.name) for each in inputs
            )
            yield from in_step([(each.path, read_sentences(own)) for each, own in zip(inputs, lines, strict=True)])


def _read_table(file: Input, files: ParallelFiles, notify: Callable[[str], None]) -> Iterator[tuple[Any, ...]]:
    """Or TMX."""
    name, wanted = file.name, files.columns or (files.source_lang, files.target_lang)
    pieces = decode_blocks(iter(file.blocks), name, files.encoding)
    try:
        head = next(pieces, "")
    except UndecodableError as error:
        raise InputError(name, 1, *error.args) from None
    if starts_tmx(head):
        return read_tmx(chain([head], pieces), name, wanted, notify)
    read = read_dictionary if files.is_lexicon else read_columns
    return read(lines_of(chain([head], pieces), name), wanted, files.columns is not None, notify)
