"""YAML, from PyYAML's events. Nothing is constructed, and no alias is expanded."""

from __future__ import annotations

import json
import re
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from typing import Any

import yaml

from ncode.formats.decoding import Decoded
from ncode.formats.resources.tree import BrokenError, Node, Resource, Text, check_depth, find_plurals
from ncode.text.choices import plural_categories
from ncode.text.message import Message

_LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
_PROPERTIES = re.compile(r"(?:[&!]\S*\s+)*")  # an anchor or a tag
_KEY = re.compile(r"(?:[&!]\S*+\s++)*+([^\s:,}]*+)")
_UNPRINTABLE = re.compile("[\x7f-\x9f\u2028\u2029\ufeff\ufffe\uffff]")


def read_yaml(file: Decoded, language: str) -> Resource:
    text, events = file.text, yaml.parse(file.text, _LOADER)
    try:
        starts = (event for event in events if isinstance(event, yaml.NodeEvent))
        roots = [_node(event, events, text, set(), 0, False) for event in starts]
    except yaml.YAMLError as error:
        mark, problem = getattr(error, "problem_mark", None), getattr(error, "problem", "it has a control character")
        raise BrokenError(mark.index if mark else 0, problem, "correct its syntax") from None
    if len(roots) > 1:
        raise BrokenError(roots[1].start, "it holds several documents", "give each a file of its own")
    root = roots[0] if roots else Node("", len(text), len(text), is_void=True)
    top = root.children[0] if len(root.children) == 1 and not root.children[0].text else root
    if not re.fullmatch(r"[a-z]{2}(?:[-_][A-Z][A-Za-z]{1,3}){0,2}", top.key) or not plural_categories(top.key):
        return Resource(root, is_indented=True)
    label = _spelt("", False, language.replace("_", "-"))  # Rails puts all keys under the language's
    key = _KEY.match(text, top.start)
    return Resource(top, top.key, key and (*key.span(1), label), True)


def _node(event: Any, events: Iterator[Any], text: str, anchors: set[str], depth: int, in_flow: bool) -> Node:
    start, end = event.start_mark.index, event.end_mark.index
    check_depth(depth, start)
    node = Node("", start, start + len(text[start:end].rstrip()))
    if isinstance(event, yaml.AliasEvent):
        if event.anchor not in anchors:
            raise BrokenError(start, f"the alias *{event.anchor!s:.30} has no anchor", "give it one, or write it out")
        return node
    anchors.add(event.anchor)
    if isinstance(event, yaml.ScalarEvent):
        kind = yaml.resolver.Resolver().resolve(yaml.ScalarNode, event.value, event.implicit)  # type: ignore[no-untyped-call]
        node.is_void, is_symbol = kind.endswith(":null"), not event.style and event.value.startswith(":")
        if kind.endswith(":str") and event.tag in (None, "!", kind) and not is_symbol:
            start += len(found[0]) if (found := _PROPERTIES.match(text, start, node.end)) else 0
            spell = partial(_spelt, text[start:end], in_flow)
            node.text = Text(start, node.end, Message([event.value]), spell)
        return node
    node.is_whole, node.separator = isinstance(event, yaml.SequenceStartEvent), "," * bool(event.flow_style)
    while not isinstance(inner := next(events), yaml.CollectionEndEvent):
        child = first = _node(inner, events, text, anchors, depth + 1, bool(event.flow_style))
        if not node.is_whole:
            child = _node(next(events), events, text, anchors, depth + 1, bool(event.flow_style))
        child.key = str(len(node.children)) if node.is_whole else getattr(inner, "value", "")
        child.start = first.start
        node.children.append(child)
    node.end = inner.end_mark.index if inner.end_mark and event.flow_style else node.children[-1].end
    node.is_void = not node.children
    find_plurals(node, text)
    return node


def _spelt(raw: str, in_flow: bool, text: str) -> str:
    """In the style of the `raw` value, if that reads back as the same text, and else in double quotes."""
    own, rest = text, ""
    if raw.startswith("'"):
        own = "'" + text.replace("'", "''") + "'"
    elif block := re.match(r"([|>].*\n)(?:[ \r]*\n)*( *)", raw):
        lines = re.sub(r"\n+", r"\g<0>\n", text.rstrip("\n")) if raw[0] == ">" else text.rstrip("\n")
        own, rest = block[1] + re.sub(r"(?m)^(?=.)", block[2], lines), raw[len(raw.rstrip()) :]
    # Only a plain value that begins like text is tried, so that a translation is never built into anything else.
    if not raw.startswith('"') and (own != text or text[:1].isalpha()):
        with suppress(yaml.YAMLError, ValueError):
            if yaml.load(f"{{k: {own}}}" if in_flow else f"k: {own}{rest}", _LOADER) == {"k": text}:
                return own
    return _UNPRINTABLE.sub(lambda found: f"\\u{ord(found[0]):04x}", json.dumps(text, ensure_ascii=False))
