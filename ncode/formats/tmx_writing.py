"""Pairs as a translation memory in TMX 1.4."""

from __future__ import annotations

import re
from collections.abc import Iterable
from xml.etree import ElementTree

from ncode.formats.tmx import CHARACTER, CONTEXT

_LANGUAGE = "{http://www.w3.org/XML/1998/namespace}lang"
_NOT_IN_XML = re.compile(r"[\0-\x08\x0b-\x1f\ufffe\uffff]")


def tmx_of(pairs: Iterable[tuple[str, str, str]], source_lang: str | None, target_lang: str | None) -> bytes:
    """Each pair comes with its context. A language that is not known gets one of ISO 639's private tags."""
    from importlib.metadata import version

    languages = source_lang or "qaa", target_lang or "qab"
    root = ElementTree.Element("tmx", version="1.4")
    tool = {"creationtool": "ncode", "creationtoolversion": version("ncode-smt"), "o-tmf": "ncode"}
    ElementTree.SubElement(
        root, "header", tool, segtype="sentence", adminlang="en", srclang=languages[0], datatype="plaintext"
    )
    body = ElementTree.SubElement(root, "body")
    for *pair, context in pairs:
        unit = ElementTree.SubElement(body, "tu")
        if context:
            ElementTree.SubElement(unit, "prop", type=CONTEXT).text = context
        for language, text in zip(languages, pair, strict=True):
            variant = ElementTree.SubElement(unit, "tuv", {_LANGUAGE: language})
            ElementTree.SubElement(variant, "seg").text = text
    ElementTree.indent(root)
    text = ElementTree.tostring(root, "unicode")
    text = _NOT_IN_XML.sub(lambda found: f'<ph type="{CHARACTER}">{ord(found[0]):04X}</ph>', text)
    return f"<?xml version='1.0' encoding='utf-8'?>\n{text}\n".encode()
