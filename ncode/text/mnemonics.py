"""The marks of menus' access keys, as in `C_opy` and `&File`. They leave a segment and return to its translation."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection

from ncode.text.message import join_parts
from ncode.text.segments import Segment, Zone
from ncode.text.spans import NAME
from ncode.text.tokens import WORD, Scanner

_MARKED = re.compile(r"([^\W\d_]*)([_&])([^\W\d_]+)")


def take_mnemonic(segment: Segment, scanner: Scanner, is_mnemonic: Callable[[str, str, str], bool]) -> None:
    """`is_mnemonic` gets the letters before the mark, the mark, and those after it."""
    tokens = segment.tokens
    for position, token in enumerate(tokens):
        if "_" not in token.text and "&" not in token.text:
            continue
        if token.text == "&" and position + 1 < len(tokens) and not tokens[position + 1].space:
            text, end = "&" + tokens[position + 1].text, position + 2
        else:
            text, end = token.text, position + 1
        if token.kind not in (NAME, WORD) or not (match := _MARKED.fullmatch(text)) or not is_mnemonic(*match.groups()):
            continue
        if any(position < edge < end for zone in segment.zones for edge in zone[:2]):
            continue
        word = scanner.scan(match[1] + match[3])[0]
        tokens[position:end] = word = [word[0]._replace(space=token.space), *word[1:]]
        shift = position + len(word) - end
        segment.zones = [Zone(a + shift * (a >= end), b + shift * (b >= end), tags) for a, b, tags in segment.zones]
        segment.mnemonic = match[2] + match[3][0]
        return


def looks_like_mnemonic(is_word: Callable[[str], bool], before: str, mark: str, after: str) -> bool:
    """`file_name`, `size_t` and `R&D` are none."""
    word = before + after
    if word.istitle() and not (mark == "&" and len(word) < 3):
        return True
    if len(before) > 1 and len(after) > 1 and is_word(before) and is_word(after):
        return False
    return (word.islower() or not before) and is_word(word)


def put_mnemonic(mnemonic: str, words: list[str], fixed: Collection[int]) -> None:
    """Before a word that begins with the same letter, else before the first. Words at `fixed` positions get none."""
    mark, letter = mnemonic[0], mnemonic[1:]
    free = [i for i, word in enumerate(words) if i not in fixed and word[:1].lower() != word[:1].upper()]
    if same := [position for position in free if words[position][0].lower() == letter.lower()] or free:
        words[same[0]] = mark + words[same[0]]
    else:  # as is usual in scripts without an alphabet
        last = max((position for position, word in enumerate(words) if word[:1].isalnum()), default=len(words) - 1)
        words[last] = join_parts([words[last], f"({mark}{letter.upper()})"])
