"""The directives, choices and markup of programs' strings. GNU gettext judges the directives."""

import random
import re
import subprocess
from types import SimpleNamespace

import pytest

from ncode.documents.job import Job
from ncode.documents.strings import String, translate_strings
from ncode.formats.catalogues.plural_forms import usual_forms
from ncode.text.message import Inline, Message, OpeningTag
from ncode.text.syntaxes import SYNTAXES

#: For each flag, sets of directives that one message may have, in this order.
DIRECTIVES = {
    "c": ["%s %-5.2f %% %lld %<PRIu64> %m", "%2$s %1$*3$d", "%'d %zu"],
    "objc": ["%@ %d", "%2$@ %1$s"],
    "c++": ["{} {:>5} {{ }}", "{1} {0:x}"],
    "python": ["%s %5d %r %%", "%(file-name)s %(n)d"],
    "python-brace": ["{name} {user.home} {n:>10} {{ }}", "{0} {1[a]}"],
    "java": ["{0} ''{1}'' {2,number,integer} '{'", "{0,date,long} can''t {1,choice,0#no files|1<{1} files}"],
    "java-printf": ["%s %,d %n %(d %<x", "%1$tY %2$,.2f %3$h"],
    "csharp": ["{0} {1,10:N2} {{ }}"],
    "javascript": ["%s %j %d"],
    "scheme": ["~a ~s ~10d ~%"],
    "lisp": ["~a ~:d ~,2f ~10,'0d ~%", "~[ ~; ~] ~{ ~a ~^ ~}", "~d ~:p"],
    "elisp": ["%s %S %d"],
    "librep": ["%s %S %d"],
    "rust": ["{} {:?} {{", "{name} {0}"],
    "go": ["%v %q %t %5d", "%[2]d %[1]s"],
    "ruby": ["%s %d", "%<name>s %<size>.2f %-5<n>d %{user}"],
    "sh": ["$user ${file}"],
    "sh-printf": ["%s %b %5d"],
    "awk": ["%s %5.1f %c"],
    "lua": ["%s %q %d"],
    "object-pascal": ["%s %d", "%0:s %1:-5d"],
    "modula2": ["%s %5u"],
    "d": ["%s %,3d", "%( %s %)"],
    "ocaml": ["%s %ld %B %!"],
    "smalltalk": ["%1 %2 %%"],
    "qt": ["%1 %L2 %10"],
    "qt-plural": ["%n", "%Ln"],
    "kde": ["%1 %2"],
    "kde-kuit": ["<filename>%1</filename> %2 &amp;"],
    "boost": ["%1% %2%", "%s %|5| %=6d"],
    "tcl": ["%s %ld", "%2$s %1$d"],
    "perl": ["%s %vd %*d"],
    "perl-brace": ["{name} {n}"],
    "php": ["%'*10s %05d", "%2$s %1$'.10d"],
    "gcc-internal": ["%qs %< %> %q+D %wd %m %'"],
    "gfc-internal": ["%s %L %C %ld"],
    "ycp": ["%1 %2 %%"],
}
#: Singulars and plurals. Besides, each flag's singular has all, some or none of its plural's directives.
PLURALS = {"c": [("%s", "%2$d %1$s"), ("%2$s %1$d", "%1$d %2$s")]}


def catalogue(language):
    def sentence(directives):
        return "the red car " + " and the dog ".join(re.split(r"(?<!#no)(?<!<\{1\}) ", directives)) + " is big"

    entries = [f'msgid ""\nmsgstr "Content-Type: text/plain; charset=UTF-8\\nLanguage: {language}\\n"\n']
    for flag, sets in DIRECTIVES.items():
        entries += [f'#, {flag}-format\nmsgctxt "{flag}"\nmsgid "{sentence(each)}"\nmsgstr ""\n' for each in sets]
        pairs = [("", sets[0]), *PLURALS.get(flag, ())]
        for first, second, *_ in (each.split() for each in sets if " " in each and each[1] not in "[("):
            pairs += [(one, f"{first} {second}") for one in (first, second, f"{first} {second}")]
        entries += [
            f'#, {flag}-format\nmsgctxt "{flag} {i}"\nmsgid "a {sentence(one)}"\nmsgid_plural "{sentence(many)}"\n'
            'msgstr[0] ""\nmsgstr[1] ""\n'
            for i, (one, many) in enumerate(pairs)
        ]
    return "\n".join(entries)


