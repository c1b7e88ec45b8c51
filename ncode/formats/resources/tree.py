"""The keys of a resource file, whatever its format."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from ncode.errors import InputError
from ncode.formats.decoding import Decoded
from ncode.formats.table import FORMATS, function
from ncode.text.choices import CATEGORIES
from ncode.text.message import Message

MAX_NESTING = 100

Path = tuple[str, ...]


class Text(NamedTuple):
    start: int
    end: int
    message: Message
    spell: Callable[[str], str] = str  # from a whole translation to what stands between `start` and `end`
    escape: Callable[[str], str] = str  # for the plain parts of a message that has inline parts
    syntaxes: tuple[str, ...] = ()  # of its placeholders, where the format says


@dataclass(slots=True)
class Node:
    """A key with its value, from `start` to `end` of the file."""

    key: str
    start: int
    end: int
    text: Text | None = None
    children: list[Node] = field(default_factory=list)
    separator: str = ""  # between its children
    is_void: bool = False  # a null, or a group without keys
    is_whole: bool = False  # a list or a plural: a translated file that has it needs nothing added to it
    is_shared: bool = False  # a translated file does without it
    #: Of a plural form: the category that ends its key, where the file spells that, and ICU's name for the kind.
    category: str = ""
    category_at: int = 0
    plural_kind: str = "plural"

    def walk(self, path: Path = ()) -> Iterator[tuple[Path, Node]]:
        yield path, self
        for child in self.children:
            yield from child.walk((*path, child.key))

    def texts(self) -> dict[Path, Text]:
        """Those that are not blank."""
        return {path: node.text for path, node in self.walk() if node.text and node.text.message.text.strip()}

    def as_form(self, category: str, text: str, key_end: int) -> None:
        if category in CATEGORIES and (place := text.rfind(category, self.start, key_end)) >= 0:
            self.category, self.category_at = category, place


class Resource(NamedTuple):
    root: Node
    language: str = ""  # that the file names
    relabelling: tuple[int, int, str] | None = None  # the edit that names the target language
    is_indented: bool = False  # whether a key's indentation shows its depth


class BrokenError(Exception):
    """The offset, the cause and the remedy. Readers leave it to `read_resource` to name the file and the line."""


def read_resource(file: Decoded, name: str, language: str = "") -> Resource:
    """`language` is the one that it will be translated into."""
    kind = FORMATS[file.kind]
    try:
        resource: Resource = function(kind.resource)(file, language)
    except BrokenError as error:
        line, cause, remedy = file.text.count("\n", 0, error.args[0]) + 1, *error.args[1:]
    except InputError as error:
        line, cause, remedy = error.line or 1, error.cause, error.remedy
    else:
        return resource
    raise InputError(name, line, f"it cannot be read as {kind.title}: {cause}", remedy)


def context_of(path: Path) -> str:
    """A key as what chooses among the translations of one source."""
    return " ".join(" ".join(path).split())


def check_depth(depth: int, offset: int) -> None:
    if depth > MAX_NESTING:
        raise BrokenError(offset, f"it is nested deeper than the limit of {MAX_NESTING}", "make it flatter")


def root_of_lines(text: str, entries: list[Node]) -> Resource:
    """For a format that has nothing around its keys. Without any, new ones go after its comments."""
    return Resource(Node("", 0 if entries else len(text), len(text), children=entries, is_void=not entries))


def find_plurals(parent: Node, text: str) -> None:
    """In JSON and YAML: a group of the keys `one` and `other`, or i18next's `file_one` beside `file_other`."""
    groups: dict[str, list[Node]] = {}
    for child in parent.children:
        stem, bar, category = child.key.rpartition("_")
        if child.text and category in CATEGORIES:
            groups.setdefault(stem + bar, []).append(child)
    is_plural = all(child.key in CATEGORIES or child.key.isdecimal() for child in parent.children)
    parent.is_whole = parent.is_whole or (is_plural and "" in groups)
    for stem, forms in groups.items():
        for form in forms if len(forms) > 1 and (stem or is_plural) else ():
            form.as_form(form.key[len(stem) :], text, form.text.start if form.text else 0)
            form.plural_kind = "selectordinal" if stem.endswith("_ordinal_") else "plural"
