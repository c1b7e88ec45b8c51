"""Language codes as LibreTranslate lists and accepts them."""

from __future__ import annotations

import re
from collections.abc import Sequence

from babel import Locale, UnknownLocaleError

from ncode.formats.languages import matching

UNDETERMINED = "und"  # BCP 47's code, for a side whose language was never named
CODE = "[A-Za-z]{2,3}(?:[-_@][A-Za-z0-9]{1,12}){0,4}"
_LISTED_AS = {"pb": "pt-BR", "zh": "zh-Hans", "zh-CN": "zh-Hans", "zt": "zh-Hant", "zh-TW": "zh-Hant"}


def listed_code(code: str) -> str:
    """Clients compare codes letter by letter, so `pt_br` must be listed as `pt-BR`."""
    language, *subtags = re.split("[-_]", code.lower())
    code = "-".join([language, *({2: tag.upper(), 4: tag.title()}.get(len(tag), tag) for tag in subtags)])
    return _LISTED_AS.get(code, code) or UNDETERMINED


def meant(code: str, listed: Sequence[str]) -> Sequence[int]:
    """The places in `listed` that a request means: `de-AT` and `deu` find `de`, but `pt-PT` does not find `pt-BR`."""
    if list(listed) == [UNDETERMINED]:
        return [0]
    if code not in listed and not re.fullmatch(CODE, code):
        return []
    return matching(listed_code(code), listed) or matching(code, listed)


def name_of(code: str) -> str:
    """In English."""
    if code == UNDETERMINED:
        return "Unnamed language"
    try:
        return Locale.parse(code, sep="-", resolve_likely_subtags=False).get_display_name("en") or code
    except (UnknownLocaleError, ValueError):
        return code
