"""Verbatim spans: text that a translation must copy, found by the syntax of printf, XML, URLs and their like."""

from __future__ import annotations

import re
from collections.abc import Iterator

from ncode.text.memo import Memo

#: The kinds of span. Each is also the word that stands for such spans in a model, so that they share their statistics.
PLACEHOLDER, OPTION, ADDRESS, NUMBER, NAME = "⟨placeholder⟩", "⟨option⟩", "⟨address⟩", "⟨number⟩", "⟨name⟩"
SPAN_SYMBOLS = frozenset({PLACEHOLDER, OPTION, ADDRESS, NUMBER, NAME})
#: An emoji or emoticon; an XML tag; an escaped line break or tab.
SIGN, TAG, BREAK = "sign", "tag", "break"

Span = tuple[int, int, str]  # start, end, kind

_PRINTF = (
    r"%(?:\d+\$)?[-+#0'_^]*(?:\d+|\*(?:\d+\$)?)?(?:\.(?:\d+|\*(?:\d+\$)?)?)?"
    r"(?:<\w{1,20}>|(?:hh|ll|I64|I32|[hljztLq](?=[diouxXfFeEgGaAcsn])|[EO](?=[a-zA-Z]))?[a-zA-Z@])"
)
_DIGITS = r"(?:(?<![\w)%])[-+−±])?[$€£¥]?(?:(?<![\w.])\.)?(?<!\w)\d++(?:[.,:/'–-]\d++)*+"
_UNIT = r"(?:[%‰](?![\w%({@]|[-+#'.*]+[\d*]*(?:\.[\d*]+)?[a-zA-Z])|°[CF]?(?!\w))"
_STEP = r"[\w.~*+@$-]*[\w*]"
_ATTRIBUTE = r"""\s+[\w:.-]{1,60}(?:\s*=\s*(?:"[^"]{0,4000}"|'[^']{0,4000}'|[^\s<>"']{1,400}))?"""


def _alternatives(patterns: dict[str, list[str]]) -> str:
    return "|".join(f"(?P<{kind}>{'|'.join(own)})" for kind, own in patterns.items())


# What may hold spaces, and so is sought in the whole line.
_WIDE = {
    "tag": [rf"</?[^\W\d][\w:.-]{{0,40}}(?:{_ATTRIBUTE}){{0,40}}\s*/?>"],
    "placeholder": [
        r"<!--.{0,1000}?-->",
        r"[$%#]?\{\{[^{}]{0,200}\}\}\}?|\{%[^{}]{0,200}%\}",  # templates
        r"[$%#]?\{(?:[^{}\s]{0,100}|\s?\w{1,60}\s?(?:[,:](?:[^{}]|\{[^{}]{0,200}\}){0,400})?)\}",  # with ICU's
        r"%\([\w ]{1,60}\)[-+#0]*\d*(?:\.\d+)?[a-zA-Z]",
        r"(?<![\w%])(?<!\d )%[-+#0]* [-+#0]*(?:\d*(?:\.\d+)?l{0,2}[dif])(?![\w'’])",  # printf's flag of a space
    ],
    "name": [r"(?<![`\w])`[^`'\s](?:[^`']{0,200}[^`'\s])?`(?![`\w])"],
    "number": [
        r"(?<![\w%$.,:/-])(?:[-+−±$€£¥]?\d{1,3}(?:[ \xa0\u202f\u2009]\d{3})++(?:[.,]\d+)?"
        rf"(?:\s?{_UNIT}|(?![\w.,:/-]\w|\w))|{_DIGITS}\s{_UNIT})"
    ],
}
_MAY_BE_WIDE = re.compile(r"[<{`]|%[-+#0]*[( ]|\d\s[\d%‰°]")

