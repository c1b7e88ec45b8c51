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
#: A bracket or quotation mark. It is a span only with the backslash that escapes it.
MARK = "mark"

Span = tuple[int, int, str]  # start, end, kind

# A run of signs that could be entered at each of its places has a bound, so that no line takes quadratic time.
_WIDTH = r"(?:\d{1,9}|\*(?:\d{1,9}\$)?)"
_PRINTF = (
    rf"%(?:\d{{1,9}}\$(?:,|[tT](?=[a-zA-Z]))?|,(?=[\d.]*[df]))?[-+#0'_^]{{0,9}}+{_WIDTH}?(?:\.{_WIDTH}?)?"
    r"(?:<\w{1,40}>|(?<=#)@\w{1,60}@"  # C's macros and Apple's plurals
    r"|(?:hh|ll|I64|I32|[hljztLq](?=[diouxXfFeEgGaAcsn])|q[+#]?(?=[A-Z])|[EO](?=[a-zA-Z]))?[a-zA-Z@])"
)
_DIGITS = r"(?:(?<![\w)%])[-+−±])?[$€£¥]?(?:(?<![\w.])\.)?(?<!\w)\d++(?:[.,:/'–-]\d++){0,40}+"
_UNIT = r"(?:[%‰](?![\w%({@]|[-+#'.*]{1,9}[\d*]{0,9}(?:\.[\d*]{1,9})?[a-zA-Z])|°[CF]?(?!\w))"
_STEP = r"[\w.~*+@$-]{0,255}[\w*]"
_FOLDER = r"[\w.~$-]{1,60}+(?:(?: [a-z]{1,3})? (?:[A-Z\d][\w.-]{0,60}+(?!:\\)|\(\w{1,9}\))){0,4}"
_ATTRIBUTE = r"""\s+[\w:.-]{1,60}(?:\s*=\s*(?:"[^"]{0,4000}"|'[^']{0,4000}'|[^\s<>"']{1,400}))?"""


def _alternatives(patterns: dict[str, list[str]]) -> str:
    """A look at the next character spares most places the many patterns that begin with a sign."""
    guards = {"placeholder": r"(?=[%$#{<\[~\\@!:_&'`])"}
    kinds = "|".join(f"(?P<{kind}>{guards.get(kind, '')}(?:{'|'.join(own)}))" for kind, own in patterns.items())
    return rf"(?![^\W\d](?!:\\)|\s)(?:{kinds})" if patterns is _WIDE else kinds


# What may hold spaces, and so is sought in the whole line.
_WIDE = {
    "tag": [rf"</?[^\W\d][\w:.-]{{0,40}}(?:{_ATTRIBUTE}){{0,40}}\s*/?>|</?\d{{1,2}}/?>"],
    "placeholder": [
        r"<!--.{0,1000}?-->",
        r"[$%#]?\{\{[^{}]{0,200}\}\}\}?|\{%[^{}]{0,200}%\}",  # templates
        r"[$%#]?\{(?:[^{}\s]{0,100}|\s?\w{1,60}\s?(?:[,:](?:[^{}]|\{[^{}]{0,200}\}){0,400})?)\}",  # with ICU's
        r"#?\{ ?(?:[$-]?[\w.-]{1,60}|[A-Z]{2,30}\([^{}()]{0,200}\)) ?\}",  # Fluent and Ruby
        r"(?<![\w\\])\{\w{1,30} \w{1,30}\}|''\{[^{}]{1,60}\}''|\$t\([^()]{1,200}\)",
        r"%\([\w .-]{1,60}\)[-+#0]{0,9}+\d{0,9}(?:\.\d{1,9})?[a-zA-Z]",
        r"(?<![\d%])%<(?:\w{1,40}>(?:[-+#.\d]{0,9}[a-z](?![a-z]))?|(?!/).{1,200}?%>)",  # Ruby's, and GCC's quotes
        r"(?<![\w%])(?<!\d )%[-+#0]{0,9} [-+#0]{0,9}+\d{0,9}(?:\.\d{1,9})?l{0,2}[dif](?![\w'’])",  # the flag of a space
        r"""\[[a-z][\w-]{0,40}(?: [\w-]{1,40}=(?:"[^"]{0,400}"|'[^']{0,400}')){1,20} ?/?\]""",  # a shortcode
        r"\[(?P<code>[a-z]{1,20})(?:[=@][^\[\]]{0,200})?\](?=.{0,400}?\[/(?P=code)\])",
        r"(?<![\w:]):[a-z][\w:-]{0,40}:`[^`]{1,400}`|(?<![`\w])`[^`<>]{1,200} <[^`<>\s]{1,400}>`__?",  # Sphinx
    ],
    "name": [r"(?<![`\w])(?:`[^`'\s](?:[^`']{0,200}[^`'\s])?`|``[^`'\s][^`]{0,200}``)(?![`\w])"],
    "address": [rf"(?<!\w)[A-Za-z]:(?=(?:\\[\w.~$-]{{1,60}}+){{1,20}} [A-Za-z\d(])(?:\\{_FOLDER}){{1,20}}(?<!\.)\\?"],
    "number": [
        r"(?<![\w%$.,:/-])(?:[-+−±$€£¥]?\d{1,3}(?:[ \xa0\u202f\u2009]\d{3}){1,12}+(?:[.,]\d++)?"
        rf"(?:\s?{_UNIT}|(?![\w.,:/-]\w|\w))|{_DIGITS}\s{_UNIT})"
    ],
}
# It begins with one set of characters, for which `re` has a fast search.
_MAY_BE_WIDE = re.compile(
    r"""[<{`%\d$:=\[](?:(?<=[<{`])|(?<=%)[-+#0]{0,9}[( ]|(?<=\d)\s[\d%‰°]|(?<=\$)t\(|(?<=:)\\|(?<==)["']|(?<=\[)/)"""
)