@pytest.fixture
def is_accepted(tool, tmp_path):
    def check(text):
        command = [tool("msgfmt"), "-c", "--use-fuzzy", "-o", tmp_path / "out.mo", "-"]
        result = subprocess.run(command, input=text, capture_output=True, encoding="utf-8")
        lines = text.split("\n")
        refused = [lines[int(n) - 4 : int(n) + 1] for n in re.findall(r"(?m)^<stdin>:(\d+): (?!warn)", result.stderr)]
        assert not refused and result.returncode == 0, result.stderr
        return text.count("#, fuzzy") == text.count("msgctxt")

    return check


def test_every_syntax_of_gettext_has_a_case():
    assert SYNTAXES.keys() - DIRECTIVES.keys() == {"icu", "i18next", "webextension"}


@pytest.mark.parametrize("language", ["de", "fr", "uk", "ja"])
def test_msgfmt_accepts_every_flag_however_the_words_move(language, translated, is_accepted):
    chance = random.Random(language)

    def shuffled(message):
        words = [word for part in message for word in ([part] if isinstance(part, Inline) else part.split())]
        chance.shuffle(words)
        return Message(part for word in [*words, "l'a"] for part in (word, " "))

    assert is_accepted(translated("a.po", catalogue(language), lambda messages: list(map(shuffled, messages))))


def test_msgfmt_accepts_every_flag_from_a_real_model(cli, model, is_accepted, tmp_path):
    (tmp_path / "a.po").write_text(catalogue("fr"))
    assert is_accepted(cli("translate", model, tmp_path / "a.po").out)


@pytest.mark.parametrize("language", ["fr", "fr_CA", "pt", "pt_BR", "es", "he", "uk", "lv", "ga", "ja", "cs", "sl"])
def test_plural_forms_are_those_of_msginit(language, tool, tmp_path):
    (tmp_path / "a.pot").write_text('msgid ""\nmsgstr ""\n\nmsgid "a"\nmsgid_plural "b"\nmsgstr[0] ""\nmsgstr[1] ""\n')
    command = [tool("msginit"), "--no-translator", "--no-wrap", "-l", language, "-i", tmp_path / "a.pot", "-o", "-"]
    assert f"Plural-Forms: {usual_forms(language)}" in subprocess.run(command, capture_output=True, text=True).stdout


def result(text, translate, syntaxes=(), language="de"):
    return translate_strings([String(text, syntaxes)], Job("a", translate, language, SimpleNamespace()))[0]


@pytest.mark.parametrize(
    ("source", "language", "wanted"),
    [
        (
            "see {n, plural, offset:1 =0 {no file} one {# file} other {{n} files}}.",
            "ja",
            "{n, plural, offset:1 =0 {SEE NO FILE.} other {SEE {n} FILES.}}",
        ),
        (
            "{g, select, male {he has {n, plural, one {# car} other {# cars}}} other {it's '{'x'}'}}",
            "pl",
            "{g, select, male {{n, plural, one {HE HAS # CAR} few {HE HAS # CARS} many {HE HAS # CARS} "
            "other {HE HAS # CARS}}} other {IT'S '{'X'}'}}",
        ),
        ("we {0,choice,0#don''t|1<have {0}} now", "de", "{0,choice,0#WE DON’T NOW|1<WE HAVE {0} NOW}"),
        ('[button link="new"]go[/button]', "de", '[button link="new"]GO[/button]'),
        ("see `the manual <http://a.b/c>`_ or [this](#top)", "de", "SEE `THE MANUAL <http://a.b/c>`_ OR [THIS](#top)"),
    ],
)
def test_the_skeleton_stays(source, language, wanted, shout):
    assert result(source, shout, language=language) == wanted


def test_a_link_is_a_pair_of_tags():
    def translate(messages):
        assert [part for part in messages[0] if isinstance(part, OpeningTag)] == [":ref:`"]
        return messages

    assert result(text := "see :ref:`the guide <install>` now", translate) == text


@pytest.mark.parametrize(("syntax", "wanted"), [("java", "l''{0} d''a"), ("icu", "l’{0} d'a"), ("csharp", "l'{0} d'a")])
def test_an_apostrophe_quotes_nothing(syntax, wanted):
    assert result("the {0}", lambda _: [Message(["l'{0} d'a"])], [syntax]) == wanted
