"""JSON: flat or nested, and as i18next, ARB and WebExtensions use it. Comments and a last comma are allowed."""

from __future__ import annotations

import json
import re
from functools import partial

from ncode.formats.decoding import Decoded
from ncode.formats.resources.tree import BrokenError, Node, Resource, Text, check_depth, find_plurals
from ncode.text.message import Message

_TOKEN = re.compile(
    r'(?:[ \t\r\n]++|//[^\r\n]*+|/\*(?s:.*?)(?:\*/|\Z))*+("(?:[^"\\\0-\x1f]++|\\["\\/bfnrt]|\\u[0-9a-fA-F]{4})*+"'
    r"|-?[0-9]++(?:\.[0-9]++)?(?:[eE][-+]?[0-9]++)?|true|false|null|(?s:.)|\Z)"
)
_MESSAGE_KEYS = ("message", "defaultMessage")
_NOTE_KEYS = ("description", "placeholders", "context", "meaning", "example", "hash")


def read_json(file: Decoded, language: str) -> Resource:
    root = parse_json(file.text)
    entries = [entry for entry in root.children if entry.children]
    keys = [{child.key for child in entry.children} for entry in entries]
    # WebExtensions and FormatJS put each message into an object, beside notes for the translator.
    usual = sum(each <= {*_MESSAGE_KEYS, *_NOTE_KEYS} or "placeholders" in each for each in keys)
    if 2 * usual > len(root.children) - 1 and all(each & {*_MESSAGE_KEYS} for each in keys):
        for entry in entries:
            entry.children, entry.is_whole = [each for each in entry.children if each.key in _MESSAGE_KEYS], True
            for child in entry.children:
                child.text = child.text and child.text._replace(syntaxes=("webextension",) * (child.key == "message"))
    locale = next((entry.text for entry in root.children if entry.key == "@@locale"), None)
    for entry in root.children:
        if entry.key.startswith("@") or entry.key == "$schema":  # notes for tools and translators
            entry.text, entry.children, entry.is_shared = None, [], True
    if not locale:
        return Resource(root, is_indented=True)
    return Resource(root, locale.message.text, (locale.start, locale.end, json.dumps(language.replace("-", "_"))), True)


def parse_json(text: str) -> Node:
    parser = _Parser(text)
    root = parser.value("", parser.token.start(1), 0)
    parser.take("")
    return root


class _Parser:
    """The module `json` does not say where a value stands."""

    def __init__(self, text: str) -> None:
        self.text, self.tokens = text, _TOKEN.finditer(text)
        self.token = next(self.tokens)
        self.is_ascii = text.isascii() and bool(re.search(r"\\u(?!00[0-7])", text))

    def take(self, *wanted: str) -> re.Match[str]:
        """`"` stands for any string, and `0` for any other plain value."""
        token = self.token[1]
        kind = '"' if token[:1] == '"' and token[1:] else "0" if token[1:] or token in [*"123456789"] else token
        if kind not in wanted or token == '"':
            cause = f"{token[:20]!r} is out of place" if token else "it ends too early"
            raise BrokenError(self.token.start(1), cause, "correct its syntax")
        taken, self.token = self.token, next(self.tokens, self.token)
        return taken

    def value(self, key: str, start: int, depth: int) -> Node:
        check_depth(depth, start)
        token = self.take('"', "0", "{", "[")
        node = Node(key, start, token.end(), separator=",", is_void=token[1] == "null", is_whole=token[1] == "[")
        if token[1][0] == '"':
            value = json.loads(token[1])
            syntaxes = ("i18next",) * ("{{" in value or "$t(" in value) * (not re.search(r",\s*\w+,", value))
            spell = partial(_spelt, token[1], self.is_ascii)
            node.text = Text(*token.span(1), Message([value]), spell, syntaxes=syntaxes)
        elif closer := {"{": "}", "[": "]"}.get(token[1]):
            while self.token[1] != closer:
                if node.children:
                    self.take(",")
                if self.token[1] == closer:
                    break
                start, key = self.token.start(1), str(len(node.children))
                if closer == "}":
                    key, _ = json.loads(self.take('"')[1]), self.take(":")
                node.children.append(self.value(key, start, depth + 1))
            node.end, node.is_void = self.take(closer).end(), not node.children
            find_plurals(node, self.text)
        return node


def _spelt(raw: str, is_ascii: bool, text: str) -> str:
    if "'{" not in raw:  # some libraries take an apostrophe before a brace for quoting, and some do not
        text = re.sub(r"(?<=\w)''?(?=\{)", "’", text)
    spelt = json.dumps(text, ensure_ascii=is_ascii or bool(re.search("[\ud800-\udfff]", text)))
    return spelt.replace("/", "\\/") if "\\/" in raw else spelt
