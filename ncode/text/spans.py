"""Verbatim spans: text that a translation must copy, found by the syntax of printf, XML, URLs and their like."""

from __future__ import annotations

import re
from collections.abc import Iterator

#: The kinds of span. Each is also the word that stands for such spans in a model, so that they share their statistics.
PLACEHOLDER, OPTION, ADDRESS, NUMBER, NAME = "⟨placeholder⟩", "⟨option⟩", "⟨address⟩", "⟨number⟩", "⟨name⟩"
SPAN_SYMBOLS = frozenset({PLACEHOLDER, OPTION, ADDRESS, NUMBER, NAME})
#: An emoji or emoticon; an XML tag; an escaped line break or tab.
SIGN, TAG, BREAK = "sign", "tag", "break"

Span = tuple[int, int, str]  # start, end, kind

_PRINTF = r"""%(?:\d+\$)?[-+\#0'_^]*(?:\d+|\*(?:\d+\$)?)?(?:\.(?:\d+|\*(?:\d+\$)?)?)?
    (?:<\w{1,20}>|(?:hh|ll|I64|I32|[hljztLq](?=[diouxXfFeEgGaAcsn])|[EO](?=[a-zA-Z]))?[a-zA-Z@])"""
_DIGITS = r"(?:(?<![\w)%])[-+−±])?[$€£¥]?(?:(?<![\w.])\.)?(?<!\w)\d++(?:[.,:/'–-]\d++)*+"
_UNIT = r"(?:[%‰](?![\w%({])|°[CF]?(?!\w))"
_STEP = r"[\w.~*+@$-]*[\w*]"

# What may hold spaces, and so is sought in the whole line.
_WIDE = re.compile(
    rf"""(?P<tag></?[^\W\d][\w:.-]{{0,40}}(?:\s+[\w:.-]{{1,60}}(?:\s*=\s*(?:"[^"]{{0,4000}}"|'[^']{{0,4000}}'|[^\s<>"']{{1,400}}))?){{0,40}}\s*/?>)
    | (?P<placeholder><!--.{{0,1000}}?--> | [$%\#]?\{{\{{[^{{}}]{{0,200}}\}}\}}\}}? | \{{%[^{{}}]{{0,200}}%\}}
        | [$%\#]?\{{(?:[^{{}}\s]{{0,100}} | \s?\w{{1,60}}\s?(?:[,:](?:[^{{}}]|\{{[^{{}}]{{0,200}}\}}){{0,400}})?)\}}
        | %\([\w ]{{1,60}}\)[-+\#0]*\d*(?:\.\d+)?[a-zA-Z])
    | (?P<name>(?<![`\w])`[^`'\s](?:[^`']{{0,200}}[^`'\s])?`(?![`\w]))
    | (?P<number>(?<![\w%$.,:/-])(?:[-+−±$€£¥]?\d{{1,3}}(?:[\ \xa0\u202f\u2009]\d{{3}})++(?:[.,]\d+)?(?:\s?{_UNIT}|(?![\w.,:/-]\w|\w))
        | {_DIGITS}\s{_UNIT}))""",
    re.VERBOSE,
)
_MAY_BE_WIDE = re.compile(r"[<{`]|%\(|\d\s[\d%‰°]")

