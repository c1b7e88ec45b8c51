"""Users' own language models, ARPA or KenLM binary, as model parts over a target vocabulary."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from ncode.corpus.bitext import Arrays
from ncode.corpus.vocabulary import RESERVED, Vocabulary
from ncode.errors import InputError
from ncode.lm.arpa_reading import ArpaReader
from ncode.lm.kenlm_binary import SIGNATURE, open_binary
from ncode.lm.levels import pack
from ncode.lm.ngram_lists import to_levels
from ncode.lm.spelling import spellings
from ncode.text.reading import read_lines


def check_model_file(path: Path, encoding: str | None = None) -> None:
    """Refuse what the start of the file already shows to be unusable. A pipe is left unread."""
    if _is_binary(path):
        open_binary(path)
    elif not path.is_fifo():
        ArpaReader(read_lines(path, encoding), path)


def import_model(path: Path, vocabulary: Vocabulary, encoding: str | None = None) -> Arrays:
    """Arrays for `ncode.lm.model.load`. `known_words` holds how many words of the vocabulary the model has."""
    if _is_binary(path):
        model, names = open_binary(path), spellings(vocabulary)
        known = sum(name in model for name in names[RESERVED:])
        arrays: Arrays = {
            "kenlm": np.memmap(path, np.uint8, "r"),
            "spellings": np.frombuffer("\n".join(names).encode(), np.uint8),
        }
    else:
        levels = to_levels(ArpaReader(read_lines(path, encoding), path).read(vocabulary), len(vocabulary))
        known = int(np.isfinite(levels[0].scores[RESERVED:]).sum())
        arrays = pack(levels)
    if not known:
        cause = "this language model has none of the words of the target text"
        raise InputError(path, None, cause, "give a model of the target language, tokenised and cased like that text")
    return {**arrays, "known_words": np.array([known], np.int32)}


def _is_binary(path: Path) -> bool:
    try:
        if not path.is_file():
            return False
        with path.open("rb") as file:
            return file.read(len(SIGNATURE)) == SIGNATURE
    except OSError:
        return False  # the text reader will say what is wrong
