"""Trees in Penn Treebank brackets, one on a line or spread over several."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

from hiero_compat.syntax.tree import Constituent, Tree
from ncode.errors import InputError
from ncode.io.reading import read_lines

# A tag with its word, which may be a bare bracket; an opening with its category; a closing; anything else.
TOKEN = re.compile(r"\(\s*([^\s()]+)\s+([^\s()]+|\((?=\))|(?<=\s)\)(?=\)))\s*\)|(\()\s*([^\s()]*)|(\))|([^\s()]+)")
FUNCTION = re.compile(r"(?<=.)[-=].*")
WRAPPERS = ("", "ROOT", "TOP", "S1")
ESCAPES = {"-LRB-": "(", "-RRB-": ")", "-LSB-": "[", "-RSB-": "]", "-LCB-": "{", "-RCB-": "}"}
REMEDY = "give one tree a sentence, such as (S (NP (PRP he)) (VP (VBZ goes))), or () where the parser failed"


class PennTree(NamedTuple):
    words: tuple[str, ...]  # none where the parser failed
    tree: Tree
    line: int
    last_line: int


def parse_trees(lines: Iterable[str], file: object) -> Iterator[PennTree]:
    """Function tags, traces and a wrapper around the root are dropped."""
    words: list[str] = []
    tags: list[str] = []
    phrases: list[Constituent] = []
    opened: list[tuple[str, int]] = []
    first_line = 0
    for number, line in enumerate(lines, 1):
        for tag, word, opening, category, closing, stray in TOKEN.findall(line):
            first_line = first_line if opened else number
            if stray or (closing and not opened):
                raise InputError(file, number, f"{stray or closing!r} does not belong here in a tree", REMEDY)
            if opening:
                opened.append((FUNCTION.sub("", category), len(words)))
            elif closing:
                category, start = opened.pop()
                if start < len(words) and category and (opened or category not in WRAPPERS):
                    phrases.append(Constituent(category, start, len(words)))
            elif tag != "-NONE-":
                tags.append(tag)
                words.append(ESCAPES.get(word, word))
            if not opened:
                yield PennTree(tuple(words), Tree(tuple(tags), tuple(phrases)), first_line, number)
                words, tags, phrases = [], [], []
    if opened:
        raise InputError(file, first_line, "the tree that starts here is never closed", REMEDY)


def read_trees(path: Path) -> Iterator[PennTree]:
    """One item for each sentence. Where trees stand line by line, an empty line is a sentence without a tree."""
    trees = first_line = last_line = spread = 0
    for found in parse_trees(read_lines(path), path):
        trees, spread = trees + 1, spread + (found.line != found.last_line or found.line == last_line)
        first_line, last_line = first_line or found.line, found.line
    blanks_separate = spread or (trees > 1 and first_line == 1 and last_line == 2 * trees - 1)
    expected = 1
    for found in parse_trees(read_lines(path), path):
        if not blanks_separate:
            yield from (PennTree((), Tree(()), line, line) for line in range(expected, found.line))
        yield found
        expected = found.line + 1
