"""The target words that the corpus links each source word to."""

from __future__ import annotations

from typing import NamedTuple

from ncode.storage.folder import LEXICON, Folder


class Entry(NamedTuple):
    target: str
    forward: float  # p(target | source)
    backward: float  # p(source | target)


class Lexicon:
    """Reads the part that `ncode.corpus.lexicon.best_translations` made."""

    def __init__(self, folder: Folder) -> None:
        self._arrays, self._folder = folder.parts[LEXICON], folder

    def translations(self, word: str) -> list[Entry]:
        """The commonest first."""
        arrays, targets = self._arrays, self._folder.vocabulary("target").words
        number = self._folder.vocabulary("source").numbers.get(word, 0)
        places = range(arrays["starts"][number], arrays["starts"][number + 1])
        return [Entry(targets[arrays["targets"][i]], arrays["forward"][i], arrays["backward"][i]) for i in places]
