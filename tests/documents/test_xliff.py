"""XLIFF, judged by xmllint with the schemas of OASIS."""

import re
import subprocess
from pathlib import Path
from xml.etree import ElementTree

import pytest

from ncode.errors import InputError

SCHEMAS = Path("/usr/share/php/Symfony/Component/Translation/Resources/schemas")
MARKED = 'state="needs-review-translation" state-qualifier="mt-suggestion"'
MARKED_2 = 'state="translated" subState="ncode:needs-review-translation"'


def version_1(body, prologue='<?xml version="1.0" encoding="UTF-8"?>'):
    return (
        f'{prologue}\n<xliff version="1.2" xmlns="urn:oasis:names:tc:xliff:document:1.2"><!-- é -->\n<file original="a"'
        f" source-language='en' target-language='fr' datatype='html'><body>\n{body}\n</body></file></xliff>\n"
    )


def version_2(body, language=' trgLang="fr"'):
    root = f'<xliff version="2.0" xmlns="urn:oasis:names:tc:xliff:document:2.0" srcLang="en"{language}>'
    return f'{root}<file id="f">\n{body}\n</file></xliff>\n'


def unit(content, attributes=""):
    return f'<trans-unit id="1"{attributes}>{content}</trans-unit>'


@pytest.fixture
def is_valid(tool, tmp_path):
    if not SCHEMAS.is_dir():
        pytest.skip("the schemas of XLIFF are not installed; Debian has them in php-symfony-translation")

    def check(text):
        schema = (SCHEMAS / f"xliff-core-{'2.0' if 'srcLang' in text else '1.2-strict'}.xsd").read_text("utf-8")
        local = re.sub(r'schemaLocation="[^"]*xml.xsd"', f'schemaLocation="{SCHEMAS}/xml.xsd"', schema)
        (tmp_path / "schema.xsd").write_text(local, "utf-8")
        command = [tool("xmllint"), "--nonet", "--noout", "--schema", tmp_path / "schema.xsd", "-"]
        result = subprocess.run(command, input=text, capture_output=True, encoding="utf-8")
        assert result.returncode == 0, result.stderr
        return True

    return check


@pytest.mark.parametrize(
    ("target", "lines"),  # capitals show what is translated
    [
        ('A <g id="1">B</g> <x id="2" equiv-text="a>b"/>', 1),
        ('A <bpt id="1">&lt;b></bpt>B<ept id="1">&lt;/b></ept>', 1),
        ('A <mrk mtype="protected">b</mrk> <ph id="1">c</ph>', 1),
        ('A<x id="1" ctype="lb"/>B\n  C <bx id="2"/>D', 4),
        ("A &lt;B&gt; &amp; C", 1),
        ('<x id="1"/>', 0),
    ],
)
def test_version_1_gains_a_marked_target(translated, is_valid, shout, target, lines):
    template = version_1(unit(f"\n  <source>{target.lower()}</source>@\n  <note>n</note>\n"))
    result = translated("a.xlf", template.replace("@", ""))
    assert result == template.replace("@", f"\n  <target {MARKED}>{target}</target>")
    assert is_valid(result) and len(shout.seen) == lines


@pytest.mark.parametrize("target", ["<target/>", "<target state='new'>a</target>", "<target> </target>"])
def test_an_empty_or_copied_target_is_filled(translated, target):
    result = translated("a.xlf", version_1(unit(f"<source><![CDATA[a]]></source>{target}")))
    assert result == version_1(unit(f"<source><![CDATA[a]]></source><target {MARKED}>A</target>"))


@pytest.mark.parametrize(
    "text",
    [
        version_1(unit('<source>a</source><target state="needs-translation">b</target>')),
        version_1(unit("<source>a</source><target>a</target>")),
        version_1(unit('<source><x id="1"/></source><target><x id="1"/></target>')),
        version_1(unit('<source>a</source><target state="final"/>')),
        version_1(unit("<source>a</source>", ' translate="no"')),
        version_1(f'<group translate="no"><group>{unit("<source>a</source>")}</group></group>'),
        version_2('<unit id="1" translate="no"><segment><source>a</source></segment></unit>'),
        version_2('<unit id="1"><segment><source>a</source><target>b</target></segment></unit>'),
    ],
)
def test_what_is_done_or_not_to_be_done_stays(translated, text):
    assert translated("a.xlf", text) == text


