"""SubStation Alpha subtitles, ASS and SSA: the text of each `Dialogue` is translated."""

from __future__ import annotations

import re
from collections.abc import Iterator

from ncode.documents.cues import Cue, line_break, seconds, translate_cues
from ncode.documents.job import Job
from ncode.documents.pieces import Piece, Role
from ncode.errors import InputError
from ncode.formats.decoding import Decoded

_FIELDS = "layer,start,end,style,name,marginl,marginr,marginv,effect,text"
_LINE = re.compile(r"(?im)^[ \t]*(?:(Format|Dialogue)[ \t]*:[ \t]*([^\r\n]*)|\[([\w +]+)\][ \t\r]*$)")
_TIME = re.compile(r"\s*-?\d{1,9}:\d{1,9}:\d{1,9}(?:\.\d{1,9})?\s*")
_MARKUP = re.compile(r"(\{[^{}]*\}|\\[Nnh{}])")
_SWITCH = re.compile(r"\{\\([bius])(\d*)\}")  # bold, italics, underlining or striking out, on or off
_NO_SPEECH = re.compile(r"\\(?:p[1-9]|[kK][fo]?\d)")  # a drawing, or karaoke that is timed by the syllable
#: ASS has no escapes that all players know, so what would be markup gets a sign that looks like it.
_LOOK_ALIKES = str.maketrans("{}\\", "｛｝⧵")


def translate_ass(file: Decoded, job: Job) -> str:
    if not re.search(r"(?im)^[ \t]*\[(?:Script Info|Events)\]", file.text):
        raise InputError(job.name, 1, "it has no section [Script Info] or [Events]", "give an ASS or SSA file")
    return translate_cues(file.text, list(_cues(file.text, job.name)), job, lambda text: text.translate(_LOOK_ALIKES))


def _cues(text: str, name: str) -> Iterator[Cue]:
    section, names = "", _FIELDS.split(",")
    for line in _LINE.finditer(text):
        section = (line[3] or section).lower()
        if section != "events" or not line[1]:
            continue
        if line[1].lower() == "format":
            names = [field.strip() for field in line[2].lower().split(",")]
            continue
        fields = dict(zip(names, line[2].split(",", len(names) - 1), strict=False))
        times = [fields.get(key, "") for key in ("start", "end")]
        if names[-1] != "text" or "text" not in fields or not all(map(_TIME.fullmatch, times)):
            number = text.count("\n", 0, line.start()) + 1
            raise InputError(name, number, "the ASS dialogue cannot be read", "give it the fields that Format names")
        if not _NO_SPEECH.search(spoken := fields["text"]):
            speaker = f"{fields.get('style')},{fields.get('name')}"
            yield Cue(line.end() - len(spoken), list(_pieces(spoken)), seconds(times[0]), seconds(times[1]), speaker)


def _pieces(spoken: str) -> Iterator[Piece]:
    parts = _MARKUP.split(spoken)
    for number, part in enumerate(parts):
        if not number % 2:
            yield Piece(Role.TEXT, part, part)
        elif switch := _SWITCH.fullmatch(part):
            yield Piece(Role.OPEN if switch[2].strip("0") else Role.CLOSE, part, switch[1])
        elif part in (r"\N", r"\n"):
            before, after = "".join(parts[max(0, number - 3) : number : 2]), "".join(parts[number + 1 : number + 4 : 2])
            yield Piece(line_break(before, after), part)
        elif part == r"\h":
            yield Piece(Role.SPACE, part)
        else:  # a colour or a font holds for all that follows, and braces without a backslash hold a comment
            yield Piece(Role.CUT if "\\" in part else Role.ANCHOR, part)
