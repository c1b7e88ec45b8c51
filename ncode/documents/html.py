"""HTML pages and fragments. turbohtml reads them as a browser would; only their text is written anew."""

from __future__ import annotations

import html
import re
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING

from ncode.documents.job import Job, Translate
from ncode.documents.passages import translate_passages
from ncode.documents.pieces import Piece, Role
from ncode.errors import NcodeError
from ncode.formats.decoding import Decoded, is_page

if TYPE_CHECKING:
    from turbohtml import Element, Token

#: Elements that run within a sentence. Any other ends it.
_INLINE = re.compile(
    "a|abbr|acronym|b|bd[io]|big|cite|code|data|del|dfn|em|font|i|ins|kbd|label|mark|nobr|q|ruby|s|samp|small|span"
    "|strike|strong|su[bp]|time|tt|u|var|svg|math|rt|rp"
)
_MARKS = ("img", "input", "wbr")
#: Their text is kept unless they say `translate="yes"`, and that of `_RAW` even then.
_CODE = ("code", "kbd", "samp", "tt", "var", "pre", "listing", "textarea", "rt", "rp")
_RAW = ("script", "style", "xmp", "iframe", "noembed", "noframes", "plaintext")
_FOREIGN = {"svg": Role.MARK, "math": Role.WORD}
_IN_TEXT = re.compile(r"([ \t\n\r\f]{2,}|[\t\n\r\f]|\{\{[^{}]{0,200}\}\}|\{%[^{}]{0,200}%\})")
_XHTML = re.compile(r"<\?xml\s|www\.w3\.org/1999/xhtml")
_EMPTY_RAW = re.compile(r"(?<=<)(?:script|style|title|textarea|iframe)(?=(?:\s[^<>]*)?/>)")

Place = tuple[int, int]  # line and column


def translate_page(file: Decoded, job: Job) -> str:
    return translate_html(file.text, job.translate)


def translate_html(source: str, translate: Translate) -> str:
    """A page or a fragment with its text translated."""
    check_installed()
    return translate_passages([list(_pieces(source))], translate, _escaper(source))[0]


def check_installed() -> None:
    try:
        import turbohtml  # noqa: F401
    except ImportError:
        raise NcodeError("HTML needs turbohtml; install it with: pip install 'ncode-smt[documents]'") from None


def _pieces(source: str, in_noscript: bool = False) -> Iterator[Piece]:
    from turbohtml import TokenType, tokenize

    # In XHTML `<script/>` is empty. A parser of HTML would wait for its end, so it is shown another name.
    read = _EMPTY_RAW.sub(lambda name: "x" * len(name[0]), source) if _XHTML.search(source, 0, 2000) else source
    lines = [0, 0, *(found.end() for found in re.finditer(r"\r\n?|\n", source))]
    tokens = list(tokenize(read))
    starts = [lines[token.line] + token.col for token in tokens]
    (modes, foreign), mode, last_tag = _modes(read), Role.TEXT, ""
    yield Piece(Role.CUT, source[: starts[0]] if starts else source)
    for token, start, end in zip(tokens, starts, [*starts[1:], len(source)], strict=False):
        raw, place = source[start:end], (token.line, token.col)
        if token.type is not TokenType.TEXT:
            last_tag = (token.tag or "") * (token.type is TokenType.START_TAG)
            mode = modes.get(place, mode)
            yield Piece(Role.MARK, raw) if place in foreign else _markup(token, raw)
        elif last_tag == "noscript" and mode is Role.TEXT and not in_noscript:  # which comes as one token
            yield from _pieces(raw, True)
        elif last_tag in (*_RAW, "noscript") or _has_dropped_markup(token, raw):
            yield Piece(Role.CUT, raw)
        elif mode is not Role.TEXT:
            yield Piece(mode if raw.strip() else Role.SPACE, raw)
        else:
            for number, part in enumerate(_IN_TEXT.split(raw)):
                role = {"{{": Role.WORD, "{%": Role.CUT}.get(part[:2], Role.SPACE) if number % 2 else Role.TEXT
                yield Piece(role, part, html.unescape(part))


def _has_dropped_markup(token: Token, raw: str) -> bool:
    """Such as a tag that the end of the file cuts off."""
    return "<" in raw and html.unescape(raw).count("<") > (token.data or "").count("<")


def _markup(token: Token, raw: str) -> Piece:
    name = token.tag or ""
    if raw.startswith(("<!--", "<?")) or name in _MARKS:
        return Piece(Role.MARK if raw.endswith(">") else Role.CUT, raw)
    if not _INLINE.fullmatch(name) or not raw.endswith(">"):
        return Piece(Role.CUT, raw)
    return Piece(Role.MARK if token.self_closing else Role.CLOSE if raw.startswith("</") else Role.OPEN, raw, name)


def _modes(source: str) -> tuple[dict[Place, Role], set[Place]]:
    """The role of the text after each tag, and the tags inside SVG and MathML. Only a tree shows implied ends."""
    from turbohtml import Element, Node, parse, parse_fragment

    root: Node
    if is_page(source):
        root = parse(source, source_locations=True, allow_declarative_shadow_roots=False)
    else:
        root = parse_fragment(source, "template", source_locations=True)
    modes: dict[Place, Role] = {}
    foreign: set[Place] = set()
    waiting: list[tuple[Node, Role, bool]] = [(root, Role.TEXT, False)]
    while waiting:
        node, outer, is_foreign = waiting.pop()
        inner, starts_foreign = outer, False
        if isinstance(node, Element):
            starts_foreign = node.tag in _FOREIGN
            inner = outer if is_foreign else _FOREIGN.get(node.tag) or _mode(node, outer)
            if place := node.source_location:
                modes[place.start_tag[:2]] = inner if node.children else outer
                modes |= {place.end_tag[:2]: outer} if place.end_tag else {}
                foreign.update(tag[:2] for tag in place[:2] if tag and is_foreign)
        waiting += [(child, inner, is_foreign or starts_foreign) for child in node.children]
    return modes, foreign


def _mode(element: Element, inherited: Role) -> Role:
    is_kept = element.tag in _CODE or "notranslate" in (element.attr("class") or "").split()
    stated = {"": Role.TEXT, "yes": Role.TEXT, "no": Role.WORD}.get(str(element.attr("translate")).lower())
    return stated or (Role.WORD if is_kept else inherited)


def _escaper(source: str) -> Callable[[str], str]:
    """A character that the page only ever writes as a reference, such as `&nbsp;`, is written so again."""
    spellings = {html.unescape(reference): reference for reference in re.findall(r"&#?\w{1,32};", source)}
    literal = set(source)
    table = {ord(c): raw for c, raw in spellings.items() if len(c) == 1 and not c.isascii() and c not in literal}
    table |= {ord("&"): "&amp;", ord("<"): "&lt;", ord(">"): "&gt;"}
    return lambda text: text.translate(table)
