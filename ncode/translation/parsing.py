"""Stanza for the sources of a model that was trained with parses. It is opened when it is first needed."""

from __future__ import annotations

import threading
from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING

from ncode.errors import NcodeError
from ncode.lazy import Lock
from ncode.settings.sections import TextSettings
from ncode.text.sentence import Sentence

if TYPE_CHECKING:
    from ncode.text.parser import Parser

NO_PARSES = "the model was trained with tags or parses, and translates plain text less well without them"
BATCH = 256  # sources that are parsed together, if so many have arrived

Key = str | tuple[str | None, ...]


class _Parsed(threading.local):
    def __init__(self) -> None:
        self.ahead: dict[Key, Sentence] = {}


class SourceParser:
    def __init__(self, text: TextSettings, wants_parses: bool, warn: Callable[[str], None]) -> None:
        self.uses_stanza = bool(text.stanza_language("source"))
        self.is_wanted = wants_parses or self.uses_stanza
        self._text, self._warn = text, warn
        self._parser: Parser | None = None
        self._lock = Lock()
        self._parsed = _Parsed()

    def parse(self, source: Sentence | str) -> Sentence | str:
        """With Stanza's words and parse, if the model wants them and Stanza is set up."""
        if not self.is_wanted or not _lacks_parse(source):
            return source
        if parsed := self._parsed.ahead.get(_key(source)):
            return parsed
        return parser.parse([source], self._text.tokenized)[0] if (parser := self._opened()) else source

    def parse_ahead(self, sources: Iterable[Sentence | str]) -> None:
        """Stanza is far quicker on many sentences at once. Each thread keeps its last batch for `parse`."""
        wanted = {_key(source): source for source in sources if _lacks_parse(source)}
        if wanted and (parser := self._opened()):
            parsed = parser.parse(list(wanted.values()), self._text.tokenized)
            self._parsed.ahead = dict(zip(wanted, parsed, strict=True))

    def _opened(self) -> Parser | None:
        with self._lock:
            if self.is_wanted and self._parser is None:
                self._parser = self._open()
                self.is_wanted = self._parser is not None
            return self._parser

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


def _lacks_parse(source: Sentence | str) -> bool:
    if isinstance(source, str):
        return bool(source.strip())
    return bool(source.words) and not (source.tags or source.heads)


def _key(source: Sentence | str) -> Key:
    return source if isinstance(source, str) else (source.text, *source.words)
