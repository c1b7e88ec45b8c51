"""A word's embedding is the sum of four rows of a table: its own, and those of three hashed affixes."""

from __future__ import annotations

from zlib import crc32

from ncode.corpus.vocabulary import UNKNOWN


def embedding_rows(word: str, number: int, own_rows: int, buckets: int) -> list[int]:
    """Words numbered from `own_rows` are too rare for a row of their own. Stored models depend on this function."""
    word = word.lower()
    # In a short word, and so in most words of a logographic script, single characters carry the meaning.
    start, end = (word[:1], word[-1:]) if len(word) <= 3 else (word[:4], word[-2:])
    affixes = (f"<{start}", f"{end}>", f"{word[-4:]}>>")
    hashed = (own_rows + crc32(affix.encode(errors="replace")) % buckets for affix in affixes)
    return [number if number < own_rows else UNKNOWN, *hashed]
