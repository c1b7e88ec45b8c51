"""What ARPA files, and the binary files made from them, agree on."""

from __future__ import annotations

import math
import re

from ncode.corpus.vocabulary import RESERVED, Vocabulary

MARKERS = ("<unk>", "<s>", "</s>")  # in the order of the reserved numbers
UNKNOWN_IN_CAPITALS = "<UNK>"  # some toolkits' name for <unk>
NATS = math.log(10)  # in one unit of the files' logarithms
IMPOSSIBLE = -99.0  # stands for the logarithm of zero

_NEEDS_ESCAPE = re.compile(r"\A\\*(<unk>|<UNK>|</?s>)\Z|\s|\A\\.*%")


def spellings(vocabulary: Vocabulary) -> list[str]:
    """Each word number's name in a file."""
    return [*MARKERS, *map(spelling, vocabulary.words[RESERVED:])]


def spelling(word: str) -> str:
    r"""The ordinary word `<s>` is `\<s>` in a file, and `a b` is `\a%20b`."""
    if not _NEEDS_ESCAPE.search(word):
        return word
    return "\\" + re.sub(r"[\s%]", lambda match: "".join(f"%{byte:02X}" for byte in match[0].encode()), word)