# Within a chunk of text without white space.
_NARROW = re.compile(
    rf"""(?P<address>(?:\b[a-zA-Z][a-zA-Z+]{{1,15}}://|\bwww\.|\bmailto:)(?:[^\s<>"“”«»()\[\]\u3000-\u303f\uff00-\uff20]|\([^\s()]{{0,99}}\))*(?<=[\w/=\#)~*-])
        | (?<![\w.+-])[\w.+-]{{1,64}}@[\w-]+(?:\.[\w-]+)+
        | (?<![\w/\\<%)\]])(?:(?:~|\.\.?)?(?:/{_STEP})+/? | (?:[A-Za-z]:|\\|\.\.?)(?:\\[\w.~*$-]*[\w*])+\\? | [A-Za-z]:[\\/])
        | (?<![\w./*%-])(?:[\w-]{{1,60}}/){{0,20}}(?:(?:[\w-]{{2,60}}|\d|[a-z](?=\.\w\w)|\*)\.){{1,8}}(?:[a-z][a-z0-9]*+|[A-Z][a-z]+[A-Z]\w*)(?!\w)(?:\(\)|(?::\d+)?(?:/[\w./~?=&%\#+-]*(?<=[\w/=]))?)
        | (?<![\w./-])(?:[a-z0-9_.-]{{1,60}}/){{2,20}}[a-z0-9_-]*+(?!\w) | (?<![\w.)\]"'”»«])\*?\.[a-z][\w.-]*(?<=\w))
    | (?P<placeholder>%[A-Z][A-Z_]{{2,40}}% | {_PRINTF} | %% | %L?\d{{1,2}} | \$[A-Za-z_]\w* | \$\(\w+\) | (?<![\w:\])'"”»«]):[a-z_]\w+
        | (?<!\w)__\w{{1,60}}__(?!\w) | \[\[[^\[\]]{{1,100}}\]\] | &\#?\w{{1,32}};)
    | (?P<break>(?:\\[nrt])+)
    | (?P<sign>^(?:[:;=][-^']?[()DPp]+|<3)$)
    | (?P<option>(?<![\w)\]}}-])(?<!\w['"«»“”’])(?:--[A-Za-z0-9]|-[A-Za-z?])[\w-]*(?:\[?=(?:(?=[A-Z]{{2}})|[\w%$./:+-]*[\w/])?(?<!\[=))?)
    | (?P<number>{_DIGITS}(?:{_UNIT}|(?!\w)))
    | (?P<name>(?<![\w@\#])[@\#]\w+ | (?<![\w%])\w+(?:(?:::|->)\w+)*\(\) | (?<!\w)\w+(?:(?:::|->)\w+)+ | (?<!\w)\w+[+\#]+(?!\w)
        | (?<!\w)[A-Z][A-Za-z]*-\d+(?:[-.]\d+)*(?!\w) | (?<!\w)(?=[^\W\d_]*+[\d_]|\w*?[a-z][A-Z])(?=[\d_]*+\w)\w++(?:\.\d+)*)""",
    re.VERBOSE,
)
_KINDS = {"placeholder": PLACEHOLDER, "option": OPTION, "address": ADDRESS, "number": NUMBER, "name": NAME}
_KINDS |= {kind: kind for kind in (SIGN, TAG, BREAK)}
_BY_POSITION = re.compile(r"%(?![\d]+\$|[({%]|L?\d+$)|\{(?:[:!][^{}]*)?\}|^</?\w")
_LINKS = re.compile(r"[-.,:;/\\=@x×+*|_#]{0,3}")


def wide_spans(line: str, pattern: re.Pattern[str] | None) -> Iterator[Span]:
    """The user's spans, and between them those that may hold spaces."""
    done = 0
    for match in pattern.finditer(line) if pattern else ():
        if (text := match[0]).strip():
            start = match.end() - len(text.lstrip())
            yield from _wide_spans(line, done, start)
            yield start, (done := start + len(text.strip())), PLACEHOLDER
    yield from _wide_spans(line, done, len(line))


def _wide_spans(line: str, start: int, end: int) -> Iterator[Span]:
    for match in _WIDE.finditer(line, start, end) if _MAY_BE_WIDE.search(line, start, end) else ():
        # The braces in a URL or a path are left to it.
        chunk = line[max(start, match.start() - 200) : match.start()].rpartition(" ")[2]
        if match.lastgroup == TAG or "://" not in chunk or " " in match[0] or ">" in chunk:
            yield *match.span(), _KINDS[match.lastgroup or ""]


def narrow_spans(chunk: str) -> list[Span]:
    """A placeholder takes in the spans that only a sign parts from it, as in `%s:%d`."""
    spans: list[Span] = []
    for match in _NARROW.finditer(chunk):
        (start, end), kind = match.span(), _KINDS[match.lastgroup or ""]
        kinds = {kind, spans[-1][2]} if spans else set()
        if PLACEHOLDER in kinds and BREAK not in kinds and _LINKS.fullmatch(chunk, spans[-1][1], start):
            start, kind = spans.pop()[0], PLACEHOLDER
        spans.append((start, end, kind))
    return spans


def keeps_order(text: str) -> bool:
    """Whether a span takes its argument by its place among the others."""
    return bool(_BY_POSITION.search(text))
