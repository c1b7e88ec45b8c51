"""Stanza for the sources of a model that was trained with parses. It is opened when it is first needed."""

from __future__ import annotations

import threading
from collections.abc import Callable
from typing import TYPE_CHECKING

from ncode.errors import NcodeError
from ncode.settings.sections import TextSettings
from ncode.text.sentence import Sentence

if TYPE_CHECKING:
    from ncode.text.parser import Parser

NO_PARSES = "the model was trained with tags or parses, and translates plain text less well without them"


class SourceParser:
    def __init__(self, text: TextSettings, wants_parses: bool, warn: Callable[[str], None]) -> None:
        self.is_wanted = wants_parses or bool(text.stanza_language("source"))
        self._text, self._warn = text, warn
        self._parser: Parser | None = None
        self._lock = threading.Lock()

    def parse(self, source: Sentence | str) -> Sentence | str:
        """With Stanza's words and parse, if the model wants them and Stanza is set up."""
        if not self.is_wanted or (source.tags or source.heads if isinstance(source, Sentence) else False):
            return source
        if not (source.words if isinstance(source, Sentence) else source.strip()):
            return source
        with self._lock:
            if self.is_wanted and self._parser is None:
                self._parser = self._open()
                self.is_wanted = self._parser is not None
            return self._parser.parse([source], self._text.tokenized)[0] if self._parser else source

    def _open(self) -> Parser | None:
        remedy = "give it CoNLL-U, or set text.stanza=source"
        if language := self._text.stanza_language("source"):
            from ncode.text.parser import Parser

            try:
                return Parser(language, self._text.stanza_folder or None)
            except NcodeError as error:
                remedy = str(error)
        self._warn(f"{NO_PARSES}; {remedy}")
        return None
