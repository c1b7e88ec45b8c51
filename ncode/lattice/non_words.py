"""What recognisers write beside words: silences, noises, sentence marks and the numbers of pronunciations."""

from __future__ import annotations

import fnmatch
import re
from collections.abc import Sequence
from functools import lru_cache

from ncode.lattice.lattice import Lattice
from ncode.lattice.normal import map_words

#: What the entry `common` of `input.non_words` stands for: the habits of HTK, Sphinx, Kaldi, SRILM and Julius.
COMMON = (
    *("!NULL", "!ENTER", "!EXIT", "!SENT_START", "!SENT_END", "SENT-START", "SENT-END", "<s>", "</s>", "#0"),
    *("sil", "SIL", "sp", "silB", "silE", "!SIL", "<sil*>", "<sp>", "-pau-", "<no-speech>", "<blk>", "<blank>"),
    *("[??*]", "++?*++", "<*noise>", "<laugh*>", "<breath>", "<cough>", "<music>", "<hes>", "<spn>", "<nsn>"),
    *("%HESITATION", "<unk>", "<oov>"),
)
_VARIANT = re.compile(r"(?<=.)\([0-9]{1,2}\)$")


def without_non_words(lattice: Lattice, non_words: tuple[str, ...], strip_variants: bool) -> Lattice:
    """Non-words become epsilons, so their scores still count. `red(2)` is the second pronunciation of `red`."""
    is_non_word = _pattern(non_words).match

    def spell(word: str) -> Sequence[str]:
        word = _VARIANT.sub("", word) if strip_variants else word
        return () if is_non_word(word) else (word,)

    return map_words(lattice, spell)


@lru_cache(maxsize=8)
def _pattern(non_words: tuple[str, ...]) -> re.Pattern[str]:
    """`*` and `?` are wildcards, and brackets are not. Case counts only in an entry of letters alone, such as `sp`."""
    entries = (each for entry in non_words for each in (COMMON if entry == "common" else (entry,)))
    choices = [f"(?{'' if each.isalpha() else 'i'}:{fnmatch.translate(each.replace('[', '[[]'))})" for each in entries]
    return re.compile("|".join(choices) or "(?!)")
