"""The files and folders that a user gives as a corpus: which hold both sides, and which belong together."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain

from ncode.errors import InputError
from ncode.formats.catalogues.messages import Catalogue, read_catalogue, read_folder
from ncode.formats.headers import Wanted
from ncode.formats.table import format_by_content, format_by_name, format_of_file, unicode_encoding
from ncode.formats.tmx import starts_tmx
from ncode.io.streams import FilePath, name_of, read_blocks


class Input:
    """`kind` is its format if it is a document or a catalogue."""

    def __init__(self, path: FilePath) -> None:
        self.path, self.name, self.is_folder = path, name_of(path), os.path.isdir(path)
        blocks: Iterator[bytes] = iter(()) if self.is_folder else read_blocks(path)
        head = next(blocks, b"")
        kind = format_of_file(head, self.name)
        if kind and kind.catalogues and not format_by_content(head):  # `train.ts` may be named by its language
            kind = None
        self.kind = kind if kind and (kind.translator or kind.catalogues) and not self.is_folder else None
        self.is_catalogue = self.is_folder or bool(self.kind and self.kind.catalogues)
        self.start = head[:20_000].decode(unicode_encoding(head) or "latin-1", "replace")
        # A pipe can be read only once, and a thousand files cannot all stay open.
        is_file = os.fspath(path) != "-" and os.path.isfile(path) and not os.path.abspath(path).startswith("/dev/")
        self.blocks: Iterable[bytes] = read_blocks(path) if is_file else chain([head], blocks)

    def catalogues(self, encoding: str | None, wanted: Wanted) -> Iterator[Catalogue]:
        if self.is_folder:
            return read_folder(self.path, encoding, wanted)
        return read_catalogue(self.blocks, self.name, encoding)

    def holds_both_sides(self, may_be_table: bool) -> bool:
        named = format_by_name(self.name)
        marks = ("\t", ",", ";") if named and named.name == "csv" else ("\t", "|||") * may_be_table
        lines = [line for line in self.start.split("\n")[:5] if line.strip()]
        is_table = lines and not self.kind and any(all(mark in line for line in lines) for mark in marks)
        return self.is_catalogue or starts_tmx(self.start) or bool(is_table)

    def refusal(self) -> InputError:
        """Of a file that has one side, and no partner that fits."""
        title = self.kind.title if self.kind else "text of one side"
        if not self.kind or self.kind.resource:
            return InputError(self.name, None, f"this is {title}", "give it with its translation, in the same format")
        cause = f"this is {title}, whose sentences do not match those of a translation one to one"
        return InputError(self.name, None, cause, "align them first, and give one sentence a line or TMX")


def grouped(paths: Sequence[FilePath], has_columns: bool) -> Iterator[list[Input]]:
    """Each file of one side with the next, its translation; then all catalogues together; the others alone.

    Two files of plain lines are a source and its target, whatever signs their lines hold.
    """
    inputs = list(map(Input, paths))
    may_be_table = has_columns or len(inputs) > 2 or any(each.holds_both_sides(False) for each in inputs)
    if len(inputs) == 2 and all(each.kind and each.kind.resource and each.is_catalogue for each in inputs):
        inputs = inputs[_are_twins(paths) :]  # the translated one holds the sources too
    waiting, catalogues = iter(inputs), []
    for first in waiting:
        if first.is_catalogue:
            catalogues.append(first)
        elif first.holds_both_sides(may_be_table) or (len(inputs) == 1 and not first.kind):
            yield [first]
        elif (second := next(waiting, None)) and second.kind == first.kind and not starts_tmx(second.start):
            if second.is_folder or (first.kind and not first.kind.resource):
                raise first.refusal()
            yield [first, second]
        else:
            raise (second if second and second.kind and not (first.kind or second.is_catalogue) else first).refusal()
    if catalogues:
        yield catalogues


def _are_twins(paths: Sequence[FilePath]) -> bool:
    """Rather than two catalogues of the same languages."""
    if not all(map(os.path.isfile, paths)):
        return True
    first, second = ({each.languages for each in Input(path).catalogues(None, (None, None))} for path in paths)
    return first != second
