"""The target words that the corpus links each source word to."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

from ncode.corpus.vocabulary import Vocabulary
from ncode.lazy import cached_property
from ncode.storage.folder import LEXICON, Folder
from ncode.text.tokens import Token
from ncode.text.translation_options import TranslationOption

USUAL = 0.1  # p(target | source) of a translation that the models expect


class Entry(NamedTuple):
    target: str
    forward: float  # p(target | source)
    backward: float  # p(source | target)


class Lexicon:
    """Reads the part that `ncode.corpus.lexicon.best_translations` made."""

    def __init__(self, folder: Folder) -> None:
        self._arrays, self._folder = folder.parts[LEXICON], folder

    @property
    def source(self) -> Vocabulary:
        return self._folder.vocabulary("source")

    @property
    def target(self) -> Vocabulary:
        return self._folder.vocabulary("target")

    def translations(self, word: str) -> list[Entry]:
        """The commonest first."""
        arrays, targets = self._arrays, self.target.words
        number = self.source.numbers.get(word, 0)
        places = range(arrays["starts"][number], arrays["starts"][number + 1])
        return [Entry(targets[arrays["targets"][i]], arrays["forward"][i], arrays["backward"][i]) for i in places]

    def with_synonyms(
        self, options: Sequence[TranslationOption], tokens: Sequence[Token]
    ) -> Iterator[TranslationOption]:
        """The words around a term agree with its usual translation, unless it is read as the source of its new one."""
        rivals = Counter(option.start for option in options if not option.score)  # other forms of a target score less
        for option in options:
            if option.end - option.start == len(option.words) == rivals[option.start] == 1 and not option.score:
                usual = [
                    entry.target for entry in self.translations(tokens[option.start].word) if entry.forward >= USUAL
                ]
                if option.words[0] not in usual:
                    option = option._replace(synonym=self._sources.get(option.words[0], 0))
            yield option

    @cached_property
    def _sources(self) -> Mapping[str, int]:
        """For a target word, the source word that most of its links have."""
        arrays, targets = self._arrays, self.target.words
        return {
            targets[arrays["targets"][i]]: number
            for number, (start, end) in enumerate(pairwise(arrays["starts"]))
            for i in range(start, end)
            if arrays["backward"][i] > 0.5 and arrays["forward"][i] >= USUAL
        }
