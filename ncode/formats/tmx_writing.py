"""Pairs as a translation memory in TMX 1.4."""

from __future__ import annotations

import re
from collections.abc import Iterable
from xml.etree import ElementTree

_LANGUAGE = "{http://www.w3.org/XML/1998/namespace}lang"
_NOT_IN_XML = re.compile(r"[\0-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


def tmx_of(pairs: Iterable[tuple[str, str]], source_lang: str | None, target_lang: str | None) -> bytes:
    """A language that is not known gets one of the tags that ISO 639 keeps for private use."""
    from importlib.metadata import version

    languages = source_lang or "qaa", target_lang or "qab"
    root = ElementTree.Element("tmx", version="1.4")
    tool = {"creationtool": "ncode", "creationtoolversion": version("ncode-smt"), "o-tmf": "ncode"}
    ElementTree.SubElement(
        root, "header", tool, segtype="sentence", adminlang="en", srclang=languages[0], datatype="plaintext"
    )
    body = ElementTree.SubElement(root, "body")
    for pair in pairs:
        unit = ElementTree.SubElement(body, "tu")
        for language, text in zip(languages, pair, strict=True):
            variant = ElementTree.SubElement(unit, "tuv", {_LANGUAGE: language})
            ElementTree.SubElement(variant, "seg").text = _NOT_IN_XML.sub(" ", text)
    ElementTree.indent(root)
    return bytes(ElementTree.tostring(root, "utf-8", xml_declaration=True)) + b"\n"
