"""Words, tags and parses from Stanza. Models are never downloaded behind the user's back."""

from __future__ import annotations

import importlib.util
import json
import os
import re
from collections.abc import Sequence
from itertools import chain, islice
from typing import Any

from ncode.errors import NcodeError
from ncode.io.reading import split_words
from ncode.lazy import Lock
from ncode.text.chunks import chunk_sentence
from ncode.text.sentence import ROOT, Sentence

_BATCH = 1000  # items
_LONGEST = 200  # words that are parsed at once, since a parse takes cubic time
_UNKNOWN, _LONGEST_WORD = "<UNK>", 1000  # what the tagger sees of a longer word, to which it would pad all others
_LANGUAGE = re.compile(r"\w[\w -]*")


def check_parser(language: str, folder: str | None = None) -> None:
    """Refuse what is plainly missing, without the seconds that importing Stanza takes."""
    if importlib.util.find_spec("stanza") is None:
        raise NcodeError("Stanza is not installed; run: pip install 'ncode-smt[parse]'")
    if not _LANGUAGE.fullmatch(language):  # it becomes part of a path
        raise NcodeError(f"{language[:40]!r} is not a language; give a code such as en")
    if folder := folder or os.environ.get("STANZA_RESOURCES_DIR"):
        try:
            with open(os.path.join(folder, "resources.json"), encoding="utf-8") as file:
                name = json.load(file)[language.lower()].get("alias", language.lower())
        except (OSError, ValueError, LookupError, TypeError, AttributeError):
            name = None
        if name is None or not os.path.isdir(os.path.join(folder, name)):
            raise _no_models(language, folder, f"none are in {folder}")


class Parser:
    """Gives dependency parses or, with `constituency`, trees. Threads may share it."""

    def __init__(self, language: str, folder: str | None = None, constituency: bool = False) -> None:
        check_parser(language, folder)
        import stanza

        self._steps = ["pos", "constituency"] if constituency else ["pos", "lemma", "depparse"]
        self._lock = Lock()
        try:
            self._pipeline = stanza.Pipeline(
                language,
                processors=",".join(["tokenize", *self._steps]),
                download_method=None,
                logging_level="CRITICAL",
                **({"dir": folder} if folder else {}),
            )
        except Exception as error:  # Stanza and PyTorch raise many kinds
            raise _no_models(language, folder, " ".join(str(error).split())[:200]) from None

    def parse(self, items: Sequence[Sentence | str], tokenized: bool) -> list[Sentence]:
        """One sentence for each item. Given words are kept, and so is a given parse."""
        if len(items) > _BATCH:
            return [s for i in range(0, len(items), _BATCH) for s in self.parse(items[i : i + _BATCH], tokenized)]
        cut = self._cut(items, tokenized)
        wanted = [[] if isinstance(i, Sentence) and i.heads else parts for i, parts in zip(items, cut, strict=True)]
        return [
            _joined(parsed, words, item) if parsed else item if isinstance(item, Sentence) else Sentence(())
            for item, words, parsed in zip(items, cut, self._annotate(wanted), strict=True)
        ]

    def trees(self, sentences: Sequence[Sentence]) -> list[str]:
        """Penn brackets with a leaf for each of the given words."""
        found = self._annotate([[sentence.words] for sentence in sentences])
        branches = (
            [format(branch, "_O") for part in parts for branch in part.constituency.children] for parts in found
        )
        return [f"(ROOT {' '.join(listed)})" for listed in branches]

    def _cut(self, items: Sequence[Sentence | str], tokenized: bool) -> list[list[tuple[str, ...]]]:
        """For each item the words of its sentences: a raw line may hold several."""
        cut = [[split_words(item) if isinstance(item, str) else item.words] for item in items]
        raw = [i for i, item in enumerate(items) if isinstance(item, str) and not tokenized and cut[i][0]]
        if raw:
            with self._lock:
                documents = self._pipeline.bulk_process([" ".join(cut[i][0]) for i in raw], processors="tokenize")
            for i, document in zip(raw, documents, strict=True):
                cut[i] = [
                    tuple(word for token in sentence.tokens for word in _words_of(token, document.text))
                    for sentence in document.sentences
                ]
        return cut

    def _annotate(self, items: Sequence[Sequence[tuple[str, ...]]]) -> list[list[Any]]:
        import stanza

        chunks = [
            [p.words for words in item if words for p in chunk_sentence(Sentence(words), _LONGEST)] for item in items
        ]
        rows = [
            [{"id": i, "text": word if len(word) <= _LONGEST_WORD else _UNKNOWN} for i, word in enumerate(words, 1)]
            for words in chain.from_iterable(chunks)
        ]
        with self._lock:
            done = iter(self._pipeline.process(stanza.Document(rows), self._steps).sentences if rows else ())
        return [list(islice(done, len(item))) for item in chunks]


def _words_of(token: Any, text: str) -> list[str]:
    """Stanza puts its mark in the place of a long token, and of letters that it cannot spell in a contraction."""
    words = [word.text for word in token.words]
    if words and all(word and _UNKNOWN not in word for word in words):
        return words
    return [text[token.start_char : token.end_char]]


def _joined(parts: Sequence[Any], words: Sequence[tuple[str, ...]], item: Sentence | str) -> Sentence:
    """Several of Stanza's sentences as one, with a root for each."""
    rows: list[tuple[str, int, str]] = []
    for part in parts:
        offset = len(rows) - 1
        rows += [(w.upos or "_", w.head + offset if w.head else ROOT, w.deprel or "_") for w in part.words]
    tags, heads, relations = zip(*rows, strict=True)
    return Sentence(tuple(chain(*words)), tags, heads, relations, item if isinstance(item, str) else item.text)


def _no_models(language: str, folder: str | None, cause: str) -> NcodeError:
    arguments = repr(language) + (f", {folder!r}" if folder else "")
    remedy = f'fetch them with: python -c "import stanza; stanza.download({arguments})"'
    if not folder:
        remedy = f"name their folder with --set text.stanza_folder=DIR, or {remedy}"
    return NcodeError(f"Stanza cannot load its models for {language!r} ({cause}); {remedy}")
