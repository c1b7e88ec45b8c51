"""The segments of XLIFF 1 and 2, and their content as messages."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import reduce
from operator import or_

from ncode.errors import InputError
from ncode.formats.catalogues.xliff_states import MEMOQ, PHRASE, TRADOS, XLIFF_1, XLIFF_2, Dialect, State, state_of
from ncode.formats.xml_tree import Element, escaped, read_xml
from ncode.text.message import Boundary, ClosingTag, Inline, Message, OpeningTag, Placeholder

#: Inline elements whose content is the original file's markup, if they have any.
_CODES: dict[str, type[Inline]] = {"x": Placeholder, "ph": Placeholder, "cp": Placeholder, "it": Boundary}
_CODES |= dict.fromkeys(("bx", "bpt", "sc", "sm"), OpeningTag) | dict.fromkeys(("ex", "ept", "ec", "em"), ClosingTag)


@dataclass(frozen=True)
class Segment:
    """A `segment` of XLIFF 2, a `trans-unit` of XLIFF 1, or a sentence that is marked in both sides of one."""

    source: Element  # `seg-source`, where there is one
    target: Element | None
    is_translatable: bool
    languages: tuple[str, str]
    #: The element that names the languages, `file` in XLIFF 1 and the root in XLIFF 2, with its key for the target's.
    head: tuple[Element, str]
    dialect: Dialect
    state: State
    #: The elements that hold the state. Where there is none, a new target will.
    holders: list[Element]
    unit: Element  # the `unit` or `trans-unit`, which has the notes

    @property
    def context(self) -> str:
        return self.unit.attributes.get("resname") or self.unit.attributes.get("name", "")

    @property
    def notes(self) -> list[Element]:
        return [note for parent in (self.unit, *self.unit.children("notes")) for note in parent.children("note")]

    @property
    def is_finished(self) -> bool:
        unfinished = State.UNFINISHED if State.APPROVED in self.state else State.UNFINISHED | State.SUGGESTED
        return self.is_translatable and not self.state & unfinished and self._has_translation()

    @property
    def is_open(self) -> bool:
        return not self.state & (State.APPROVED | State.LOCKED) and not self._has_translation()

    def _has_translation(self) -> bool:
        if not self.target or not self.target.content:
            return False
        source, target = text_of(self.source).split(), text_of(self.target).split()
        return State.MAY_BE_COPY not in self.state if source == target else bool(target)

    def message(self) -> Message | None:
        """The source, with its inline parts as the file spells them. Nothing if none of it is to be translated."""
        parts = list(_parts(self.source, self.is_translatable))
        is_wanted = parts and (self.is_translatable or not all(isinstance(part, Inline) for part in parts))
        return Message(parts) if is_wanted else None


def read_xliff(text: str, name: str) -> list[Segment]:
    root = read_xml(text, name)
    if root.name != "xliff":
        raise InputError(name, None, f"its root element is <{root.name[:30]}>, not <xliff>", "give an XLIFF file")
    return list(_segments(root, root, True))


def text_of(element: Element) -> str:
    """Without the codes; one that stands alone parts the words around it."""
    if element.name in _CODES:
        return " " * (_CODES[element.name] is Placeholder)
    return "".join(child if isinstance(child, str) else text_of(child) for child in element.content)


def _is_translatable(element: Element, inherited: bool) -> bool:
    protected = element.attributes.get("mtype") == "protected"
    return not protected and {"yes": True, "no": False}.get(element.attributes.get("translate", ""), inherited)


def _segments(parent: Element, head: Element, translatable: bool) -> Iterator[Segment]:
    protecting: set[str] = set()  # the ids of the spans that reach from one segment into later ones
    for element in parent.children("file", "body", "group", "unit", "trans-unit", "segment", "ignorable"):
        inherited = _is_translatable(element, translatable)
        if not (source := element.child("seg-source") or element.child("source")):
            yield from _segments(element, element if element.child("body") else head, inherited)
            continue
        for em in source.children("em"):
            if inherited and em.attributes.get("startRef") in protecting:
                em.attributes["translate"] = "yes"  # for the text after it
        if element.name != "ignorable":
            yield from _of_unit(element, source, head, inherited and not protecting, parent)
        protecting |= {sm.attributes.get("id", "") for sm in source.children("sm") if not _is_translatable(sm, True)}
        protecting -= {em.attributes.get("startRef", "") for em in source.children("em")}


def _of_unit(unit: Element, source: Element, head: Element, translatable: bool, parent: Element) -> Iterator[Segment]:
    target, is_version_1 = unit.child("target"), unit.name == "trans-unit"
    keys = ("source-language", "target-language") if is_version_1 else ("srcLang", "trgLang")
    stated = target.attributes if target and is_version_1 else {}
    languages = head.attributes.get(keys[0], ""), head.attributes.get(keys[1]) or stated.get("xml:lang", "")
    tools = (tool for tool in (MEMOQ, PHRASE) if not unit.attributes.keys().isdisjoint(tool.states))
    dialect = next(tools, XLIFF_1) if is_version_1 else XLIFF_2
    holders = [unit] if dialect is not XLIFF_1 else [target] if target else []
    state = state_of(dialect, unit.attributes | stated)
    whole = Segment(
        source,
        target,
        translatable,
        languages,
        (head, keys[1]),
        dialect,
        state,
        holders,
        unit if is_version_1 else parent,
    )
    definitions = {seg.attributes.get("id"): seg for defs in unit.children("seg-defs") for seg in defs.children("seg")}

    def in_trados(segment: Segment, mids: list[str]) -> Segment:
        if not (segs := [seg for mid in mids if (seg := definitions.get(mid.replace("_x0020_", " ")))]):
            return segment
        state = reduce(or_, (state_of(TRADOS, seg.attributes) for seg in segs))
        return replace(segment, dialect=TRADOS, state=state, holders=segs)

    sources, targets = _sentences(source), _sentences(target) if target else {}
    if sources and sources.keys() == targets.keys():
        yield from (in_trados(replace(whole, source=sources[mid], target=targets[mid]), [mid]) for mid in sources)
    else:
        yield in_trados(whole, list(sources))


def _sentences(element: Element) -> dict[str, Element]:
    """Those that XLIFF 1 marks, by their ids."""
    found: dict[str, Element] = {}
    for child in element.children("mrk", "g"):
        is_sentence = child.attributes.get("mtype") == "seg"
        found |= {child.attributes.get("mid", ""): child} if is_sentence else _sentences(child)
    return found


def _parts(parent: Element, translatable: bool) -> Iterator[str]:
    opened: dict[str, bool] = {}  # by the id of each open code, whether the text before it was translated
    for child in parent.content:
        if isinstance(child, str):
            yield child if translatable else Placeholder(escaped(child))
            continue
        get = child.attributes.get
        is_break = get("ctype") in ("lb", "pb") or get("subType") in ("xlf:lb", "xlf:pb")
        is_fixed = is_break or get("canReorder", "yes") != "yes" or get("mtype") == "seg"
        if child.content and child.name not in _CODES:
            yield (Boundary if is_fixed else OpeningTag)(child.start_tag)
            yield from _parts(child, _is_translatable(child, translatable))
            yield (Boundary if is_fixed else ClosingTag)(child.end_tag)
            continue
        kind, key = _CODES.get(child.name, Placeholder), get("startRef") or get("rid") or get("id", "")
        if child.name == "x" and (pair := re.match(r"(START|CLOSE)_([A-Z_]*[A-Z])", key)):  # Angular's tags
            kind, key = OpeningTag if pair[1] == "START" else ClosingTag, pair[2]
        if kind is OpeningTag:
            opened[key] = translatable
            translatable = _is_translatable(child, translatable)
        elif kind is ClosingTag:
            is_fixed = is_fixed or next(reversed(opened), None) != key  # pairs that overlap cannot move
            translatable = opened.pop(key, _is_translatable(child, translatable))
        yield (Boundary if is_fixed else kind)(child.raw)
