"""What a source tree says about each span, in tables with `width` entries a word: the spans that start there."""

from __future__ import annotations

from functools import lru_cache
from zlib import crc32

from hiero_compat.settings import ConstraintSettings
from hiero_compat.syntax.tree import Tree

NO_PHRASE = "NONE"  # the label of a span that no phrase holds, as between two roots


@lru_cache(maxsize=4096)
def hash_name(name: str) -> int:
    """A number for a tag or label that every shard and every sentence agree on without a vocabulary."""
    return crc32(name.encode(errors="replace")) >> 1


def general_labels(tree: Tree, width: int) -> list[str]:
    """Each span's smallest enclosing phrase C: `C`, or `L\\C`, `C/R` or `L\\C/R` where words of C are missing."""
    labels = [NO_PHRASE] * (len(tree.tags) * width)
    for category, first, last in reversed(tree.phrases):
        for start in range(first, last):
            name = category if start == first else f"L\\{category}"
            row, reach = start * width, min(width, last - start)
            labels[row : row + reach] = [f"{name}/R"] * reach
            if start + reach == last:
                labels[row + reach - 1] = name
    return labels


def indicator_names(settings: ConstraintSettings) -> list[str]:
    """Marton and Resnik's features, in the order of their bits."""
    own = [f"{kind}_{category}" for category in settings.categories for kind in ("crosses", "matches")]
    return ["xp_crossing", *own] if settings.crossing else own


def indicators(tree: Tree, width: int, settings: ConstraintSettings) -> list[int]:
    """For each span, a bit for each of those features that fires."""
    bit = {name: 1 << index for index, name in enumerate(indicator_names(settings))}
    table = [0] * (len(tree.tags) * width)
    for category, first, last in tree.phrases:
        crossing = bit.get("xp_crossing", 0) | bit.get(f"crosses_{category}", 0)
        if last - first <= width:
            table[first * width + last - first - 1] |= bit.get(f"matches_{category}", 0)
        for start in range(max(0, first - width + 1), last) if crossing and last - first > 1 else ():
            ends = range(first + 1, last) if start < first else range(last + 1, len(tree.tags) + 1)
            for end in range(ends.start, min(ends.stop, start + width + 1)) if start != first else ():
                table[start * width + end - start - 1] |= crossing
    return table
