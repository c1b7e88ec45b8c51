"""Users' own language models, ARPA or KenLM binary, as model parts over a target vocabulary."""

from __future__ import annotations

import codecs
import os
import re
from itertools import chain
from pathlib import Path

import numpy as np

from ncode.corpus.bitext import Arrays
from ncode.corpus.vocabulary import RESERVED, Vocabulary
from ncode.errors import InputError
from ncode.io.reading import lines_of
from ncode.io.streams import FilePath, check_readable, decode_blocks, name_of, read_blocks
from ncode.lm.arpa_reading import ArpaReader
from ncode.lm.kenlm_binary import SIGNATURE, is_binary, open_binary
from ncode.lm.levels import pack
from ncode.lm.model import KENLM_FILE
from ncode.lm.ngram_lists import to_levels
from ncode.lm.spelling import spellings

_COMPILE_LM = "convert it to ARPA with `compile-lm --text yes IN OUT`"
# Some of these go on like ARPA files, but their numbers mean something else.
_OTHER_FORMATS = {
    re.escape(SIGNATURE): ("a compressed KenLM binary file, which cannot be mapped", "unpack it"),
    rb"\s*iARPA\s": ("IRSTLM's intermediate format, iARPA", _COMPILE_LM),
    rb"\s*qARPA\s": ("IRSTLM's quantised format, qARPA", "give the ARPA file that it was made from"),
    rb"Q?blmtI?\s": ("an IRSTLM binary file", _COMPILE_LM),
    rb"SRILM_BINARY_NGRAM": ("an SRILM binary file", "convert it to ARPA with `ngram -order N -lm IN -write-lm OUT`"),
    rb"Trie Language Model|(?s:.{4})Darpa Trigram LM": ("a Sphinx binary file", "convert it with `sphinx_lm_convert`"),
}


def check_model_file(path: FilePath, encoding: str | None = None) -> None:
    """Refuse what the start of the file already shows to be unusable. A pipe is left unread."""
    check_readable(path)
    if is_binary(path):
        open_binary(path)
    elif not Path(path).is_fifo():
        _arpa_reader(path, encoding)


def import_model(path: FilePath, vocabulary: Vocabulary, encoding: str | None = None) -> Arrays:
    """Arrays for `ncode.lm.model.load`. `known_words` holds how many words of the vocabulary the model has."""
    if is_binary(path):
        model, names = open_binary(path), spellings(vocabulary)
        known = sum(name in model for name in names[RESERVED:])
        arrays: Arrays = {
            KENLM_FILE: np.memmap(os.fspath(path), np.uint8, "r"),
            "spellings": np.frombuffer("\n".join(names).encode(), np.uint8),
        }
    else:
        levels = to_levels(_arpa_reader(path, encoding).read(vocabulary), len(vocabulary))
        known = int(np.isfinite(levels[0].scores[RESERVED:]).sum())
        arrays = pack(levels)
    if not known:
        cause = "this language model has none of the words of the target text"
        raise InputError(path, None, cause, "give a model of the target language, tokenised and cased like that text")
    return {**arrays, "known_words": np.array([known], np.int32)}


def _arpa_reader(path: FilePath, encoding: str | None) -> ArpaReader:
    name, blocks = name_of(path), read_blocks(path)
    head = next(blocks, b"")
    for start, (kind, remedy) in _OTHER_FORMATS.items():
        if re.match(start, head.removeprefix(codecs.BOM_UTF8)):
            raise InputError(name, None, f"this is {kind}", remedy)
    return ArpaReader(lines_of(decode_blocks(chain([head], blocks), name, encoding), name), name)
