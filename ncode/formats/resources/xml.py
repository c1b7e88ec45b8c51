"""The resource files that are XML: Android's, .NET's and Apple's `.stringsdict`."""

from __future__ import annotations

import re
from collections.abc import Iterator

from ncode.formats.decoding import Decoded
from ncode.formats.resources.key_values import unescaped
from ncode.formats.resources.tree import BrokenError, Node, Resource, Text
from ncode.formats.xml_tree import Element, escaped, read_xml
from ncode.text.message import ClosingTag, Message, OpeningTag, Placeholder

_ANDROID_ESCAPES = str.maketrans({"\\": "\\\\", "'": "\\'", '"': '\\"', "\n": "\\n", "\t": "\\t"})
_NO_XML = re.compile("[\0-\x08\x0b-\x1f\ufffe\uffff]")
_FORM_PROPERTY = re.compile(r">>|\$this\.(?!Text$)")  # of a designed form, which keeps its layout among its text


def root_of(file: Decoded, wanted: str) -> Element:
    root = read_xml(file.text, "")
    if root.name != wanted:
        raise BrokenError(root.start, f"its root element is <{root.name[:30]}>, not <{wanted}>", "give such a file")
    return root


def group(key: str, element: Element, children: list[Node], is_whole: bool = False) -> Node:
    return Node(key, element.start, element.end, children=children, is_void=not element.children(), is_whole=is_whole)


def _text(element: Element) -> Text:
    return Text(element.content_start, element.content_end, Message([element.text()]), escaped)


def read_android(file: Decoded, language: str) -> Resource:
    root, entries = root_of(file, "resources"), []
    for element in root.children():
        key = " ".join([element.name, *(element.attributes.get(name, "") for name in ("name", "product"))])
        node = Node(key, element.start, element.end, is_whole=True)
        is_translatable = element.attributes.get("translatable", root.attributes.get("translatable")) != "false"
        if is_translatable and element.name == "string":
            node.text = _android_text(element, file)
        elif is_translatable and element.name in ("plurals", "string-array"):
            for number, item in enumerate(element.children("item")):
                quantity = item.attributes.get("quantity", str(number))
                form = Node(quantity, item.start, item.end, _android_text(item, file))
                form.as_form(quantity, file.text, item.content_start)
                node.children.append(form)
        node.is_void, node.is_shared = element.name == "plurals" and not node.children, not node.texts()
        entries.append(node)
    return Resource(group("", root, entries))


def _android_escaped(text: str) -> str:
    return _NO_XML.sub(lambda found: f"\\u{ord(found[0]):04x}", text.translate(_ANDROID_ESCAPES))


def _android_xml_escaped(text: str) -> str:
    return escaped(_android_escaped(text))


def _android_text(element: Element, file: Decoded) -> Text | None:
    raw = file.text[element.content_start : element.content_end]
    if element.text().lstrip().startswith(("@", "?")):  # a reference
        return None
    start, raw = element.content_start + len(raw) - len(raw.lstrip(" \t\r\n")), raw.strip(" \t\r\n")
    is_cdata = raw.startswith("<![CDATA[") and raw.find("]]>") == len(raw) - 3 and file.encoding.startswith("utf")
    parts = list(_android_parts(element, [False]))
    parts = parts[parts[:1] == [None] : len(parts) - (parts[-1:] == [None])]

    def spell(text: str) -> str:
        if len(raw) > 1 and raw[0] == raw[-1] == '"' and not element.children():
            return f'"{text}"'
        text = re.sub(r"<[^<>]*>|(^ | $|(?<= ) )", lambda at: r"\u0020" if at[1] else at[0], text)
        text = re.sub(r"^[@?]", r"\\\g<0>", text)
        return f"<![CDATA[{text.replace(']]>', ']]]]><![CDATA[>')}]]>" if is_cdata else text

    escape = _android_escaped if is_cdata else _android_xml_escaped
    return Text(start, start + len(raw), Message(" " if part is None else part for part in parts), spell, escape)


def _android_parts(element: Element, in_quotes: list[bool]) -> Iterator[str | None]:
    """Nothing stands for white space outside of quotes, which is one space, or at either end none."""
    for child in element.content:
        if isinstance(child, str):
            for token in re.findall(r'"|[ \t\r\n]+|(?:[^\\" \t\r\n]|\\(?s:.))+', child):
                if token == '"':
                    in_quotes[0] = not in_quotes[0]
                else:
                    yield unescaped(token) if in_quotes[0] or token.strip(" \t\r\n") else None
        elif child.name == "g" or not child.content:  # `xliff:g` holds what is not to be translated
            yield Placeholder(child.raw)
        else:
            yield OpeningTag(child.start_tag)
            yield from _android_parts(child, in_quotes)
            yield ClosingTag(child.end_tag)


def read_resx(file: Decoded, language: str) -> Resource:
    root, entries = root_of(file, "root"), []
    is_form = any(each.attributes.get("name", "").startswith(">>") for each in root.children("data"))
    for element in root.children():
        key, value, text = element.attributes.get("name", ""), element.child("value"), None
        is_string = "mimetype" not in element.attributes and re.match(
            r"System\.String\b|$", element.attributes.get("type", "")
        )
        is_layout = _FORM_PROPERTY.match(key) or (
            is_form and re.search(r"\.(?:Name|ImageKey|Mask|Filter|Tag|Font)$", key)
        )
        if element.name == "data" and value and is_string and not is_layout:
            text = _text(value)._replace(syntaxes=("csharp",) * bool(re.search(r"\{\d", value.text())))
        entries.append(Node(f"{element.name} {key}", element.start, element.end, text, is_shared=not text))
    return Resource(group("", root, entries))


def read_stringsdict(file: Decoded, language: str) -> Resource:
    def node(key: str, value: Element) -> Node:
        if value.name != "dict":
            is_text = value.name == "string" and key not in ("NSStringFormatSpecTypeKey", "NSStringFormatValueTypeKey")
            return Node(key, value.start, value.end, _text(value) if is_text else None)
        elements, children = value.children(), []
        if [each.name == "key" for each in elements] != [True, False] * (len(elements) // 2):
            raise BrokenError(value.start, "a <dict> is no row of keys and values", "give each <key> one value")
        for label, inner in zip(elements[::2], elements[1::2], strict=True):
            children.append(child := node(label.text(), inner))
            child.start = label.start
            child.as_form(child.key * bool(child.text), file.text, label.end)
        return group(key, value, children, is_whole=bool(key))

    root = root_of(file, "plist")
    if not (top := root.child("dict")):
        raise BrokenError(root.start, "it has no <dict>", "give such a file")
    return Resource(node("", top))