# Within a chunk of text without white space.
_NARROW = {
    "address": [
        r"(?:\b[a-zA-Z][a-zA-Z+]{1,15}://|\bwww\.|\bmailto:)"
        r"""(?:[^\s<>"“”«»()\[\]\u3000-\u303f\uff00-\uff20]|\([^\s()]{0,99}\)|\[[\w.-]{0,99}\](?=[=\[]))*"""
        r"(?<=[\w/=#)~*-])",
        r"(?<![\w.+-])[\w.+-]{1,64}@[\w-]+(?:\.[\w-]+)+",
        rf"(?<![\w/\\<%)\]])(?:(?:~|\.\.?)?(?:/{_STEP})+/?"  # a path from a root
        r"|(?:[A-Za-z]:|\\|\.\.?)(?:\\[\w.~*$-]*[\w*])+\\?|[A-Za-z]:[\\/])",
        r"(?<![\w./*%-])(?:[\w-]{1,60}/){0,20}(?:(?:[\w-]{2,60}|\d|[a-z](?=\.\w\w)|\*)\.){1,8}"  # a file or a host
        r"(?:[a-z][a-z0-9]*+|[A-Z][a-z]+[A-Z]\w*)(?!\w)(?:\(\)|(?::\d+)?(?:/[\w./~?=&%#+-]*(?<=[\w/=]))?)",
        r"(?<![\w./-])(?:[a-z0-9_.-]{1,60}/){2,20}[a-z0-9_-]*+(?!\w)",
        r"""(?:(?<![\w.)\]"'”»«])|(?<=^["'»«]))\*?\.[a-z][\w.-]*(?<=\w)""",  # an ending
    ],
    "placeholder": [
        r"%[A-Z][A-Z_]{2,40}%|%(?:[a-zA-Z][\w.-]{1,40}|\d{1,2})%(?![\w%(]|[-+#.*]+\w)|%\d{1,2}![-#.*\w]{1,9}!",
        r"%(?:\d{1,2}:[sd]|(?![sd]|[hlz]{1,2}[diux])[a-z][a-z_]{3,40})(?!\w)",  # Pascal's and Drupal's
        rf"%L\d{{1,2}}|{_PRINTF}|%%|%\d{{1,2}}|\[(?:X\d{{1,9}}X|(?:[\w*]{{1,9}},)?_\d[^\[\]]{{0,60}}|/[a-z][\w-]{{0,40}})\]",
        r"(?<![\w/~])~[:@]?[aAsSdD](?![\w/.-]\w|\w)|~%|\\\([\w.]{1,60}\)|(?<!\w)@(?::|[a-z]{2,9}/)[\w.]{0,99}\w|^![a-z]\w+",
        r"""\$[A-Za-z_]\w*(?:\$(?![\w({]))?|\$\(\w+\)|(?<![\w:\])'"”»«]):[a-z_]\w+""",
        r"(?<!\w)__\w{1,60}__(?!\w)|\[\[[^\[\]]{1,100}\]\]|&#?\w{1,32};",
    ],
    "break": [r"(?:\\[nrt])+"],
    "mark": [r"""\\['"]"""],
    "sign": [r"^(?:[:;=][-^']?[()DPp]+|<3)$"],
    "option": [
        r"""(?<![\w)\]}-])(?<!\w['"«»“”’])(?:--[A-Za-z0-9]|-[A-Za-z?])[\w-]*"""
        r"(?:\[?=(?:(?=[A-Z]{2})|[\w%$./:+-]*[\w/])?(?<!\[=))?"  # a value in capitals is a word
    ],
    "number": [rf"{_DIGITS}(?:{_UNIT}|(?!\w))"],
    "name": [
        r"(?<![\w\\])\\[a-zA-Z]\w*+(?!\\)|\\u[\da-fA-F]{4}",  # a command, or an escaped character
        r"(?<![\w@#])[@#]\w+|(?<![\w%])\w+(?:(?:::|->)\w+)*\(\)|(?<!\w)\w+(?:(?:::|->)\w+)+|(?<!\w)\w+[+#]+(?!\w)",
        r"(?<![\w|-])[a-z][a-z0-9-]*+(?:\|[a-z0-9][a-z0-9-]*+)++(?!\w)",  # the values that an option takes
        r"(?<!\w)[A-Z][A-Za-z]*-\d+(?:-\d+|\.\d\w*+)*(?!\w)",
        rf"(?:{_DIGITS}(?=_*+[^\W\d_])"  # a number that letters follow, as in 1.5GB
        r"|(?<!\w)(?=[^\W\d_]*+[\d_]|\w*?[a-z][A-Z])(?=[\d_]*+\w))"  # a word with digits, `_` or humps
        r"\w++(?:\.\d\w*+|(?<=\d)[,:]\d\w*+)*",
    ],
}
_MAY_BE_NARROW = re.compile(r"[\d_%$@#&\\/+|~]|[.:].|^[;=!]|(?<![^\W\d_])-|[a-z][A-Z]|\(\)|\[\[|->")
# Compiling takes longer than translating a sentence, and most sentences need neither.
_PATTERNS = Memo[bool, re.Pattern[str]](lambda wide: re.compile(_alternatives(_WIDE if wide else _NARROW)))
_KINDS = {"placeholder": PLACEHOLDER, "option": OPTION, "address": ADDRESS, "number": NUMBER, "name": NAME}
_KINDS |= {kind: kind for kind in (SIGN, TAG, BREAK, MARK)}
_BY_POSITION = re.compile(
    r"%(?!\d{1,9}\$|[({%]|L?\d{1,9}%?$|<[a-z])|\{(?:[:!][^{}]*)?\}|^</?\w|^(?:\{\{|\}\})$|^~|^\[[X/a-z]"
)
#: Inside a word, as Android and Java write it. The model reads a plain one, and its own are escaped alike.
ESCAPED_APOSTROPHE = re.compile(r"(?<=[^\W\d])(?:\\'|'')(?=[^\W\d])")
CHOICE = re.compile(r",\s{0,9}(?:plural|select|selectordinal|choice)\s{0,9},")  # of MessageFormat
_LINKS = re.compile(r"[-.,:;/\\=@x×+*|_#]{0,3}")


