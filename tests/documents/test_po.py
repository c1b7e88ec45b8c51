"""PO files, judged by GNU gettext."""

import gettext
import re
import subprocess

import pytest

from ncode.errors import InputError

THREE_FORMS = "nplurals=3; plural=(n%10==1 && n%100!=11 ? 0 : n%10>=2 && n%10<=4 && (n%100<10 || n%100>=20) ? 1 : 2);"
PLURAL = '#, c-format\nmsgid "{}"\nmsgid_plural "%d files"\nmsgstr[0] ""\nmsgstr[1] ""\n'


def header(forms="nplurals=2; plural=(n != 1);", charset="UTF-8"):
    return f'msgid ""\nmsgstr ""\n"Content-Type: text/plain; charset={charset}\\n"\n"Plural-Forms: {forms}\\n"\n\n'


@pytest.fixture
def compiled(tool, tmp_path):
    def compile_(text):
        command = [tool("msgfmt"), "-c", "--use-fuzzy", "-o", tmp_path / "out.mo", "-"]
        result = subprocess.run(command, input=text, capture_output=True, encoding="utf-8")
        assert result.returncode == 0, result.stderr
        with (tmp_path / "out.mo").open("rb") as file:
            return gettext.GNUTranslations(file)

    return compile_


@pytest.mark.parametrize("line_end", ["\n", "\r\n"])
def test_only_empty_entries_change(translated, compiled, line_end):
    template = (
        header()
        + '# note\n#. hint\n#: a.c:1   b.c:2\n{0}#| msgid "old"\nmsgctxt "menu"\nmsgid "" "open"\nmsgstr "{1}"\n\n'
        '#,{2} c-format, no-wrap\nmsgid "say \\"%s\\""\nmsgstr "{3}"\n\n'
        'msgid "kept"\nmsgstr   "gar"\n  "dé"\n\n#, fuzzy\nmsgid "unsure"\nmsgstr "incertain"\n\n'
        '#, fuzzy\n#~ msgid "gone"\n#~ msgstr ""\n\n{0}msgid "last"\nmsgstr "{4}"\n'
    ).replace("\n", line_end)
    result = translated("a.po", template.format("", "", "", "", ""))
    assert result == template.format("#, fuzzy" + line_end, "OPEN", " fuzzy,", 'SAY \\"%s\\"', "LAST")
    assert compiled(result).pgettext("menu", "open") == "OPEN"
    assert translated("a.po", result) == result


def test_escapes_mean_what_they_mean_to_gettext(translated, compiled):
    result = translated("a.po", header() + 'msgid "\\n\\tcaf\\303\\251 \\x41\\\\ b\u2028c\\r\\n"\nmsgstr ""\n')
    assert compiled(result).gettext("\n\tcafé A\\ b\u2028c\r\n") == "\n\tCAFÉ A\\ B\u2028C\r\n"


def test_control_characters_stay(translated, compiled):
    result = translated("a.po", header() + 'msgid "\\aring \\033[1mloud\\f"\nmsgstr ""\n')
    assert compiled(result).gettext("\aring \033[1mloud\f") == "\aRING \033[1mLOUD\f"


@pytest.mark.parametrize(
    ("forms", "singular", "expected"),
    [
        ("nplurals=2; plural=(n != 1);", "one file", ["ONE FILE", "%d FILES", "%d FILES"]),
        ("nplurals=1; plural=0;", "%d file", ["%d FILES"] * 3),
        (THREE_FORMS, "%d file", ["%d FILE", "%d FILES", "%d FILE"]),
        (THREE_FORMS, "one file", ["%d FILES"] * 3),
        ("nplurals=3; plural=(n==0 ? 0 : n==1 ? 1 : 2);", "%d file", ["%d FILE", "%d FILES", "%d FILES"]),
    ],
)
def test_plural_forms_follow_the_header(translated, compiled, forms, singular, expected):
    catalogue = compiled(translated("a.po", header(forms) + PLURAL.format(singular)))
    assert [catalogue.ngettext(singular, "", n) for n in (1, 5, 21)] == expected


def test_a_form_that_is_there_is_kept(translated):
    result = translated("a.po", header() + PLURAL.format("%d file").replace('[0] ""', '[0] "%d x"'))
    assert result.endswith('msgstr[0] "%d x"\nmsgstr[1] "%d FILES"\n')


@pytest.mark.parametrize("top", [header("nplurals=INTEGER; plural=EXPRESSION;", "CHARSET"), ""])
@pytest.mark.parametrize(("language", "count"), [("uk", 3), ("ja", 1), ("", 2)])
def test_a_template_gets_a_header_that_works(translated, compiled, top, language, count):
    result = translated("a.pot", top + PLURAL.format("%d café"), language=language)
    assert compiled(result).info().get("language", "") == language and result.count("msgstr[") == count
    assert bool(translated.warnings) == (not language)


def test_a_code_page_becomes_utf_8(translated, compiled):
    text = header(charset="KOI8-R") + 'msgid "yes"\nmsgstr "да"\n\nmsgid "no"\nmsgstr ""\n'
    catalogue = compiled(translated("a.po", text.encode("koi8-r"), lambda _: ["ні"]).decode())
    assert (catalogue.gettext("yes"), catalogue.gettext("no")) == ("да", "ні")


def test_directives_stay_right_whatever_the_translator_does(translated, compiled):
    text = header() + '#, c-format\nmsgid "a b %s c % d e"\nmsgstr ""\n'
    result = translated("a.po", text, lambda lines: [" ".join(line.text.split()[::-1]) for line in lines])
    assert compiled(result).gettext("a b %s c % d e") == "b a %s c % d e"
    assert translated("a.po", text, lambda lines: [f"{line.text} 5%" for line in lines]) == text
    assert "stay untranslated" in translated.warnings[0]


@pytest.mark.parametrize("name", ["tar", "wget", "nautilus"])
def test_real_catalogues_pass_msgfmt(cli, model, corpora, compiled, tmp_path, name):
    top, *entries = (corpora / "software-de" / "po" / f"{name}.de.po").read_text("utf-8").split("\n\n")
    emptied = [re.sub(r'(?m)^(msgstr\S*) ".*"(\n".*")*', r'\1 ""', entry) for entry in entries]
    flagged = ["#, c-format\n" * ("%" in entry) + entry for entry in emptied]
    (tmp_path / "a.po").write_text("\n\n".join([top, *flagged]), "utf-8")
    result = cli("translate", model, tmp_path / "a.po")
    assert result.out.count("#, fuzzy") == len(entries)
    assert compiled(result.out).info()["language"].startswith("de")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('msgid "a"\nmsgstr ""\n\nmsgid "b\nmsgstr ""\n', "line 4: this is not a line of a PO file"),
        ('msgid "a"\nmsgstr ""\n\nmsgid "b"\n', "line 4: the entry has msgid;"),
        ('msgid "a"\nmsgid_plural "b"\nmsgstr[1] ""\n', "line 1: the entry has"),
        (header("nplurals=2; plural=n/0;") + PLURAL.format("a"), "Plural-Forms cannot be read"),
        (header().encode() + b'msgid "caf\xe9"\nmsgstr ""\n', "line 6: this is not UTF-8"),
    ],
)
def test_a_broken_file_is_refused(translated, text, message):
    with pytest.raises(InputError, match=message):
        translated("a.po", text)
