"""Markdown. markdown-it-py finds the blocks and their inline markup; only their text is written anew."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from itertools import compress, pairwise

from markdown_it import MarkdownIt
from markdown_it.rules_inline import StateInline
from markdown_it.token import Token

from ncode.documents.html import tag_piece, translate_fragments
from ncode.documents.job import Job, spliced
from ncode.documents.passages import translate_passages
from ncode.documents.pieces import Piece, Role, spelt, with_line_ends_as_references
from ncode.errors import InputError
from ncode.formats.decoding import Decoded, Edit

MAX_NESTING = 50  # of quotations, lists and links

_FRONT_MATTER = re.compile(r"(?s)(---|\+\+\+)[ \t]*\r?\n(?!\r?\n)(?:.*?\n)??(?:\1|\.\.\.)[ \t\r]*(?:\n|\Z)")
#: What GitHub and the makers of web sites add to CommonMark.
_EXTENSION = re.compile(
    r"(?P<CUT>(?m:^)(?:\[[ xX]\](?= )|\[![A-Za-z]+\]|\[\^[^\]\s]{1,99}\]:|(?::::|!!!|\?\?\?|@@)[^\n]*|:(?= ))"
    r"|\{[:#%][^{}]{0,999}\}|\{\{[<%][^{}]{0,999}\}\}|\$\$[^$]{1,9999}\$\$|(?<!\S)\|(?!\S))"
    r"|(?P<MARK>\[\^[^\]\s]{1,99}\]|(?<!\w):[a-z0-9_+-]{1,40}:(?!\w))"
    r"|(?P<WORD>\{\{[^{}]{0,200}\}\}|\[\[[^\[\]]{1,200}\]\]|(?<!\w)\$[^$\s](?:[^$\n]{0,200}[^$\s])?\$(?!\d)"
    r"|https?://[^\s<>\[\]`*]{0,2000}(?:[^\W_]|/))"
    r"|(?P<TEXT>(?:[^\W_]|[ ,.;'\"(]){1,500}?(?=https?://))"  # else the parser would step over the address's start
)
_SPECIAL = re.compile(
    r"[`|\[\]]|\\(?![\w ])|\*(?! )|(?<! )\*|(?<![^\W_])_|_(?![^\W_])|~(?![\d /])|<(?=[\w/!?])|&(?=#?\w+;)"
)
_STARTS_BLOCK = re.compile(r"\A(\d{1,9}(?=[.)](?: |$))|(?=[-+*](?: |$)|#{1,6}(?: |$)|>|[-= ]+$))")
#: Around the signs of emphasis, until it is known what stands beside them. Unicode keeps these for such uses.
_OPENS, _CLOSES, _ENDS = "\ufdd0\ufdd1\ufdd2"
_CODE = ("code", "kbd", "samp", "tt", "var")

Span = tuple[int, int]


def translate_markdown(file: Decoded, job: Job) -> str:
    text, start = file.text, front.end() if (front := _FRONT_MATTER.match(file.text)) else 0
    parser = MarkdownIt("commonmark", {"maxNesting": MAX_NESTING}).enable(["table", "strikethrough"])
    parser.disable(["text_join", "fragments_join"]).inline.ruler.before("text", "position", _note_position)
    lines = [start, *(start + end.end() for end in re.finditer(r"\r\n?|\n", text[start:])), len(text)]
    tokens = parser.parse(text[start:])
    if any(token.level >= MAX_NESTING - 1 for token in tokens):
        cause = f"the Markdown is nested deeper than the limit of {MAX_NESTING}"
        raise InputError(job.name, None, cause, "make its lists and quotations flatter")
    blocks = list(_blocks(text, tokens, lines))
    prose = [(token, spans) for token, spans in blocks if token.type == "inline"]
    passages = [list(_pieces(token.content, token.children or [])) for token, _ in prose]
    results = translate_passages(passages, job.translate, _escaped)
    edits = list(_html_edits(text, [spans for token, spans in blocks if token.type == "html_block"], job))
    for (token, spans), passage, result in zip(prose, passages, results, strict=True):
        if result == spelt(passage):
            continue
        for span, old, new in zip(spans, token.content.split("\n"), _emphasised(result).split("\n"), strict=True):
            if token.meta["in_table"]:
                new = re.sub(r"(?<!\\)\|", r"\\|", new)
            elif not token.meta["in_heading"] and not _STARTS_BLOCK.match(old.lstrip()):
                new = _STARTS_BLOCK.sub(r"\1\\", new)
            edits.append((*span, new.lstrip(" \t")))
    return spliced(text, edits)


def _escaped(text: str) -> str:
    return with_line_ends_as_references(_SPECIAL.sub(r"\\\g<0>", text))


def _emphasised(text: str) -> str:
    """Emphasis counts only if it hugs its words, and at a word's edge if it has underscores or punctuation there."""
    opening, closing = (f"(?:{sign}[*_~]{{1,2}}{_ENDS}){{1,9}}" for sign in (_OPENS, _CLOSES))
    text = re.sub(rf"({opening})(\s{{1,9}})", r"\2\1", text)
    text = re.sub(rf"(\s{{1,9}}|-(?={closing}\w))({closing})", r"\2\1", text)
    text = re.sub(rf"(?<=[^\W_])(?={_OPENS}_|{opening}[^\w{_OPENS}])", " ", text)
    text = re.sub(rf"((?:{_CLOSES}__?{_ENDS}|(?<![\w{_ENDS}]){closing}))(?=[^\W_])", r"\1 ", text)
    return re.sub(f"[{_OPENS}{_CLOSES}{_ENDS}]", "", text)


