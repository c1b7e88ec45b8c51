"""A very long sentence in chunks that can be translated one by one."""

from __future__ import annotations

from itertools import pairwise

from ncode.text.orthography.casing import SENTENCE_ENDS
from ncode.text.sentence import ROOT, Sentence

_PAUSES = dict.fromkeys(SENTENCE_ENDS, 3) | dict.fromkeys(";:；：", 2) | dict.fromkeys(",，、،—–", 1)
_CLOSING = frozenset(")]}»”’」』）")


def chunk_sentence(sentence: Sentence, limit: int = 100) -> list[Sentence]:
    """Consecutive chunks of at most `limit` words, each ending at the strongest pause within reach."""
    words = sentence.words
    if len(words) <= limit:
        return [sentence]
    cuts = [0]
    while len(words) - cuts[-1] > limit:
        reach = range(cuts[-1] + max(1, limit // 4), cuts[-1] + limit + 1)
        cuts.append(max(reach, key=lambda end: (_pause_before(words, end), end)))
    return [_chunk(sentence, start, end) for start, end in pairwise([*cuts, len(words)])]


def _pause_before(words: tuple[str, ...], position: int) -> int:
    if words[position] in _CLOSING or words[position] in _PAUSES:
        return -1
    last = position - 2 if position > 1 and words[position - 1] in _CLOSING else position - 1
    return _PAUSES.get(words[last], 0)


def _chunk(sentence: Sentence, start: int, end: int) -> Sentence:
    """A word whose head lies outside the chunk becomes a root."""
    heads = sentence.heads and tuple(h - start if start <= h < end else ROOT for h in sentence.heads[start:end])
    tags, relations = (labels and labels[start:end] for labels in (sentence.tags, sentence.relations))
    return Sentence(sentence.words[start:end], tags, heads, relations)
