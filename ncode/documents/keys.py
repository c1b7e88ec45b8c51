"""Gives a resource file the keys that its translation needs, still with the source's text."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping

from ncode.documents.job import Job, spliced
from ncode.errors import InputError
from ncode.formats.decoding import Decoded, Edit
from ncode.formats.resources.tree import Node, read_resource
from ncode.text.choices import translate_choices
from ncode.text.message import Choice, Message

_COMMENT_AFTER = re.compile(r"[ \t]*(?:#.*|//.*|/\*.*\*/|<!--.*-->)?(?=\r?\n|\Z)")
_COMMENTS_ABOVE = re.compile(r"(?:[ \t]*(?:(?:#(?!#)|!|//).*|/\*(?s:.*?)\*/[ \t]*|<!--(?s:.*?)-->[ \t]*)\n)*+[ \t]*")
_LOOK_BACK = 2000  # characters, for a key's indentation and comments


def source_categories(forms: Mapping[str, Message], language: str, kind: str) -> dict[str, str]:
    """The plural forms of `language`, each with the source's form that it is translated from.

    In all these formats, `zero` may serve the number 0 in any language.
    """
    keys = list(forms)
    numbered = {key: Message([*forms[key], f" {number}"]) for number, key in enumerate(keys)}
    ((choice,),) = translate_choices([Message([Choice("", kind, numbered)])], list, language)
    assert isinstance(choice, Choice)
    sources = {key: keys[int(form.text.split()[-1])] for key, form in choice.branches.items()}
    return sources | {"zero": "zero"} if "zero" in forms else sources


def plural_edits(root: Node, text: str, language: str) -> Iterator[Edit]:
    """New forms stand before `other`."""
    groups: dict[str, dict[str, int]] = {}
    siblings = root.children
    for place, child in enumerate(siblings):
        if child.category:
            groups.setdefault(child.key.removesuffix(child.category), {})[child.category] = place
    gone, replaced = set[int](), set[int]()
    for places in (each for each in groups.values() if "other" in each):
        other = siblings[places["other"]]
        forms = {
            key: Message(part for each in siblings[place].texts().values() for part in each.message)
            for key, place in places.items()
        }
        wanted, indent = source_categories(forms, language, other.plural_kind), indentation(text, other.start)
        for category, source in wanted.items():
            if category != source:
                form = siblings[places[source]]
                inner = [(a - form.start, b - form.start, new) for a, b, new in plural_edits(form, text, language)]
                label = form.category_at - form.start, form.category_at - form.start + len(source), category
                copy = spliced(text[form.start : form.end], [label, *inner]).removeprefix("*")  # Fluent's default
                if category in places:
                    yield siblings[places[category]].start, siblings[places[category]].end, copy
                    replaced.add(places[category])
                else:
                    gap = " " if indent is None else f"\n{indent}"
                    yield other.start, other.start, " " * (text[other.start] == "*") + copy + root.separator + gap
        gone |= {place for key, place in places.items() if key not in wanted}
    last = max(set(range(len(siblings))) - gone, default=0)
    for place, child in enumerate(siblings):
        if place not in gone:
            yield from () if place in replaced else plural_edits(child, text, language)
        elif place < last:
            following = _start_with_comments(text, child.end, siblings[place + 1].start)
            yield child.start - (text[following] == "*" and text[child.start - 2 : child.start] == "  "), following, ""
        else:
            yield siblings[place - 1].end, child.end, ""


def with_missing_keys(source: Decoded, target: Decoded, job: Job) -> str:
    """The text of `target`, with what it lacks at the place where the source has it."""
    own, twin = read_resource(source, job.name), read_resource(target, job.existing_name)

    def moved(start: int, node: Node, indent: str | None) -> str:
        old, lines = indentation(source.text, node.start), source.text[start : node.end]
        return lines.replace(f"\n{old}", f"\n{indent}") if own.is_indented and None not in (old, indent) else lines

    def edits(node: Node, other: Node) -> Iterator[Edit]:
        is_blank = other.is_void or (other.text and not other.text.message.text)
        # An empty value may be meant where the source has no words either, as for a separator of thousands.
        if is_blank and any(c.isalpha() for text in node.texts().values() for c in text.message.text):
            fresh_line = "\n" * (other.start == len(target.text) and target.text[-1:] not in ("", "\n"))
            yield other.start, other.end, fresh_line + moved(node.start, node, indentation(target.text, other.start))
        if other.is_whole or node.is_whole or not other.children:
            return
        present, first = {child.key: child for child in other.children}, other.children[0]
        indent, done = indentation(target.text, other.children[-1].start), node.start
        previous = next((child for child in other.children[:1] if child.is_shared), None)
        latest = {child.key: child for child in node.children}  # of a key that stands twice, the last counts
        for child in node.children:
            if child.key in present:
                previous = present[child.key]
                if child is latest[child.key]:
                    yield from edits(child, previous)
            elif not child.is_shared:
                if node.separator != other.separator:
                    cause = f"it has braces around the keys of {other.key[:30]!r}, or {job.name} has"
                    raise InputError(job.existing_name, None, cause, "write both in the same style")
                is_inline = indent is None and other.separator
                margin = indent if indent is not None else indentation(source.text, child.start) or ""
                gap = " " if is_inline else f"\n{margin}"
                start = child.start if is_inline else _start_with_comments(source.text, done, child.start)
                if previous:
                    comment = None if other.separator else _COMMENT_AFTER.match(target.text, previous.end)
                    place = comment.end() if comment else previous.end
                    yield place, place, other.separator + gap + moved(start, child, indent)
                else:
                    place = _start_with_comments(target.text, other.start, first.start)
                    yield place, place, moved(start, child, indent) + other.separator + gap
            done = child.end

    return spliced(target.text, edits(own.root, twin.root))


def indentation(text: str, offset: int) -> str | None:
    """Nothing unless the line's content begins here."""
    before = text[max(0, offset - 200) : offset].rpartition("\n")[2]
    return None if before.strip(" \t") else before


def _start_with_comments(text: str, earliest: int, start: int) -> int:
    """Those that stand right above a key belong to it, unless they begin the file, like a licence."""
    for line in re.compile(r"\n([ \t]*)").finditer(text, max(earliest, start - _LOOK_BACK), start):
        if _COMMENTS_ABOVE.fullmatch(text, line.end(), start) and earliest:
            return line.end()
    return start
