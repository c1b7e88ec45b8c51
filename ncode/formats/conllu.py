"""CoNLL-U, and how it is told from plain text."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from itertools import chain

from ncode.errors import InputError
from ncode.formats.sgml import refuse_sgml
from ncode.formats.table import refuse_documents
from ncode.io.reading import Lines, read_lines
from ncode.io.streams import FilePath
from ncode.text.sentence import ROOT, Sentence, text_of

MAX_WORDS = 100_000
MAX_DEPTH = 500

_FIRST_ROW = re.compile(r"\s*(1|1-\d+|0\.1) *(\t[^\t]*){7}|\s*1( +\S+){5} +(\d+|_) +\S+ +(_|\d+:\S+) +(_|\S+=\S+)\s*$")
_STANDARD_COMMENT = re.compile(r"#\s*(newdoc|newpar|[\w.]+\s*=)")
_SENTENCE_COMMENT = re.compile(r"#\s*(sent_id|text)\s*=(.*)")
_RANGE_OR_EMPTY_NODE = re.compile(r"\d{1,9}([-.])(\d{1,9})")
_ID, _FORM, _UPOS, _XPOS, _HEAD, _DEPREL = 0, 1, 3, 4, 6, 7


def read_sentences(
    source: FilePath | Lines, encoding: str | None = None, conllu: bool | None = None
) -> Iterator[Sentence | str]:
    """Sentences from CoNLL-U and lines from plain text. The content decides, unless `conllu` does."""
    lines = source if isinstance(source, Lines) else read_lines(source, encoding)
    if conllu is None:
        refuse_sgml(lines)
        refuse_documents(lines)
    return read_conllu(lines) if (is_conllu(lines) if conllu is None else conllu) else lines


def is_conllu(lines: Lines) -> bool:
    """Waits for more lines only after a comment of the standard kind, so that text on a pipe is answered at once."""
    seen = 0
    while seen < 10_000 and len(ahead := lines.peek(seen + 1)) > seen:
        for line in ahead[seen:]:
            if line.strip() and not line.lstrip().startswith("#"):
                return bool(_FIRST_ROW.match(line))
        if not any(map(_STANDARD_COMMENT.match, ahead)):
            break
        seen = len(ahead)
    return False


def read_conllu(lines: Lines) -> Iterator[Sentence]:
    rows: list[list[str]] = []
    ranges: dict[int, tuple[int, list[str]]] = {}
    comments: dict[str, str] = {}
    first = 0
    for number, line in enumerate(chain(lines, [""]), 1):
        if not (line := line.strip()):
            if rows or comments:  # a sentence's comments alone stand for an empty sentence
                yield _sentence(rows, comments.get("text") or _spelling(rows, ranges), lines.name, first)
            rows, ranges, comments = [], {}, {}
        elif line[0] == "#":
            if comment := _SENTENCE_COMMENT.match(line):
                comments[comment[1]] = " ".join(comment[2].split())
        else:
            row = _row(line, lines.name, number)
            first = first if rows else number
            if row[_ID] == str(len(rows) + 1) and len(rows) < MAX_WORDS:
                rows.append(row)
            elif not (other := _RANGE_OR_EMPTY_NODE.fullmatch(row[_ID])):
                raise InputError(lines.name, number, *_misnumbered(row[_ID], len(rows) + 1))
            elif other[1] == "-":
                ranges[len(rows)] = int(other[2]), row


def write_conllu(sentence: Sentence) -> str:
    """One block with the empty line after it, which `read_conllu` reads as this sentence."""
    blank = ["_"] * len(sentence.words)
    heads = [str(head + 1) for head in sentence.heads] if sentence.heads else blank
    columns = zip(sentence.words, sentence.tags or blank, heads, sentence.relations or blank, strict=True)
    rows = (
        f"{number}\t{' '.join(word.split())}\t_\t{tag}\t_\t_\t{head}\t{relation}\t_\t_\n"
        for number, (word, tag, head, relation) in enumerate(columns, 1)
    )
    return f"# text = {' '.join(text_of(sentence).split())}\n{''.join(rows)}\n"


def _row(line: str, file: str, number: int) -> list[str]:
    row = line.split("\t") if "\t" in line else line.split()
    if len(row) < 8:
        cause = f"a CoNLL-U row has 10 columns, but this one has {len(row)}"
        raise InputError(file, number, cause, "separate the columns with tabs, and write _ in an empty one")
    if " " in line or not line.isascii():
        row = [" ".join(cell.split()) for cell in row]
    return row


def _misnumbered(found: str, expected: int) -> tuple[str, str]:
    if expected > MAX_WORDS:
        return f"the sentence is longer than the limit of {MAX_WORDS:,} words", "cut it into sentences"
    remedy = "put an empty line between sentences" if found == "1" else "number each sentence's words from 1"
    return f"expected word {expected}, but found {found[:20]!r}", remedy


def _spelling(rows: list[list[str]], ranges: dict[int, tuple[int, list[str]]]) -> str | None:
    """The text that `SpaceAfter=No` and multi-word tokens spell, if the sentence has any."""
    if not ranges and not any("SpaceAfter=No" in row[-1] for row in rows):
        return None
    parts, position = [], 0
    while position < len(rows):
        end, row = ranges.get(position, (0, rows[position]))
        parts.append(row[_FORM] if "SpaceAfter=No" in row[-1] else row[_FORM] + " ")
        position = max(end, position + 1)
    return "".join(parts).strip()


def _sentence(rows: list[list[str]], text: str | None, file: str, line: int) -> Sentence:
    words = tuple([row[_FORM] or "_" for row in rows])
    tags = tuple([(row[_XPOS] or "_") if row[_UPOS] in ("_", "") else row[_UPOS] for row in rows])
    known_tags = None if tags.count("_") == len(tags) else tags
    if all(row[_HEAD] in ("_", "") for row in rows):
        return Sentence(words, known_tags, text=text)
    heads = tuple([_head(row, len(rows), file, line) for row in rows])
    _check_tree(heads, file, line)
    return Sentence(words, known_tags, heads, tuple([row[_DEPREL] or "_" for row in rows]), text)


def _head(row: list[str], length: int, file: str, line: int) -> int:
    head = row[_HEAD]
    if head.isdecimal() and len(head) < 10 and int(head) <= length:
        return int(head) - 1
    if head in ("_", ""):
        return ROOT
    cause = f"word {row[_ID]} of the sentence that starts here has the head {head[:20]!r}"
    raise InputError(file, line, cause, f"a head is a word's number (here up to {length}), 0 for the root, or _")


def _check_tree(heads: Sequence[int], file: str, line: int) -> None:
    depths = [0] * len(heads)  # 0 is not yet known; -1 is on the path being climbed
    for word in range(len(heads)):
        path = []
        while word != ROOT and not depths[word]:
            path.append(word)
            depths[word], word = -1, heads[word]
        depth = 0 if word == ROOT else depths[word]
        if depth < 0:
            cause = f"the heads of the sentence that starts here form a cycle through word {word + 1}"
            raise InputError(file, line, cause, "give one word of the cycle another head, or 0 for the root")
        if depth + len(path) > MAX_DEPTH:
            cause = f"the tree that starts here is deeper than the limit of {MAX_DEPTH}"
            raise InputError(file, line, cause, "cut it into sentences, or write _ for its heads")
        for below, step in enumerate(reversed(path), 1):
            depths[step] = depth + below
