"""How one language is cut and cased."""

from __future__ import annotations

import unicodedata
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from ncode.text.orthography.casing import Casing
from ncode.text.orthography.contractions import Contractions
from ncode.text.orthography.tokenizer import KINDS, Tokenizer
from ncode.text.sentence import Sentence, text_of

FOREIGN_SHARE = 0.005  # a script with fewer of the letters is not the language's own


@dataclass(frozen=True)
class Side:
    tokenizer: Tokenizer = field(default_factory=Tokenizer)
    contractions: Contractions = field(default_factory=Contractions)
    casing: Casing = field(default_factory=lambda: Casing({}, frozenset()))
    in_characters: bool = False
    keeps_gaps: bool = False  # a space between two unspaced letters is a word
    scripts: frozenset[str] = frozenset()
    phrases: frozenset[str] = frozenset()  # in lower case: the words with a space inside

    @classmethod
    def learn(cls, items: Sequence[Sentence | str], is_target: bool) -> Side:
        """All but the casing, which is learnt from tokens."""
        tokenizer, parsed = Tokenizer.learn(items), [item for item in items if isinstance(item, Sentence)]
        some = [tokenizer(item) for item in items[:: len(items) // 200 + 1] if isinstance(item, str)]
        unspaced = [word.translate(KINDS).count("C") for words in some for word in words]
        in_characters = max(unspaced, default=0) == 1 and sum(unspaced) > len(unspaced) / 10
        return cls(
            tokenizer,
            Contractions.learn(parsed),
            in_characters=in_characters,
            keeps_gaps=in_characters and is_target,
            scripts=frozenset() if is_target else _scripts(items),
            phrases=frozenset(word.lower() for item in parsed for word in item.words if " " in word),
        )

    @classmethod
    def from_json(cls, values: dict[str, Any]) -> Side:
        tokenizer, contractions, casing = values["tokenizer"], values["contractions"], values["casing"]
        return cls(
            Tokenizer(bool(tokenizer["elides"]), frozenset(tokenizer["whole"])),
            Contractions(dict(contractions["expanded"]), dict(contractions["contracted"])),
            Casing(dict(casing["usual"]), frozenset(casing["distinct"]), bool(casing["dotted_i"])),
            bool(values["in_characters"]),
            bool(values["keeps_gaps"]),
            frozenset(values["scripts"]),
            frozenset(values["phrases"]),
        )


def script_of(letter: str) -> str:
    """The first word of its Unicode name. The scripts without spaces count as one, as they are mixed in writing."""
    if KINDS[ord(letter)] == "C":
        return "UNSPACED"
    return unicodedata.name(unicodedata.normalize("NFKD", letter)[0], "").partition(" ")[0]


def _scripts(items: Sequence[Sentence | str]) -> frozenset[str]:
    letters = Counter("".join(map(text_of, items[:: len(items) // 5000 + 1])))
    counts = Counter[str]()
    for letter, count in letters.items():
        counts[script_of(letter)] += count * letter.isalpha()
    return frozenset(script for script, count in counts.items() if count > FOREIGN_SHARE * counts.total())
