"""Translations into an XLIFF file, marked as drafts in the way of the tool that wrote it."""

from __future__ import annotations

import re
from collections.abc import Iterator

from ncode.formats.catalogues.xliff import Segment
from ncode.formats.xml_tree import with_attributes

Edit = tuple[int, int, str]  # a start and an end in the file as UTF-8, and what takes the place between them


def target_edits(segment: Segment, translation: str, data: bytes) -> Iterator[Edit]:
    """The sentences of one unit may each give the same edit of its state."""
    source, target, draft = segment.source, segment.target, segment.dialect.draft
    if target:
        tag, start, end, indent = target.start_tag(data), target.start, target.end, ""
    else:
        prefix = re.findall(r"^<([^\s:>]+:|)", source.start_tag(data))[0]
        shared = {key: value for key, value in source.attributes.items() if key.startswith(("xmlns", "xml:space"))}
        tag, start, end = with_attributes(f"<{prefix}target>", shared), source.end, source.end
        indent = re.findall(rb"(?:\r?\n[ \t]{0,200})?\Z", data[max(0, source.start - 200) : source.start])[0].decode()
    others = [holder for holder in segment.holders if holder is not target]
    for holder in others:
        yield holder.start, holder.content_start, with_attributes(holder.start_tag(data), draft)
    tag = with_attributes(tag.removesuffix("/>"), {} if others else draft)
    name = re.findall(r"[^\s<>]+", tag)[0]
    yield start, end, f"{indent}{tag}{translation}</{name}>"


def language_edits(segment: Segment, language: str, data: bytes) -> Iterator[Edit]:
    """For a file that does not name its target's."""
    head, key = segment.head
    if language and not head.attributes.get(key):
        yield head.start, head.content_start, with_attributes(head.start_tag(data), {key: language.replace("_", "-")})
