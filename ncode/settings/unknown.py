"""The settings of what is tried for a word that the model does not know."""

from __future__ import annotations

from dataclasses import dataclass

from ncode.errors import unknown_name
from ncode.text.translation_options import GUESSES


@dataclass(frozen=True)
class UnknownSettings:
    #: What competes with copying an unknown word: stem, parts, transliteration. With none of them it is always copied.
    guesses: tuple[str, ...] = GUESSES

    def __post_init__(self) -> None:
        for kind in self.guesses:
            if kind not in GUESSES:
                raise unknown_name("kind of guess", kind, GUESSES)
