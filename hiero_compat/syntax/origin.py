"""Where the trees of one side come from, and those of Stanza's constituency parser."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import TYPE_CHECKING

from hiero_compat.syntax.penn import parse_trees
from hiero_compat.syntax.tree import Tree
from ncode.errors import InputError, UsageError
from ncode.text.sentence import Sentence

if TYPE_CHECKING:
    from ncode.settings.schema import Settings
    from ncode.text.parser import Parser

STANZA = "stanza"


@dataclass(frozen=True)
class TreeOrigin:
    """A file of Penn brackets, or Stanza's models of a language. With neither, dependency parses are projected."""

    file: str = ""
    language: str = ""
    folder: str = ""

    @classmethod
    def of(cls, settings: Settings, side: str) -> TreeOrigin:
        if (value := settings[f"trees.{side}"]) != STANZA:
            return cls(value)
        if not (language := settings[f"text.{side}_lang"]):
            raise UsageError(f"trees.{side}={STANZA} needs the language of the {side}; give --{side}-lang")
        return cls("", language, settings["text.stanza_folder"])

    def parse(self, sentences: Sequence[Sequence[str]]) -> list[Tree]:
        """Stanza's tree over exactly the given words of each sentence."""
        lines = _parser(self.language, self.folder).trees([Sentence(tuple(words)) for words in sentences])
        return [_tree(line, len(words)) for line, words in zip(lines, sentences, strict=True)]


@cache
def _parser(language: str, folder: str) -> Parser:
    from ncode.text.parser import Parser

    return Parser(language, folder or None, constituency=True)


def _tree(line: str, length: int) -> Tree:
    try:
        found = next(parse_trees([line], STANZA))
    except InputError:
        return Tree.unparsed(length)
    return found.tree if len(found.words) == length else Tree.unparsed(length)
