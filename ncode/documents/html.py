"""HTML pages and fragments. turbohtml reads them as a browser would; only their text is written anew."""

from __future__ import annotations

import html
import re
from collections.abc import Callable, Iterable, Iterator, Sequence

from turbohtml import Token, TokenType, tokenize

from ncode.documents.html_elements import Place, Scope, line_starts, scopes, start_tags, text_pieces
from ncode.documents.job import Job
from ncode.documents.passages import translate_passages
from ncode.documents.pieces import Piece, Role, unescape_html
from ncode.formats.decoding import Decoded

#: Elements that run within a sentence. Any other ends it.
_INLINE = re.compile(
    "a|abbr|acronym|b|bd[io]|big|cite|code|data|del|dfn|em|font|i|ins|kbd|label|mark|nobr|q|ruby|s|samp|small|span"
    "|strike|strong|su[bp]|time|tt|u|var|svg|math|rt|rp|(?:mat|md|v)-icon"
)
#: Their text is always kept.
_RAW = ("script", "style", "xmp", "iframe", "noembed", "noframes", "plaintext")
_EMPTY = re.compile(r"""(?:^<\w+|["'\s])/>$""")
_XHTML = re.compile(r"<\?xml\s|www\.w3\.org/1999/xhtml")
_EMPTY_RAW = re.compile(r"(?<=<)(?:script|style|title|textarea|iframe)(?=(?:\s[^<>]*)?/>)")


def translate_page(file: Decoded, job: Job) -> str:
    return translate_html(file.text, job)


def translate_html(source: str, job: Job) -> str:
    """A page or a fragment with its text translated."""
    return translate_fragments([source], job)[0]


def translate_fragments(sources: Sequence[str], job: Job) -> Sequence[str]:
    passages = [list(_pieces(source, job)) for source in sources]
    return translate_passages(passages, job.translate, _escaper("".join(sources)))


def _pieces(source: str, job: Job, in_noscript: bool = False) -> Iterator[Piece]:
    # In XHTML `<script/>` is empty. A parser of HTML would wait for its end, so it is shown another name.
    read = _EMPTY_RAW.sub(lambda name: "x" * len(name[0]), source) if _XHTML.search(source, 0, 2000) else source
    lines, tokens, found = line_starts(source), list(tokenize(read)), list(scopes(read, job.source_lang))
    starts = [lines[token.line] + token.col for token in tokens]
    changed = start_tags(source, found, job, _escaper(source))
    (modes, foreign), mode, last_tag = _modes(found), Role.TEXT, ""
    yield Piece(Role.CUT, source[: starts[0]] if starts else source)
    for token, start, end in zip(tokens, starts, [*starts[1:], len(source)], strict=False):
        raw, place = source[start:end], (token.line, token.col)
        if token.type is not TokenType.TEXT:
            last_tag = (token.tag or "") * (token.type is TokenType.START_TAG)
            mode, raw = modes.get(place, mode), changed.get(place, raw)
            yield Piece(Role.MARK, raw) if place in foreign else tag_piece(token.tag or "", raw)
        elif last_tag == "noscript" and mode is Role.TEXT and not in_noscript:  # which comes as one token
            yield from _pieces(raw, job, True)
        elif last_tag in (*_RAW, "noscript") or _has_dropped_markup(token, raw):
            yield Piece(Role.CUT, raw)
        elif mode is not Role.TEXT:
            yield Piece(mode if raw.strip() else Role.SPACE, raw)
        else:
            yield from text_pieces(raw)


def _has_dropped_markup(token: Token, raw: str) -> bool:
    """Such as a tag that the end of the file cuts off."""
    return "<" in raw and unescape_html(raw).count("<") > (token.data or "").count("<")


def tag_piece(name: str, raw: str) -> Piece:
    if not raw.endswith(">"):
        return Piece(Role.CUT, raw)
    if raw.startswith(("<!--", "<?")) or name in ("img", "input", "wbr"):
        return Piece(Role.ANCHOR if name == "wbr" else Role.MARK, raw)
    if not _INLINE.fullmatch(name):
        return Piece(Role.CUT, raw)
    return Piece(Role.MARK if _EMPTY.search(raw) else Role.CLOSE if raw.startswith("</") else Role.OPEN, raw, name)


def _modes(found: Iterable[Scope]) -> tuple[dict[Place, Role], set[Place]]:
    """The role of the text after each tag, and the tags inside SVG and MathML."""
    modes: dict[Place, Role] = {}
    foreign: set[Place] = set()
    for element, outer, _, inner, is_foreign in found:
        if place := element.source_location:
            modes[place.start_tag[:2]] = inner if element.children else outer
            modes |= {place.end_tag[:2]: outer} if place.end_tag else {}
            foreign.update(tag[:2] for tag in place[:2] if tag and is_foreign)
    return modes, foreign


def _escaper(source: str) -> Callable[[str], str]:
    """A character that the page only ever writes as a reference, such as `&nbsp;`, is written so again."""
    spellings = {html.unescape(reference): reference for reference in re.findall(r"&#?\w{1,32};", source)}
    literal = set(source)
    table = {ord(c): raw for c, raw in spellings.items() if len(c) == 1 and not c.isascii() and c not in literal}
    table |= {ord("&"): "&amp;", ord("<"): "&lt;", ord(">"): "&gt;"}
    return lambda text: text.translate(table)
