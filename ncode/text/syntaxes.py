"""The directives of programs' format strings, by the names of gettext's flags, and the markup inside such strings."""

from __future__ import annotations

import functools
import re
from collections.abc import Collection

from ncode.text.spans import keeps_order


def _printf(own: str = "", flags: str = "") -> str:
    """`own` are the directives that a language has beside C's, without their `%`."""
    start = rf"(?:[-+#' *.$\d]|{flags or '_'}){{0,40}}+"
    return rf"%(?:{own and own + '|'}{start}(?:<\w{{1,40}}>|(?:[hlLqjzZtTIVvw][+#.*\d]{{0,4}}){{0,3}}[a-zA-Z@%]))?"


_BRACES = r"\{\{|\}\}|\{(?:[^{}]|\{[^{}]{0,200}\}){0,400}+\}|[{}]"
_NAMED = r"\([^()]{0,200}\)"
#: A sign that begins no directive matches too, so that a translation cannot gain one unnoticed.
_PATTERNS = {
    "c objc awk elisp javascript librep lua modula2 perl sh-printf tcl gfc-internal": _printf(),
    "python": _printf(flags=_NAMED),
    "php": _printf(r"(?:\d{1,9}\$)?[-+ 0]{0,9}'.[-\d.]{0,20}l?[a-zA-Z]"),
    "ruby": _printf(r"[-+#.\d]{0,20}\{[^{}]{0,200}\}", r"<[^<>]{1,200}>"),
    "java-printf": _printf(flags="[,(<]"),
    "go": _printf(flags=r"\[\d{1,9}\]"),
    "d": _printf(r"-?\(|[|)]", "[,?:=]"),
    "ocaml": _printf("[!,{}()]") + r"|@(?:[\[{](?:<[^<>]{0,40}>)?|[\]},;.?@ \n])",
    "object-pascal": _printf(flags=":"),
    "boost": _printf(r"\d{1,9}%|\|[^|]{0,40}\||\d{0,9}T.", "[=_]"),
    "gcc-internal": _printf(r"<.{0,200}?%>|[<>'{}]"),
    "smalltalk ycp": r"%[1-9%]?",
    "qt qt-plural kde kde-kuit": r"%L?(?:\d{1,9}|n)",
    "python-brace csharp c++ rust": _BRACES,
    "perl-brace": r"\{\w{1,200}\}",
    "sh": r"\$(?:\{[^{}]{0,200}\}|\w+)?",
    "lisp scheme": r"~(?:(?:[-+\d,vV#:@]|'.){0,40}+(?:/[^/]{0,200}/|\n\s*|.))?",
    "java icu": r"\{\{[^{}]{0,200}\}\}|\{\s{0,9}\w[^{}]{0,200}\}|[{}]",  # see `message_format.py` for the rest
    "i18next": r"\{\{[^{}]{0,200}\}\}|\$t\([^()]{0,400}\)",
    "webextension": r"\$(?:[\w@]{1,200}\$|\d|\$)?",
}
SYNTAXES = {name: pattern for names, pattern in _PATTERNS.items() for name in names.split()}
#: For a string whose syntax nobody states.
_USUAL = (
    r"%(?:\([^()]{0,200}\)|\d{1,9}\$)?[-+#'*.\d]{0,20}+(?:<\w{1,40}>|[hlLqjzt]{0,2}[a-zA-Z%@])"
    r"|\{[^{}\s]{0,200}\}|\$[A-Za-z_]\w*"
)
#: Where `msgfmt` lets no plural form leave out an argument.
_TAKE_ALL, _TAKE_ALL_UNNAMED = {"qt", "lisp", "scheme", "lua", "go", "modula2", "d"}, {"python", "ruby"}
#: Directives that end a line, or part the branches of a condition or a loop.
CUTS = {
    "java-printf": re.compile("%n"),
    "lisp": (_LISP_CUT := re.compile(r"~[^a-zA-Z]{0,40}[%&\[;\]{}^<>()\n]\s*")),
    "scheme": _LISP_CUT,
    **dict.fromkeys(("d", "ocaml", "gcc-internal"), re.compile(r"%-?[(|){}]")),
}
#: What opens and closes a stretch of text, which is translated: WordPress's shortcodes, the links and roles of
#: reStructuredText, Markdown's links, and Phrase's tags.
MARKUP = re.compile(
    r"(\[([\w-]{1,40})(?:[ =][^\[\]]{0,400})?\])(.{1,1000}?)(\[/\2\])"
    r"|((?::[\w:-]{1,40}:)?(?<!`)`())([^`<>]{1,300}?)(\s<[^`<>]{1,400}>`_{0,2})"
    r"|(!?\[())([^\[\]]{1,300})(\]\((?:\w{1,9}:|[/#.])[^()\s]{0,400}\))"
    r"|(\{(\w{1,9})>)(.{1,1000}?)(<\14\})"
)


@functools.lru_cache(64)
def directives(syntaxes: frozenset[str]) -> re.Pattern[str]:
    """Names that are not among `SYNTAXES` count for nothing."""
    patterns = dict.fromkeys(SYNTAXES[name] for name in sorted(syntaxes) if name in SYNTAXES)
    return re.compile("|".join(patterns) or _USUAL)


def syntaxes_of(flags: Collection[str]) -> frozenset[str]:
    """From gettext's flags, such as `c-format`."""
    return frozenset(SYNTAXES.keys() & {flag.removeprefix("possible-").removesuffix("-format") for flag in flags})


def arguments(text: str, syntaxes: frozenset[str]) -> tuple[list[str], list[str]]:
    """What a translation must keep: the directives that count by their order, and all of them."""
    found = directives(syntaxes).findall(text)
    return [each for each in found if keeps_order(each)], sorted(found)


def may_stand_for(singular: str, plural: str, syntaxes: frozenset[str]) -> bool:
    """Whether a program can give the plural's arguments to the singular, which may leave out the number."""

    def numbered(text: str) -> set[tuple[int, str]]:
        """Each directive by its argument's number and its type, or by its name."""
        ordered, found = arguments(text, syntaxes)
        given = (re.match(r"%(\d{1,9})\$|", each) for each in set(found) - {*ordered, "%%"})
        others = {(int(each[1]), each.string[-1]) if each[1] else (0, each.string) for each in given if each}
        return others | {(number, each[-1]) for number, each in enumerate(ordered, 1)}

    own, all_ = numbered(singular), numbered(plural)
    numbers, missing = {number for number, _ in own if number}, all_ - own
    if syntaxes & _TAKE_ALL or (syntaxes & _TAKE_ALL_UNNAMED and any(number for number, _ in all_)):
        return own == all_
    is_number = len(missing) <= 1 and not any(kind in ("m", "C") for _, kind in missing)  # these take no argument
    return own <= all_ and is_number and max(numbers, default=0) == len(numbers) and not re.search(r"\$\*", singular)
