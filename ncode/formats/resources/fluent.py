"""Fluent, as Mozilla's `fluent.syntax` parses it."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Any

from fluent.syntax import ast, parse

from ncode.formats.decoding import Decoded
from ncode.formats.resources.tree import BrokenError, Node, Resource, Text, root_of_lines
from ncode.text.choices import CATEGORIES
from ncode.text.message import Message, Placeholder

_NO_TEXT = re.compile(r"(?i)style|key|keycode|.*(?:access|command)key")  # among attributes


def read_fluent(file: Decoded, language: str) -> Resource:
    text, entries = file.text, []
    try:
        body: list[Any] = parse(text).body
        for entry in body:
            if isinstance(entry, ast.Junk):
                problem: Any = entry.annotations[0]
                raise BrokenError(problem.span.start, " ".join(problem.message.split()), "correct its syntax")
            if isinstance(entry, ast.Message | ast.Term):
                entries.append(_entry(entry, text))
    except RecursionError:
        raise BrokenError(0, "it is nested deeper than the limit of about 100", "make it flatter") from None
    return root_of_lines(text, entries)


def _entry(entry: Any, text: str) -> Node:
    """A term's attributes are grammar, such as its gender, and are not shown."""
    is_term = isinstance(entry, ast.Term)
    node = Node("-" * is_term + entry.id.name, entry.id.span.start - is_term, _end(entry, text), is_whole=is_term)
    for each in [entry] * bool(entry.value) + entry.attributes * (not is_term):
        key, start = ("", each.value.span.start) if each is entry else (each.id.name, each.span.start)
        parts = [] if _NO_TEXT.fullmatch(key) else list(_parts(each.value, text))
        node.children.append(Node(key, start, _end(each.value, text), children=parts, is_whole=True, is_shared=not key))
    return node


def _end(node: Any, text: str) -> int:
    return int(node.span.start + len(text[node.span.start : node.span.end].rstrip(" \r\n")))


def _parts(pattern: Any, text: str) -> Iterator[Node]:
    """Its selections, and the stretches of text between them."""
    runs: list[list[Any]] = [[]]
    for element in pattern.elements:
        if isinstance(selection := getattr(element, "expression", None), ast.SelectExpression):
            yield Node(f"select {len(runs)}", element.span.start, element.span.end, children=_variants(selection, text))
            runs.append([])
        else:
            runs[-1].append(element)
    for number, run in enumerate(runs):
        if run:
            start, end = run[0].span.start, min(run[-1].span.end, _end(pattern, text))
            yield Node(str(number), start, end, _text(run, start, end, text))


def _variants(selection: Any, text: str) -> list[Node]:
    keys = [getattr(variant.key, "name", None) or variant.key.value for variant in selection.variants]
    default = next(key for key, variant in zip(keys, selection.variants, strict=True) if variant.default)
    selector = text[selection.selector.span.start : selection.selector.span.end]
    is_number = selector.startswith(("$", "NUMBER")) and all(
        key in CATEGORIES or key[0] in "-0123456789" for key in keys
    )
    nodes = []
    for key, variant in zip(keys, selection.variants, strict=True):
        nodes.append(
            node := Node(key, variant.span.start, _end(variant, text), children=list(_parts(variant.value, text)))
        )
        if is_number and default == "other":
            node.as_form(key, text, variant.key.span.end)
            node.plural_kind = "selectordinal" if '"ordinal"' in selector else "plural"
    return nodes


def _text(elements: list[Any], start: int, end: int, text: str) -> Text:
    """Lines keep their indentation, which is layout. Text has no escapes, so a special sign becomes a literal."""
    spans = [(each, text[each.span.start : min(each.span.end, end)]) for each in elements]
    parts = [raw if isinstance(each, ast.TextElement) else Placeholder(raw) for each, raw in spans]

    def spell(whole: str) -> str:
        begins_line = not text[max(0, start - 200) : start].rpartition("\n")[2].strip()
        start_of_line = "\n" * begins_line
        return re.sub(r"(\n *+)([\[*.])", r'\1{"\2"}', start_of_line + whole).removeprefix(start_of_line)

    return Text(start, end, Message(parts), spell, _escaped)


def _escaped(text: str) -> str:
    return re.sub(r"[{}]", r'{"\g<0>"}', text)
