"""A string as the characters that a model reads or writes, and the way back."""

from __future__ import annotations

import unicodedata
from collections.abc import Container, Iterable, Iterator

from ncode.io.reading import clean
from ncode.text.sentence import Sentence, text_of

SPACE = "<space>"  # longer than a character, so no text is mistaken for it


def characters_of(item: Sentence | str) -> tuple[str, ...]:
    """Decomposed, so that an accent, or a letter of a Hangul syllable, is a character. White space is one `SPACE`.

    A `Sentence` may be cut into characters already.
    """
    if isinstance(item, Sentence) and all(len(word) == 1 or word == SPACE for word in item.words):
        return item.words
    text = " ".join(clean(text_of(item)).split())
    return tuple([SPACE if part == " " else part for each in text for part in unicodedata.normalize("NFD", each)])


def joined(characters: Iterable[str]) -> str:
    return clean(" ".join("".join(" " if each == SPACE else each for each in characters).split()))


def as_known(characters: Iterable[str], known: Container[str], keep_marks: bool) -> Iterator[str]:
    """A character that training never met is read in its other case, or as those that it stands for: `ﬁ` as `fi`.

    Unless `keep_marks`, such an accent or space is left out, since a copy of it would be no symbol of the target.
    """
    for character in characters:
        if character in known:
            yield character
        elif character == SPACE or unicodedata.category(character).startswith("M"):
            if keep_marks:
                yield character
        else:
            plain = unicodedata.normalize("NFKD", character)
            readings = (plain, plain.casefold(), plain.upper())
            yield from next((reading for reading in readings if all(part in known for part in reading)), character)
