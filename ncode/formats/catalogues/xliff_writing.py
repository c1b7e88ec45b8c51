"""Translations into an XLIFF file, marked as drafts in the way of the tool that wrote it."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence

from ncode.formats.catalogues.xliff import Segment
from ncode.formats.decoding import Edit
from ncode.formats.xml_tree import Element, with_attributes


def target_edits(segment: Segment, translation: str) -> Iterator[Edit]:
    """The sentences of one unit may each give the same edit of its state."""
    source, target, draft = segment.source, segment.target, segment.dialect.draft
    if target:
        tag, start, end, indent = target.start_tag, target.start, target.end, ""
    else:
        prefix = re.findall(r"^<([^\s:>]+:|)", source.start_tag)[0]
        shared = {key: value for key, value in source.attributes.items() if key.startswith(("xmlns", "xml:space"))}
        tag, start, end = with_attributes(f"<{prefix}target>", shared), source.end, source.end
        before = source.document[max(0, source.start - 200) : source.start]
        indent = re.findall(r"(?:\r?\n[ \t]{0,200})?\Z", before)[0]
    others = [holder for holder in segment.holders if holder is not target]
    for holder in others:
        yield holder.start, holder.content_start, with_attributes(holder.start_tag, draft)
    tag = with_attributes(tag.removesuffix("/>"), {} if others else draft)
    name = re.findall(r"[^\s<>]+", tag)[0]
    yield start, end, f"{indent}{tag}{translation}</{name}>"


def note_edits(segment: Segment, notes: Sequence[str], stale: Sequence[Element]) -> Iterator[Edit]:
    """Those of all segments of one unit. XLIFF 1 has them after the target, and XLIFF 2 in a group that comes first."""
    unit, group = segment.unit, segment.unit.child("notes")
    prefix, key = re.findall(r"^<([^\s:>]+:|)", unit.start_tag)[0], "from" if unit.name != "unit" else "category"
    new = "".join(f'<{prefix}note {key}="ncode">{note}</{prefix}note>' for note in notes if note)
    if group and len(stale) == len(group.children()):  # a group must not be empty
        yield group.start, group.end, new and f"<{prefix}notes>{new}</{prefix}notes>"
        return
    yield from ((note.start, note.end, "") for note in stale)
    if unit.name != "unit":
        place = unit.children("source", "seg-source", "target")[-1].end
    else:
        place = group.content_end if group else unit.children("originalData", "segment", "ignorable")[0].start
    yield place, place, f"<{prefix}notes>{new}</{prefix}notes>" if new and unit.name == "unit" and not group else new


def language_edits(segment: Segment, language: str) -> Iterator[Edit]:
    """For a file that does not name its target's."""
    head, key = segment.head
    if language and not head.attributes.get(key):
        yield head.start, head.content_start, with_attributes(head.start_tag, {key: language.replace("_", "-")})