# Within a chunk of text without white space.
_NARROW = {
    "address": [
        r"(?:\b[a-zA-Z][a-zA-Z+]{1,15}://|\bwww\.|\bmailto:)"
        r"""(?:[^\s<>"“”«»()\[\]\u3000-\u303f\uff00-\uff20]|\([^\s()]{0,99}\))*(?<=[\w/=#)~*-])""",
        r"(?<![\w.+-])[\w.+-]{1,64}@[\w-]+(?:\.[\w-]+)+",
        rf"(?<![\w/\\<%)\]])(?:(?:~|\.\.?)?(?:/{_STEP})+/?"  # a path from a root
        r"|(?:[A-Za-z]:|\\|\.\.?)(?:\\[\w.~*$-]*[\w*])+\\?|[A-Za-z]:[\\/])",
        r"(?<![\w./*%-])(?:[\w-]{1,60}/){0,20}(?:(?:[\w-]{2,60}|\d|[a-z](?=\.\w\w)|\*)\.){1,8}"  # a file or a host
        r"(?:[a-z][a-z0-9]*+|[A-Z][a-z]+[A-Z]\w*)(?!\w)(?:\(\)|(?::\d+)?(?:/[\w./~?=&%#+-]*(?<=[\w/=]))?)",
        r"(?<![\w./-])(?:[a-z0-9_.-]{1,60}/){2,20}[a-z0-9_-]*+(?!\w)",
        r"""(?:(?<![\w.)\]"'”»«])|(?<=^["'»«]))\*?\.[a-z][\w.-]*(?<=\w)""",  # an ending
    ],
    "placeholder": [
        rf"%[A-Z][A-Z_]{{2,40}}%|{_PRINTF}|%%|%L?\d{{1,2}}",
        r"""\$[A-Za-z_]\w*|\$\(\w+\)|(?<![\w:\])'"”»«]):[a-z_]\w+""",
        r"(?<!\w)__\w{1,60}__(?!\w)|\[\[[^\[\]]{1,100}\]\]|&#?\w{1,32};",
    ],
    "break": [r"(?:\\[nrt])+"],
    "sign": [r"^(?:[:;=][-^']?[()DPp]+|<3)$"],
    "option": [
        r"""(?<![\w)\]}-])(?<!\w['"«»“”’])(?:--[A-Za-z0-9]|-[A-Za-z?])[\w-]*"""
        r"(?:\[?=(?:(?=[A-Z]{2})|[\w%$./:+-]*[\w/])?(?<!\[=))?"  # a value in capitals is a word
    ],
    "number": [rf"{_DIGITS}(?:{_UNIT}|(?!\w))"],
    "name": [
        r"(?<![\w@#])[@#]\w+|(?<![\w%])\w+(?:(?:::|->)\w+)*\(\)|(?<!\w)\w+(?:(?:::|->)\w+)+|(?<!\w)\w+[+#]+(?!\w)",
        r"(?<![\w|-])[a-z][a-z0-9-]*+(?:\|[a-z0-9][a-z0-9-]*+)++(?!\w)",  # the values that an option takes
        r"(?<!\w)[A-Z][A-Za-z]*-\d+(?:-\d+|\.\d\w*+)*(?!\w)",
        rf"(?:{_DIGITS}(?=_*+[^\W\d_])"  # a number that letters follow, as in 1.5GB
        r"|(?<!\w)(?=[^\W\d_]*+[\d_]|\w*?[a-z][A-Z])(?=[\d_]*+\w))"  # a word with digits, `_` or humps
        r"\w++(?:\.\d\w*+|(?<=\d)[,:]\d\w*+)*",
    ],
}
_MAY_BE_NARROW = re.compile(r"[\d_%$@#&\\/+|]|[.:].|^[;=]|(?<![^\W\d_])-|[a-z][A-Z]|\(\)|\[\[|->")
# Compiling takes longer than translating a sentence, and most sentences need neither.
_PATTERNS = Memo[bool, re.Pattern[str]](lambda wide: re.compile(_alternatives(_WIDE if wide else _NARROW)))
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
    for match in _PATTERNS[True].finditer(line, start, end) if _MAY_BE_WIDE.search(line, start, end) else ():
        # The braces in a URL or a path are left to it.
        chunk = line[max(start, match.start() - 200) : match.start()].rpartition(" ")[2]
        if match.lastgroup == TAG or "://" not in chunk or " " in match[0] or ">" in chunk:
            yield *match.span(), _KINDS[match.lastgroup or ""]


def narrow_spans(chunk: str) -> list[Span]:
    """A placeholder takes in spans that only a sign parts from it, as in `%s:%d`; any span, the slashes after it."""
    spans: list[Span] = []
    for match in _PATTERNS[False].finditer(chunk) if _MAY_BE_NARROW.search(chunk) else ():
        (start, end), kind = match.span(), _KINDS[match.lastgroup or ""]
        kinds = {kind, spans[-1][2]} if spans else set()
        if PLACEHOLDER in kinds and BREAK not in kinds and _LINKS.fullmatch(chunk, spans[-1][1], start):
            start, kind = spans.pop()[0], PLACEHOLDER
        spans.append((0 if kind == PLACEHOLDER and chunk[:start] == "/" else start, end, kind))
    if spans and "/" in chunk:
        ends = [start for start, _, _ in spans[1:]] + [len(chunk)]
        spans = [(a, end - len(chunk[b:end].lstrip("/")), kind) for (a, b, kind), end in zip(spans, ends, strict=True)]
    return spans


def keeps_order(text: str) -> bool:
    """Whether a span takes its argument by its place among the others."""
    return bool(_BY_POSITION.search(text))