def _html_edits(text: str, blocks: Sequence[list[Span]], job: Job) -> Iterator[Edit]:
    """A block of several lines in a quotation stays as it is, since the quotation's marks run through it."""
    is_whole = (not any(text[end:start].strip() for (_, end), (start, _) in pairwise(spans)) for spans in blocks)
    places = [(spans[0][0], spans[-1][1]) for spans in compress(blocks, is_whole)]
    results = translate_fragments([text[start:end] for start, end in places], job) if places else []
    yield from ((*place, result) for place, result in zip(places, results, strict=True))


def _blocks(text: str, tokens: Sequence[Token], lines: Sequence[int]) -> Iterator[tuple[Token, list[Span]]]:
    """Those with text, and where each of their lines stands in the file."""
    done = 0
    for parent, token in pairwise([Token("", "", 0), *tokens]):
        if token.type not in ("inline", "html_block") or not token.map or not token.content:
            continue
        token.meta |= {"in_table": parent.tag in ("td", "th"), "in_heading": parent.markup.startswith("#")}
        spans = []
        for number, line in enumerate(token.content.rstrip("\n").split("\n"), token.map[0]):
            raw = line.lstrip(" \t").replace("|", "\\|" if token.meta["in_table"] else "|")
            find = text.find if token.meta["in_table"] else text.rfind
            if (start := find(raw, max(done, lines[number]), lines[number + 1])) < 0:
                break
            spans.append((start, done := start + len(raw)))
        else:
            yield token, spans


def _note_position(state: StateInline, silent: bool) -> bool:
    """A rule that is tried first at every step, since the parser's own tokens do not say where they stand."""
    found = _EXTENSION.match(state.src, state.pos, state.posMax)
    if found and found[0].endswith("]") and state.src.startswith("(", found.end()):
        found = None  # a link
    if silent:
        return False
    state.push("position", "", 0).meta = {"start": state.pos, "limit": state.posMax}
    if found:
        state.push("extension", found.lastgroup or "", 0)
        state.pos = found.end()
    return bool(found)


def _pieces(source: str, tokens: Sequence[Token]) -> Iterator[Piece]:
    marks = [(i, token.meta["start"]) for i, token in enumerate(tokens) if token.type == "position"]
    links: list[int] = []  # where the labels start
    in_code = False
    for (first, start), (last, following) in pairwise([*marks, (len(tokens), len(source))]):
        end, group = min(following, tokens[first].meta["limit"]), tokens[first + 1 : last]
        raw, kinds = source[start:end], {token.type for token in group}
        if "link_open" in kinds and "link_close" not in kinds:  # the steps of its label follow
            links.append(start + 1)
            yield Piece(Role.OPEN, "[", "a")
            continue
        yield from _step(source, start, raw, group, in_code)
        if tag := re.match(r"<(/?)(\w+)", raw * ("html_inline" in kinds)):
            in_code = not tag[1] if tag[2].lower() in _CODE else in_code
        if end < following:
            yield Piece(Role.CLOSE, _link_end(source[links.pop() : end], source[end:following]), "a")


def _step(source: str, start: int, raw: str, group: Sequence[Token], in_code: bool) -> Iterator[Piece]:
    """What one rule of the parser has read."""
    token = group[0] if group else Token("text", "", 0)
    if token.type == "softbreak":
        yield Piece(Role.CUT if source.endswith("  ", 0, start) else Role.WRAP, raw)
    elif token.type == "html_inline":
        name = re.findall(r"</?(\w*)", raw)[0].lower()
        yield tag_piece(name, raw)
    elif token.type == "image" and token.content:
        yield Piece(Role.OPEN, "![", "a")
        yield from _pieces(token.content, token.children or [])
        yield Piece(Role.CLOSE, _link_end(token.content, raw[len(token.content) + 2 :]), "a")
    elif token.type in ("hardbreak", "image"):
        yield Piece(Role.CUT if token.type == "hardbreak" else Role.MARK, raw)
    elif token.type == "extension":
        yield Piece(Role[token.tag], raw, raw)
    elif in_code or token.type in ("code_inline", "link_open"):
        yield Piece(Role.WORD, raw)
    elif raw[0] in "*_~":  # each of a run of these may be text or emphasis
        for each in group:
            role = Role.TEXT if each.type == "text" else Role.OPEN if each.nesting > 0 else Role.CLOSE
            if each.type != "link_close":
                spelling = {Role.OPEN: _OPENS + each.markup + _ENDS, Role.CLOSE: _CLOSES + each.markup + _ENDS}
                yield Piece(role, spelling.get(role, each.content), each.tag or each.content)
    else:
        yield Piece(Role.TEXT, raw, token.content if token.type == "text_special" else raw)


def _link_end(label: str, raw: str) -> str:
    """A link that is found by its own text needs that text as a name."""
    return f"][{' '.join(label.split())}]" if raw in ("]", "][]") else raw
