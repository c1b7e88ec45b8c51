"""A source word is translated whole, or split into parts that are numbered from 1.

Arrays pack a part as `3 * number + part`. There all parts after the first are `SECOND`, and share their tuples.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator

WHOLE, FIRST, SECOND = 0, 1, 2
PART_MARKS = ("", *"¹²³⁴⁵⁶⁷⁸⁹")
MAX_PARTS = len(PART_MARKS) - 1


def packed(number: int, part: int) -> int:
    return 3 * number + min(part, SECOND)


def unpacked(items: Iterable[int]) -> Iterator[tuple[int, int]]:
    """Numbers and parts, with the later parts counted again."""
    seen = Counter[int]()
    for item in items:
        seen[item // 3] += 1
        yield item // 3, seen[item // 3] if item % 3 else WHOLE
