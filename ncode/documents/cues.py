"""What all subtitles share: a sentence that runs over several lines or cues is translated whole."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from ncode.documents.job import Job, spliced
from ncode.documents.passages import Escape, translate_passages
from ncode.documents.pieces import Piece, Role, has_words, said, spelt

LONGEST_PAUSE = 2.0  # seconds between two cues of one sentence
MOST_CUES = 6  # of one sentence

_ENDS_LINE = re.compile(r"[.!?:…。！？؟।♪\])]\W{0,40}$")
_NEW_SPEAKER = re.compile(r"[-–—\[(♪>]|[A-Z ]{2,}:")


class Cue(NamedTuple):
    offset: int  # of its text in the file
    pieces: list[Piece]
    start: float  # in seconds
    end: float
    speaker: str

    @property
    def end_offset(self) -> int:
        return self.offset + len(spelt(self.pieces))


def seconds(time: str) -> float:
    return sum(float(part.replace(",", ".")) * 60**power for power, part in enumerate(reversed(time.split(":"))))


def line_break(before: str, after: str) -> Role:
    """The role of one between these texts."""
    return Role.CUT if _NEW_SPEAKER.match(after) or _ENDS_LINE.search(before[-40:]) else Role.WRAP


def translate_cues(text: str, cues: Sequence[Cue], job: Job, escape: Escape) -> str:
    groups = list(_sentences(cues)) if job.settings.join_cues else [[cue] for cue in cues]
    passages = []
    for group in groups:
        passages.append(pieces := list(group[0].pieces))
        for previous, cue in pairwise(group):
            between = text[previous.end_offset : cue.offset]
            cue_pieces = [piece for piece in cue.pieces if piece.raw]
            while cue_pieces[0].role is Role.CUT:  # its position on the screen, or its speaker
                between += cue_pieces.pop(0).raw
            pieces += [Piece(Role.SEAM, between), *cue_pieces]
    results = zip(groups, translate_passages(passages, job.translate, escape), strict=True)
    job.report(len(cues), len(cues), "cues")
    return spliced(text, [(group[0].offset, group[-1].end_offset, result) for group, result in results])


def _sentences(cues: Sequence[Cue]) -> Iterator[Sequence[Cue]]:
    """Cues belong together only if the last of them ends the sentence: lyrics and signs have no punctuation."""
    start = 0
    while start < len(cues):
        end = start + 1
        while end < min(len(cues), start + MOST_CUES) and _goes_on(cues[end - 1], cues[end]):
            end += 1
        if not _ENDS_LINE.search(said(cues[end - 1].pieces)[-40:]):
            end = next((i for i in range(start + 1, end) if not said(cues[i].pieces)[:1].islower()), end)
        yield cues[start:end]
        start = end


def _goes_on(cue: Cue, following: Cue) -> bool:
    is_next = -0.1 <= following.start - cue.end <= LONGEST_PAUSE and following.speaker == cue.speaker
    has_dash = spelt([piece for piece in following.pieces if piece.role is not Role.OPEN]).startswith(("-", "–", "—"))
    both_speak = has_words(cue.pieces) and has_words(following.pieces) and not has_dash
    return is_next and both_speak and line_break(said(cue.pieces), said(following.pieces)) is Role.WRAP
