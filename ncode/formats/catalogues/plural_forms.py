"""The `Plural-Forms` of gettext's catalogues."""

from __future__ import annotations

import gettext
import re
from collections.abc import Callable

MOST_FORMS = 20
TWO_FORMS = "nplurals=2; plural=(n != 1);"

_FEW = "n%10>=2 && n%10<=4 && (n%100<10 || n%100>=20) ? 1 : 2"
#: What `msginit` writes. CLDR, and so Babel, has other forms for some of these, and changes them now and then.
_OF_MSGINIT = {
    "ja ko vi": (1, "0"),
    "bg da de el en eo es et fi fo he hu it nb nl nn no pt sv tr": (2, "(n != 1)"),
    "fr pt_BR": (2, "(n > 1)"),
    "be hr ru sr uk": (3, f"(n%10==1 && n%100!=11 ? 0 : {_FEW})"),
    "cs sk": (3, "(n==1) ? 0 : (n>=2 && n<=4) ? 1 : 2"),
    "ga": (3, "n==1 ? 0 : n==2 ? 1 : 2"),
    "lt": (3, "(n%10==1 && n%100!=11 ? 0 : n%10>=2 && (n%100<10 || n%100>=20) ? 1 : 2)"),
    "lv": (3, "(n%10==1 && n%100!=11 ? 0 : n != 0 ? 1 : 2)"),
    "pl": (3, f"(n==1 ? 0 : {_FEW})"),
    "ro": (3, "n==1 ? 0 : (n==0 || (n%100 > 0 && n%100 < 20)) ? 1 : 2"),
    "sl": (4, "(n%100==1 ? 0 : n%100==2 ? 1 : n%100==3 || n%100==4 ? 2 : 3)"),
}


def usual_forms(language: str) -> str:
    """Those of `msginit`, or else Babel's. Empty for a language that neither knows."""
    from babel.core import UnknownLocaleError
    from babel.messages.plurals import get_plural

    tag = language.partition("@")[0].replace("-", "_")
    for name in (tag, tag.partition("_")[0].lower()):
        if known := [rule for names, rule in _OF_MSGINIT.items() if name in names.split()]:
            return "nplurals={}; plural={};".format(*known[0])
    try:
        forms = get_plural(tag).plural_forms if tag else ""
    except (UnknownLocaleError, ValueError):
        return ""
    return TWO_FORMS if forms.startswith("nplurals=3") and "1000000" in forms else forms  # no form for millions


def plural_rule(forms: str) -> tuple[int, Callable[[int], int]] | None:
    """From the value of `Plural-Forms`: how many forms there are, and which one a number takes."""
    count, formula = re.search(r"nplurals\s*=\s*(\d{1,9})", forms), re.search(r"\bplural\s*=([^;]+)", forms)
    if not count or not formula or not 0 < int(count[1]) <= MOST_FORMS:
        return None
    try:
        form_of = gettext.c2py(formula[1].strip())
        return (int(count[1]), form_of) if all(0 <= form_of(n) < int(count[1]) for n in range(200)) else None
    except (ValueError, SyntaxError, ArithmeticError):
        return None


def numbers_by_form(forms: str) -> list[list[int]]:
    count, form_of = plural_rule(forms) or (0, int)
    return [[n for n in range(200) if form_of(n) == form] for form in range(count)]
