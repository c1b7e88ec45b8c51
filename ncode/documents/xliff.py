"""XLIFF 1.2 and 2: segments without a translation get a target that is marked for review."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from xml.sax import saxutils

from ncode.documents.job import Job, spliced
from ncode.documents.passages import translate_passages
from ncode.documents.pieces import Piece, Role, message_pieces
from ncode.formats.catalogues.xliff import CODES, NEEDS_REVIEW, Element, Segment, read_xliff
from ncode.formats.decoding import Decoded

_ROLES = dict.fromkeys(("bx", "bpt", "sc", "sm"), Role.OPEN) | dict.fromkeys(("ex", "ept", "ec", "em"), Role.CLOSE)
_ATTRIBUTE = re.compile(r"""\s+([^\s=]+)\s*=\s*(?:"[^"]*"|'[^']*')""")

Edit = tuple[int, int, str]


def translate_xliff(file: Decoded, job: Job) -> str:
    data = file.text.encode()
    segments = read_xliff(data, job.name)
    passages = [(each, _Passage(data, each)) for each in segments if not each.is_translated and not _is_closed(each)]
    passages = [(segment, passage) for segment, passage in passages if passage.is_wanted]
    edits = list(_language_edits([segment for segment, _ in passages], data, job))
    translations = translate_passages([passage.pieces for _, passage in passages], job.translate, _escaped)
    for (segment, _), translation in zip(passages, translations, strict=True):
        edits += _filled(segment, translation, data)
    job.report(len(passages), len(segments), "segments")
    return spliced(data, [(start, end, new.encode()) for start, end, new in edits]).decode()


def _is_closed(segment: Segment) -> bool:
    return segment.state in ("final", "signed-off") or segment.element.attributes.get("approved") == "yes"


def _escaped(text: str) -> str:
    return saxutils.escape(text, {"\r": "&#13;"})


class _Passage:
    def __init__(self, data: bytes, segment: Segment) -> None:
        self.data = data
        self.is_wanted = segment.is_translatable and bool(segment.source.content)
        self.spans: dict[str, Element] = {}  # the open ones of those between `sm` and `em`
        self.pieces = list(self._content(segment.source, segment.is_translatable))

    def _content(self, parent: Element, inherited: bool) -> Iterator[Piece]:
        for child in parent.content:
            translatable = inherited
            for span in self.spans.values():
                translatable = span.is_translatable(translatable)
            if isinstance(child, Element):
                yield from self._element(child, translatable)
            elif translatable:
                self.is_wanted = True
                yield from message_pieces(child, _escaped)
            else:
                yield Piece(Role.WORD, _escaped(child))

    def _element(self, element: Element, translatable: bool) -> Iterator[Piece]:
        attributes = element.attributes
        key = next(filter(None, map(attributes.get, ("startRef", "rid", "id"))), "")
        is_break = attributes.get("ctype") in ("lb", "pb") or attributes.get("subType") in ("xlf:lb", "xlf:pb")
        is_fixed = is_break or attributes.get("canReorder", "yes") != "yes" or attributes.get("mtype") == "seg"
        if element.name in CODES or not element.content:
            if element.name == "sm":
                self.spans[key] = element
            elif element.name == "em":
                self.spans.pop(key, None)
            role = Role.CUT if is_fixed or element.name == "it" else _ROLES.get(element.name, Role.WORD)
            yield Piece(role, self.data[element.start : element.end].decode(), key)
            return
        yield Piece(Role.CUT if is_fixed else Role.OPEN, _start_tag(element, self.data), f"<{element.start}")
        yield from self._content(element, element.is_translatable(translatable))
        end_tag = self.data[element.content_end : element.end].decode()
        yield Piece(Role.CUT if is_fixed else Role.CLOSE, end_tag, f"<{element.start}")


def _start_tag(element: Element, data: bytes) -> str:
    return data[element.start : element.content_start].decode()


def _with_attributes(tag: str, changes: Mapping[str, str]) -> str:
    """The start tag of an element with content."""
    tag = _ATTRIBUTE.sub(lambda found: "" if found[1] in changes else found[0], tag)
    added = "".join(f" {key}={saxutils.quoteattr(value)}" for key, value in changes.items())
    return f"{tag.removesuffix('>').removesuffix('/').rstrip()}{added}>"


def _filled(segment: Segment, translation: str, data: bytes) -> Iterator[Edit]:
    source, element = segment.source, segment.element
    if segment.target:
        tag, start, end, indent = _start_tag(segment.target, data), segment.target.start, segment.target.end, ""
    else:
        prefix = re.findall(r"<([^\s:>]+:|)", _start_tag(source, data))[0]
        shared = {key: value for key, value in source.attributes.items() if key.startswith(("xmlns", "xml:space"))}
        tag, start, end = _with_attributes(f"<{prefix}target>", shared), source.end, source.end
        indent = re.findall(rb"(?:\r?\n[ \t]*)?\Z", data[max(0, source.start - 200) : source.start])[0].decode()
    if segment.is_version_1:
        tag = _with_attributes(tag, {"state": NEEDS_REVIEW, "state-qualifier": "mt-suggestion"})
    else:
        tag, state = _with_attributes(tag, {}), {"state": "translated", "subState": f"ncode:{NEEDS_REVIEW}"}
        yield element.start, element.content_start, _with_attributes(_start_tag(element, data), state)
    name = re.findall(r"[^\s<>]+", tag)[0]
    yield start, end, f"{indent}{tag}{translation}</{name}>"


def _language_edits(segments: Sequence[Segment], data: bytes, job: Job) -> Iterator[Edit]:
    for stated in sorted({segment.languages[1] for segment in segments}):
        job.check_language(stated)
    for segment in {segment.head.start: segment for segment in segments}.values():
        head, key = segment.head, segment.language_keys[1]
        if head.attributes.get(key):
            continue
        if language := segment.languages[1] or job.target_lang.replace("_", "-"):
            yield head.start, head.content_start, _with_attributes(_start_tag(head, data), {key: language})
        elif not segment.is_version_1:
            job.warn("it has no trgLang, which XLIFF 2 requires beside targets; name the language with --target-lang")
