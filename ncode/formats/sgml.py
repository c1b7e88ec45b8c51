"""Test sets in the SGML and XML of NIST, WMT and IWSLT, whose tags must not be taken for words."""

from __future__ import annotations

import re

from ncode.errors import InputError
from ncode.io.reading import Lines

_TEST_SET = re.compile(r"<(?:(?:src|ref|tst)set\s[^<>]*=|mteval\s*>)", re.IGNORECASE)
_WRAPPER = re.compile(r"<(?:\?xml|!doctype|dataset|doc|seg)\s", re.IGNORECASE)
_SEGMENT = re.compile(r"<seg\s+id\s*=", re.IGNORECASE)


def refuse_sgml(lines: Lines) -> None:
    """Looks only at the lines that have arrived."""
    start = "\n".join(lines.peek()[:200]).lstrip()
    if _TEST_SET.match(start) or (_WRAPPER.match(start) and (_SEGMENT.search(start) or _TEST_SET.search(start))):
        remedy = "give the text of each <seg> on a line of its own, without the tags"
        raise InputError(lines.name, None, "this is a test set in SGML or XML", remedy)
