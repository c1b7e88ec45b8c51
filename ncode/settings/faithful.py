"""The settings of faithful output, which all families share."""

from __future__ import annotations

import re
from dataclasses import dataclass

from ncode.errors import UsageError


@dataclass(frozen=True)
class FaithfulSettings:
    #: Copy placeholders, options, addresses, paths, numbers and the like unchanged; put tags back around their text.
    verbatim: bool = True
    #: A Python regular expression for more text to copy unchanged; join several with `|`.
    pattern: str = ""
    #: Neither drop nor invent a word that the corpus nearly always translates, such as a negation.
    words: bool = True

    def __post_init__(self) -> None:
        try:
            re.compile(self.pattern)
        except (re.error, OverflowError, RecursionError) as error:
            raise UsageError(f"faithful.pattern is no regular expression ({error}); correct it") from None


@dataclass(frozen=True)
class AlignmentSettings:
    #: Add the links that aligners miss: of copied text, and of the far part of an expression. Off, they stay as given.
    repair: bool = True
    #: Let the forms of a word, which differ in their endings, share their evidence in the aligner.
    stems: bool = True
    #: Align without crossings, a run of target symbols to each source symbol. It suits characters, not words.
    monotone: bool = False
