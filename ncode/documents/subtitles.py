"""SRT and WebVTT subtitles: each cue's text is translated, and keeps its number of lines."""

from __future__ import annotations

import html
import re
from collections.abc import Iterator

from ncode.documents.cues import Cue, line_break, seconds, translate_cues
from ncode.documents.job import Job
from ncode.documents.pieces import Piece, Role, unescape_html, with_line_ends_as_references
from ncode.errors import InputError
from ncode.formats.decoding import Decoded

_TIME = r"\d+(?::\d+){1,2}(?:[,.]\d+)?"
_TIMING = re.compile(rf"(?m)^[ \t]*({_TIME})[ \t]*-->[ \t]*({_TIME}).*\n?")
#: A cue of SRT goes on to the next one's number; one of WebVTT ends at an empty line.
_SRT_END = re.compile(r"(?m)^[ \t\ufeff]*\d+[ \t\r]*\n\Z")
_VTT_END = re.compile(r"(?m)^\r?$|^.*-->")
_BREAK = r"(?P<line>(?<![ \t])[ \t]*\r?\n\s*)|(?P<dash>(?m:^)[-–—](?!-)[ \t]*)"
_SRT_MARKUP = re.compile(
    rf"{_BREAK}|(?P<tag><(?P<end>/?)(?P<name>[a-zA-Z]++)[^<>\n]*+>)|\{{(?:\\|[a-zA-Z]:)[^{{}}\n]*\}}|\\N"
)
_VTT_MARKUP = re.compile(
    rf"{_BREAK}|(?P<time> <{_TIME}>|<{_TIME}> )|<{_TIME}>|(?P<ruby><rt\b[^<>]*>[^<]*(?:</rt>)?)"
    r"|(?P<tag><(?P<end>/?)(?P<name>[a-zA-Z]++)[^<>\n]*+>)"
)


def translate_subtitles(file: Decoded, job: Job) -> str:
    text, is_vtt = file.text, file.kind == "vtt"
    cues = list(_cues(text, job.name, is_vtt))
    return translate_cues(text, cues, job, _vtt_escaped if is_vtt else _srt_escaped)


def _cues(text: str, name: str, is_vtt: bool) -> Iterator[Cue]:
    timings = list(_TIMING.finditer(text))
    if is_vtt and not text.lstrip().startswith("WEBVTT"):
        raise InputError(name, 1, "it does not begin with WEBVTT", "add that line and an empty one")
    if not is_vtt and not timings and text.strip():
        raise InputError(name, None, "it has no cue", "write times as 00:00:01,000 --> 00:00:02,500")
    starts = {timing.start() for timing in timings}
    for line in re.finditer(r"(?m)^[ \t]*\d+:\d+[:.,][^\n>]{0,20}>[ \t]*\d.*", text):
        if line.start() not in starts:
            number = text.count("\n", 0, line.start()) + 1
            raise InputError(name, number, "the cue's times cannot be read", "write them as in the other cues")
    for timing, limit in zip(timings, [*(each.start() for each in timings[1:]), len(text)], strict=False):
        end = (_VTT_END if is_vtt else _SRT_END).search(text, timing.end(), limit)
        if not text.startswith('{"', timing.end()):  # a track of metadata
            spoken = text[timing.end() : end.start() if end and (is_vtt or limit < len(text)) else limit].rstrip()
            speaker = re.match(r"<v[ .][^<>]*>", spoken)
            pieces = list(_pieces(spoken, is_vtt))
            yield Cue(timing.end(), pieces, seconds(timing[1]), seconds(timing[2]), speaker[0] if speaker else "")


def _pieces(cue: str, is_vtt: bool) -> Iterator[Piece]:
    markup, done = _VTT_MARKUP if is_vtt else _SRT_MARKUP, 0
    unescaped = unescape_html if is_vtt else str
    for found in markup.finditer(cue):
        yield Piece(Role.TEXT, cue[done : found.start()], unescaped(cue[done : found.start()]))
        role, key = {"time": Role.WRAP, "ruby": Role.MARK}.get(found.lastgroup or "", Role.CUT), ""
        if found["tag"] and (key := found["name"].lower()) not in ("v", "br"):
            role = Role.CLOSE if found["end"] else Role.OPEN
        elif found["line"] and found[0].count("\n") == 1:
            before, after = cue[max(0, found.start() - 40) : found.start()], cue[found.end() : found.end() + 80]
            role = line_break(markup.sub("", before), unescaped(markup.sub(lambda tag: tag["dash"] or "", after)))
        yield Piece(role, found[0], key)
        done = found.end()
    yield Piece(Role.TEXT, cue[done:], unescaped(cue[done:]))


def _vtt_escaped(text: str) -> str:
    return with_line_ends_as_references(html.escape(text, quote=False))


def _srt_escaped(text: str) -> str:
    """SRT has no escapes, so what a player would take for markup gets a sign that looks like it."""
    return re.sub(r"<(?=/?[a-zA-Z])", "‹", text).replace("-->", "→").replace("{\\", "{ \\")