def wide_spans(line: str, pattern: re.Pattern[str] | None) -> Iterator[Span]:
    """The user's spans, and between them those that may hold spaces."""
    done = 0
    for match in pattern.finditer(line) if pattern else ():
        if (text := match[0]).strip():
            start = match.end() - len(text.lstrip())
            yield from _wide_spans(line, done, start)
            yield start, (done := start + len(text.strip())), PLACEHOLDER
    if not done and "{" in line and CHOICE.search(line):
        from ncode.text.message_format import marks_of

        # The skeleton of a choice parts its branches as line breaks would, so that each is translated.
        for mark in (mark for mark in marks_of(line) or () if mark.kind != "apostrophe"):
            yield from _wide_spans(line, done, mark.start)
            yield mark.start, (done := mark.end), PLACEHOLDER if mark.kind == "verbatim" else BREAK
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
        if PLACEHOLDER in kinds and kinds.isdisjoint((BREAK, MARK)) and _LINKS.fullmatch(chunk, spans[-1][1], start):
            start, kind = spans.pop()[0], PLACEHOLDER
        spans.append((0 if kind == PLACEHOLDER and chunk[:start] == "/" else start, end, kind))
    if spans and "/" in chunk:
        ends = [start for start, _, _ in spans[1:]] + [len(chunk)]
        spans = [(a, end - len(chunk[b:end].lstrip("/")), kind) for (a, b, kind), end in zip(spans, ends, strict=True)]
    return spans


def is_placeholder(text: str) -> bool:
    """Whether a line that holds this text has it as one placeholder."""
    return [(0, len(text), PLACEHOLDER)] == (list(wide_spans(text, None)) or narrow_spans(text))


def keeps_order(text: str) -> bool:
    """Whether a span takes its argument by its place among the others."""
    return bool(_BY_POSITION.search(text))