def test_a_segmented_source_gives_a_segmented_target(translated, is_valid):
    marks = '<mrk mtype="seg" mid="1">{}</mrk> <mrk mtype="seg" mid="2">{}</mrk>'.format
    start = f"<source>a b</source><seg-source>{marks('a', 'b')}</seg-source>"
    end = "<alt-trans><target>c</target></alt-trans>"
    for empty in ("", f"<target>{marks('', '')}</target>"):
        result = translated("a.xlf", version_1(unit(start + empty + end)))
        assert result == version_1(unit(f"{start}<target {MARKED}>{marks('A', 'B')}</target>{end}"))
    assert is_valid(result)


def test_version_2_marks_its_segments_and_names_its_language(translated, is_valid, shout):
    inline = '{} <pc id="1">{}</pc><ph id="2"/> <sc id="3"/>{}<ec startRef="3"/> <mrk id="4" translate="no">x</mrk> '
    inline += '{} <sm id="5" translate="no"/>y<em startRef="5"/><cp hex="0001"/>'
    body = f'<unit id="1"><segment{{}}><source>{inline.format(*"abcd")}</source>{{}}</segment>'
    body += "<ignorable><source> z </source></ignorable></unit>"
    source = version_2(body.format(' state="initial"', ""), "")
    result = translated("a.xlf", source, language="fr")
    assert result == version_2(body.format(f" {MARKED_2}", f"<target>{inline.format(*'ABCD')}</target>"))
    assert is_valid(result) and len(shout.seen) == 1 and not translated.warnings
    translated("a.xlf", source)
    assert "trgLang" in translated.warnings[0]


def test_a_prefix_and_an_encoding_are_kept(translated):
    text = version_1(unit("<source>a</source>"), '<?xml version="1.0" encoding="ISO-8859-1"?>')
    prefixed = re.sub(r"<(/?)(?=\w)", r"<\1p:", text).replace("xmlns", "xmlns:p")
    for data in (prefixed.encode("latin-1"), prefixed.replace("ISO-8859-1", "UTF-16").encode("utf-16")):
        root = ElementTree.fromstring(translated("a.xlf", data, lambda _: ["é <b> я]]>"]))
        assert root.findtext(".//{urn:oasis:names:tc:xliff:document:1.2}target") == "é <b> я]]>"


def test_a_real_model_moves_inline_elements(cli, model, is_valid, tmp_path):
    (tmp_path / "job").write_text(version_1(unit('<source>I see the <g id="1">red</g> car.</source>')), "utf-8")
    result = cli("translate", model, tmp_path / "job").out
    assert '>Je vois la voiture <g id="1">rouge</g>.</target>' in result and is_valid(result)


def test_a_short_entity_is_expanded(translated):
    text = version_1(unit("<source>&a;</source>"), '<!DOCTYPE xliff [<!ENTITY a "acme">]>')
    assert ">ACME</target>" in translated("a.xlf", text)


@pytest.mark.parametrize(
    ("prologue", "message"),
    [
        ('<!DOCTYPE xliff [<!ENTITY b "b"><!ENTITY a "&b;&b;">]>', "line 1: the entity a is not plain text"),
        (f'<!DOCTYPE xliff [<!ENTITY a "{"a" * 101}">]>', "limit of 100"),
        ('<!DOCTYPE xliff [<!ENTITY a SYSTEM "a.xlf">]>', "not plain text"),
        ('<!DOCTYPE xliff SYSTEM "absent.dtd">', "line 4: the entity &a; is unknown"),
        ("", "line 4: broken XML"),
    ],
)
def test_other_entities_are_refused(translated, prologue, message):
    with pytest.raises(InputError, match=message):
        translated("a.xlf", version_1(unit("<source>&a;</source>"), prologue))
