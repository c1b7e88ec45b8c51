"""How rules and names are written in arrays; see native/hiero_compat/grammar/symbols.h."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from ncode.corpus.vocabulary import END, Vocabulary

GAP = -1  # any nonterminal of a source side. On the target side, the source's k-th is `~k`.
PADDING = END  # fills a side of fixed width
GENERIC_LABEL = 0


def pack_names(names: Iterable[str]) -> Any:
    """Bytes, which are stored as an array."""
    return Vocabulary(names).to_bytes()


def unpack_names(array: Any) -> list[str]:
    return str(array, "utf-8").split("\n")[:-1]
