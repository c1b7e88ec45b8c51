"""What happens to a source on its way to the search, alike in translation and in tuning."""

from __future__ import annotations

import threading
from collections.abc import Callable, Sequence
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

from ncode.decoder.decoding import Detokenize
from ncode.errors import NcodeError
from ncode.lattice.lattice import Lattice
from ncode.settings.schema import Settings
from ncode.settings.sections import InputSettings, TextSettings
from ncode.text.chunks import chunk_sentence
from ncode.text.preprocessing import Preprocessor
from ncode.text.sentence import Sentence

if TYPE_CHECKING:
    from ncode.text.parser import Parser

Source = Sentence | Lattice | str
NO_PARSES = "the model was trained with tags or parses, and translates plain text less well without them"


class PreparedSource(NamedTuple):
    source: Sentence | Lattice  # pruned, and in the model's words
    chunks: Sequence[Sentence] | Sequence[Lattice]  # its consecutive stretches, which are searched one by one
    detokenize: Detokenize | None  # the way back from target words to text


class SourcePreprocessor:
    """`wants_parses` says that the model was trained with them. Threads may share it."""

    def __init__(
        self, preprocessor: Preprocessor, settings: Settings, wants_parses: bool, warn: Callable[[str], None]
    ) -> None:
        self.preprocessor = preprocessor
        self._text, self._input = settings.section(TextSettings), settings.section(InputSettings)
        self._warn = warn
        self._wants_parses = wants_parses or bool(self._text.stanza_language("source"))
        self._parser: Parser | None = None
        self._lock = threading.Lock()

    def prepare(self, source: Source) -> PreparedSource:
        if isinstance(source, Lattice):
            return self._lattice(source)
        original = self._parse(source)
        sentence, raw = self.preprocessor.source(original), None
        if not self.preprocessor.tokenized:
            raw = lambda words, copies: self.preprocessor.detokenize(words, original, copies)  # noqa: E731
        return PreparedSource(sentence, chunk_sentence(sentence, self._input.piece_words), raw)

    def _parse(self, source: Sentence | str) -> Sentence | str:
        """With Stanza's words and parse, if the model wants them and Stanza is set up."""
        if not self._wants_parses or (source.tags or source.heads if isinstance(source, Sentence) else False):
            return source
        if not (source.words if isinstance(source, Sentence) else source.strip()):
            return source
        with self._lock:
            if self._wants_parses and self._parser is None:
                self._parser = self._open_parser()
                self._wants_parses = self._parser is not None
            return self._parser.parse([source], self._text.tokenized)[0] if self._parser else source

    def _lattice(self, given: Lattice) -> PreparedSource:
        from ncode.lattice.chunks import chunk_lattice
        from ncode.lattice.pruning import prune
        from ncode.translation.raw_lattices import detokenize, in_model_words

        lattice, raw = prune(given, self._input.lattice_beam, self._input.lattice_density), None
        if not self.preprocessor.tokenized and lattice.arcs:
            lattice, raw = in_model_words(self.preprocessor, lattice), partial(detokenize, self.preprocessor, given)
        return PreparedSource(lattice, chunk_lattice(lattice, self._input.piece_words), raw)

    def _open_parser(self) -> Parser | None:
        remedy = "give it CoNLL-U, or set text.stanza=source"
        if language := self._text.stanza_language("source"):
            from ncode.text.parser import Parser

            try:
                return Parser(language, self._text.stanza_folder or None)
            except NcodeError as error:
                remedy = str(error)
        self._warn(f"{NO_PARSES}; {remedy}")
        return None
