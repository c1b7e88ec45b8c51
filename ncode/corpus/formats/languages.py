"""Names of languages, as they head the columns of a table or label the segments of a translation memory."""

from __future__ import annotations

import re
from collections.abc import Sequence

_NAMES = """
    af afr afrikaans, am amh amharic, ar ara arabic, bg bul bulgarian, bn ben bengali, ca cat catalan, cs ces czech,
    cy cym welsh, da dan danish, de deu german deutsch, el ell greek, en eng english, eo epo esperanto,
    es spa spanish español, et est estonian, eu eus basque, fa fas persian, fi fin finnish, fr fra french français,
    ga gle irish, gl glg galician, ha hau hausa, he heb hebrew, hi hin hindi, hr hrv croatian, hu hun hungarian,
    id ind indonesian, is isl icelandic, it ita italian italiano, ja jpn japanese 日本語, ka kat georgian,
    kk kaz kazakh, km khm khmer, ko kor korean, la lat latin, lt lit lithuanian, lv lav latvian, ms msa malay,
    mt mlt maltese, ne nep nepali, nl nld dutch nederlands, no nor nb norwegian, pl pol polish polski,
    pt por portuguese português, ro ron romanian, ru rus russian русский, sk slk slovak, sl slv slovenian,
    sq sqi albanian, sr srp serbian, sv swe swedish, sw swa swahili, ta tam tamil, te tel telugu, th tha thai,
    tl tgl tagalog, tr tur turkish, uk ukr ukrainian, ur urd urdu, vi vie vietnamese, yo yor yoruba,
    zh zho cmn chinese 中文, zu zul zulu
"""
_CODES = {name: entry.split()[0] for entry in _NAMES.split(",") for name in entry.split()}


def language_of(name: str) -> str:
    """`en` for `EN`, `en-GB`, `eng_Latn` or `English`. A name that is not listed loses only its region."""
    base = re.split(r"[-_(]", name.lower())[0].strip()
    return _CODES.get(base, base)


def is_language(name: str) -> bool:
    return name.lower() in _CODES


def matching(wanted: str, names: Sequence[str]) -> list[int]:
    """The positions of the names that are `wanted`, or failing that, that mean the same language."""
    exact = [i for i, name in enumerate(names) if name.lower() == wanted.lower()]
    return exact or [i for i, name in enumerate(names) if language_of(name) == language_of(wanted)]
