"""KenLM's binary files. They keep hashes instead of words, so they cannot be converted: KenLM answers each query."""

from __future__ import annotations

import os
import tempfile
from collections.abc import Sequence
from functools import lru_cache
from pathlib import Path
from typing import Any

from ncode._native import NgramModel
from ncode.corpus.vocabulary import RESERVED, UNKNOWN
from ncode.errors import InputError, NcodeError
from ncode.io.streams import FilePath
from ncode.lm.spelling import IMPOSSIBLE, NATS

SIGNATURE = b"mmap lm http://kheafield.com/code"


def open_binary(path: FilePath) -> Any:
    """A `kenlm.Model` that maps the file."""
    kenlm = _kenlm()
    config = kenlm.Config()
    config.load_method, config.show_progress = kenlm.LoadMethod.LAZY, False
    try:
        return kenlm.Model(os.fspath(path), config)
    except (OSError, UnicodeError) as error:
        os.stat(path)  # a part that has just been replaced is missing, not unreadable
        reason = " ".join(str(error.__cause__ or error).split("\n", 1)[-1].split())
        raise InputError(path, None, f"KenLM cannot read it ({reason})", "give the ARPA file instead") from None


def is_binary(path: FilePath) -> bool:
    if not os.path.isfile(path):
        return False
    with open(path, "rb") as file:
        return file.read(len(SIGNATURE)) == SIGNATURE


def load_binary(contents: memoryview, spellings: Sequence[str], file: Path | None) -> NgramModel:
    """KenLM maps a part that begins with its file, and ignores what follows. Older parts have it further in."""
    model = open_binary(file) if file and is_binary(file) else _open_copy(contents)
    return NgramModel.from_query(_Query(model, spellings), model.order)


def _open_copy(contents: memoryview) -> Any:
    # KenLM opens files only by name. Its mapping outlives the name.
    with tempfile.TemporaryDirectory(prefix="ncode-", ignore_cleanup_errors=True) as folder:
        path = Path(folder, "model.klm")
        try:
            path.write_bytes(contents)
        except OSError as error:
            raise NcodeError(
                f"cannot unpack a KenLM model into {folder} ({error.strerror}); set TMPDIR to a folder with room"
            ) from None
        return open_binary(path)


class _Query:
    """Scores a word after a history of word numbers, and says how much of the history still matters."""

    def __init__(self, model: Any, spellings: Sequence[str]) -> None:
        new_state = _kenlm().State

        @lru_cache(1 << 14)
        def state_after(history: tuple[int, ...]) -> Any:
            state = new_state()
            model.NullContextWrite(state)
            for word in history:
                state, before = new_state(), state
                model.BaseScore(before, spellings[word], state)
            return state

        self._model, self._spellings, self._state_after = model, spellings, state_after
        self._discarded = new_state()
        self._unknown_bonus = 0.0
        if (unknown := self._alone(spellings[UNKNOWN])) < IMPOSSIBLE + 1:  # as for an ARPA file without <unk>
            scores = (score for word in spellings[RESERVED:] if (score := self._alone(word)) > IMPOSSIBLE + 1)
            self._unknown_bonus = min(scores, default=0) - unknown

    def __call__(self, history: Sequence[int], word: int) -> tuple[float, Sequence[int]]:
        spelling = self._spellings[word if word < len(self._spellings) else UNKNOWN]
        answer = self._model.BaseFullScore(self._state_after(tuple(history)), spelling, self._discarded)
        score, kept = answer.log_prob, min(answer.ngram_length, self._model.order - 1)
        if answer.oov:
            word, score = UNKNOWN, score + (self._unknown_bonus if answer.ngram_length == 1 else 0)
        return (score if score > IMPOSSIBLE else IMPOSSIBLE) * NATS, [*history, word][len(history) + 1 - kept :]

    def _alone(self, spelling: str) -> float:
        return max(float(self._model.BaseScore(self._state_after(()), spelling, self._discarded)), IMPOSSIBLE - 1)


def _kenlm() -> Any:
    try:
        import kenlm
    except ImportError:
        raise NcodeError(
            "KenLM's binary files need the extra `kenlm`; run `pip install 'ncode-smt[kenlm]'`, or give an ARPA file"
        ) from None
    return kenlm
