"""Damaged rules, trees, symbol tables, documents and lines give a result or our own error, on one line.

NCODE_FUZZ_ROUNDS makes the search longer.
"""

import os
import random
import struct
from types import SimpleNamespace

import document_samples as samples
import pytest
from inspected import model_of

from hiero_compat.syntax.penn import read_trees
from ncode.documents.files import translate_document
from ncode.documents.job import Job
from ncode.errors import InputError
from ncode.formats.glossaries import read_glossary
from ncode.formats.pairs import ParallelFiles, read_pairs
from ncode.formats.table import FORMATS
from ncode.io.reading import read_lines
from ncode.lattice.formats.fst_text import read_symbols
from ncode.lattice.formats.inputs import read_inputs
from ncode.rules.rule_file import read_rules, write_rules
from ncode.text.message import Inline, Message

ROUNDS = int(os.environ.get("NCODE_FUZZ_ROUNDS", "100"))
SPLINTERS = [bytes([byte]) for byte in b"\0\t\n\r \"'#%&()-./019:;<=>[\\]{}\xff"]
SPLINTERS += [b"9" * 5000, b"\n\n", b"nan", b"\\u", b"\\ud800", b"\\x", b"\\777", b"&#", b"&#0;", b"\xff\xff\xff\x7f"]
SPLINTERS += [letter.encode() for letter in "²٣\ufeff\u2028\u0301\u200b\xad“”İ猫"]

PO = rb"""msgid ""
msgstr "Language: fr\nContent-Type: text/plain; charset=UTF-8\nPlural-Forms: nplurals=2; plural=n>1;\n"

#, c-format
msgctxt "menu"
msgid "_Open %s\n"
"<b>now</b>"
msgstr ""

msgid "a \"car\""
msgid_plural "cars"
msgstr[0] "voiture"
msgstr[1] "voitures"

#~ msgid "old"
#~ msgstr "vieux"
"""
MO = struct.pack("<11I", 0x950412DE, 0, 1, 28, 36, 0, 0, 8, 44, 10, 53) + b"car\0cars\0auto\0autos\0"
XLIFF_1 = (
    b'<?xml version="1.0" encoding="UTF-8"?><xliff version="1.2"><file source-language="en" target-language="fr"><body>'
    b'<trans-unit id="1"><source>a <g id="1">red</g><x id="2"/> car &amp; <![CDATA[<b>]]></source></trans-unit>'
    b'<trans-unit><source>b</source><seg-source><mrk mtype="seg" mid="1">b</mrk></seg-source><target/></trans-unit>'
    b'<trans-unit><source><bpt id="1">{</bpt>c<ept id="1">}</ept></source><target>d</target></trans-unit>'
    b"</body></file></xliff>"
)
XLIFF_2 = (
    b'<xliff version="2.0" srcLang="en" trgLang="fr"><file><unit id="1"><segment><source>a <pc id="1">b</pc>'
    b'<ph id="2"/><cp hex="01"/></source></segment><ignorable><source> </source></ignorable>'
    b'<segment state="final"><source>c</source><target>d</target></segment></unit></file></xliff>'
)
TRADOS = (
    b'<xliff xmlns:s="s"><file><body><trans-unit><seg-source><mrk mtype="seg" mid="1">a <bx id="1"/>b<ex id="1"/></mrk>'
    b'</seg-source><target><mrk mtype="seg" mid="1"/></target><s:seg-defs><s:seg id="1" conf="Draft"/></s:seg-defs>'
    b"</trans-unit></body></file></xliff>"
)
STRINGS = b"".join(
    b'#, %s-format\nmsgid "%s"\nmsgstr ""\n\n' % each
    for each in [
        (b"no-c", b"a {n, plural, =0 {b '{' c} other {# {g, select, x {d {n}} other {e}}}} [b]f[/b] `g <h>`_"),
        (b"java", b"a {0,choice,0#b''c|1<{0} d} '{1}' e"),
        (b"lisp", b"a ~:d ~[b~;c~] ~%"),
    ]
)
TMX = b'<tmx><tu srclang="en"><tuv lang="en"><seg>a<ph/>&#233;</seg></tuv><tuv lang="fr"><seg>c</seg></tuv></tu></tmx>'
TBX = (
    b'<martif xml:lang="en"><termEntry><descrip type="Translation needed">No</descrip><langSet xml:lang="en"><tig>'
    b'<term>a</term></tig></langSet><langSet xml:lang="fr"><tig><term>b</term></tig><ntig><termGrp><term>c</term>'
    b'<termNote type="administrativeStatus">obsolete</termNote></termGrp></ntig></langSet></termEntry></martif>'
)
GLOSSARIES = [
    b"# a\ncar\tauto\tb\nvan\n",
    b'"car","auto","EN","FR"\nvan,Bus,en,de\n',
    b"sep=;\nEnglish;Status;French;Status;French\ncar|van;;auto|bus;ok|forbidden;char\n",
    b"1\tEnglish\tcar\tFrench\tauto\n2\tEnglish\tvan\tFrench\tbus\n",
]
CONLLU = b"# text = a b\n1\ta\t_\tX\t_\t_\t2\tdep\t_\t_\n2\tb\t_\tX\t_\t_\t0\troot\t_\t_\n\n"
SRT = (
    b"1\n00:00:01,000 --> 00:00:02,000\n{\\an8}<i>I see\nthe car</i>\n\n"
    b"2\n00:00:03,000 --> 00:00:04,000\n- Yes.\n- No.\n"
)
VTT = b"WEBVTT\n\nNOTE a\n\nid\n00:01.000 --> 00:02.000 align:start\n<v Paul>I <00:01.500><c.a>see</c> &amp; go\n"
HTML = (
    b'<!DOCTYPE html><meta charset="utf-8"><title>A</title><p>The <b>red</b> <a title="a car">car</a><br>&eacute;'
    b'<img alt="a cat"><code>x</code><table><td>b<script>"<p>"</script><!-- c --><pre translate=no>d'
)
LINE = (
    "- The <b a='1'>red</b> car (of “Paul”) costs %1$s, 1 200 € or {n} at http://a.b/c. Open a C_opy!\t--all=NO :-) 🎉"
).encode()


def rules(path):
    found = [rule for _, rule in read_rules(read_lines(path), path)]
    assert [rule for _, rule in read_rules(write_rules(found).split("\n"), path)] == found


def trees(path):
    assert all(len(found.words) == len(found.tree.tags) for found in read_trees(path))


def symbols(path):
    assert all(isinstance(word, str) for word in read_symbols(read_lines(path), str(path)).values())


def corpus(path):
    assert all("\n" not in pair.source + pair.target for pair in read_pairs(ParallelFiles(path)))


def glossary(path):
    assert all("\n" not in row.source + row.target for row in read_glossary(path, None, ("en", "fr")))


def lexicon(path):
    assert all(pair.number >= 0 for pair in read_pairs(ParallelFiles(path, characters=("source",))))


def sources(path):
    assert None not in list(read_inputs(path))


def shout(messages):
    return [Message(part if isinstance(part, Inline) else part.replace("e", "E") for part in each) for each in messages]


def office(kind, part):
    def translate(path):
        path.write_bytes(samples.zipped({part: path.read_bytes()}))
        document(kind)(path)

    return translate


def resources(kind, *names):
    return document(kind), [samples.plain(samples.RESOURCES[name]).encode() for name in names]


def document(kind):
    def translate(path):
        if kind not in ("po", "xliff", "srt", "vtt"):
            pytest.importorskip("turbohtml", reason="the extra `documents` is not installed")
        silent = SimpleNamespace(warn=lambda _: None, note=lambda _: None)
        result = translate_document(
            path, kind, None, Job(path.name, list if kind in ("po", "xliff") else shout, "fr", silent)
        )
        if FORMATS[kind].resource:  # as an existing translation too
            (source := path.with_name("source")).write_bytes(READERS[kind][1][0])
            translate_document(source, kind, None, Job("source", shout, "fr", silent, existing_name=str(path)))
        if kind not in ("srt", "vtt", "html"):  # what is written must be readable
            path.write_bytes(result)
            try:
                translate_document(path, kind, None, Job(path.name, lambda lines: lines, "fr", silent))
            except InputError as error:
                pytest.fail(str(error))

    return translate


@pytest.fixture
def raw_text():
    model = model_of("ncode")

    def translate(path):
        for line in read_lines(path):
            text = model.translate(line).text
            assert "\n" not in text and "⟨" not in text

    return translate


READERS = {
    "rules": (
        rules,
        ['# a\n"don\'t" V [obj] V → 1¹ 4 2 1.2 3 probability=.5 count=2 # b\nA "\\u0020" -> 2 1\n'.encode()],
    ),
    "trees": (
        trees,
        [b"( (S (NP-SBJ (D the) (N car)) (-NONE- *T*)\n (V -LRB-)))\n()\n", b"(S (N a))\n\n(S (N b) (V c))\n"],
    ),
    "symbols": (symbols, [b"<eps> 0\nthe\t1\n#0 2\n"]),
    "tables": (corpus, [b'en,fr\n"a, b",c\nd,e\n', b"1\ta b\tc d\n2\te f\tg h\n", b"a ||| b\n", TMX]),
    "glossaries": (glossary, GLOSSARIES),
    "termbases": (glossary, [TBX]),
    "lexicons": (lexicon, [b";;; c\nAB  EY1 B\nAB(2)  A B # x\n", b"word\tipa\nab\ta b\n", b"a 0.5 x y\n"]),
    "sources": (sources, [CONLLU, b"((('a',0.5,1),('b',0.5,2),),(('c',1,1),),)\n", b"0 1 a a 0.5\n1 2 b b\n2\n"]),
    "messages": (document("po"), [STRINGS]),
    "catalogues": (corpus, [PO, MO, XLIFF_1, XLIFF_2, samples.QT.encode(), samples.XCSTRINGS.encode()]),
    "po": (document("po"), [PO]),
    "xliff": (document("xliff"), [XLIFF_1, XLIFF_2, TRADOS]),
    "srt": (document("srt"), [SRT]),
    "vtt": (document("vtt"), [VTT]),
    "html": (document("html"), [HTML]),
    "ass": (document("ass"), [samples.plain(samples.ASS).encode()]),
    "markdown": (document("markdown"), [samples.plain(samples.MARKDOWN).encode()]),
    "odt": (office("odt", "content.xml"), [samples.plain(samples.ODT).encode()]),
    "docx": (office("docx", "word/document.xml"), [samples.DOCX.encode()]),
    "zip": (document("docx"), [samples.zipped({"word/document.xml": samples.DOCX})]),
    "android": resources("android", "strings.xml"),
    "json": resources("json", "a.json", "a.arb", "messages.json"),
    "yaml": resources("yaml", "a.yml"),
    "fluent": resources("fluent", "a.ftl"),
    **{kind: resources(kind, f"a.{kind}") for kind in ("properties", "strings", "stringsdict", "resx")},
    "qt": (document("qt"), [samples.QT.encode()]),
    "xcstrings": (document("xcstrings"), [samples.XCSTRINGS.encode()]),
}


def damaged(data, chance):
    for _ in range(chance.randint(1, 3)):
        start, other = chance.randint(0, len(data)), chance.randint(0, len(data))
        insert = chance.choice([b"", chance.choice(SPLINTERS), data[other : other + chance.choice([1, 8, 40])]])
        data = data[:start] + insert + data[start + chance.choice([0, 0, 1, 1, 5, 30]) :]
    return data


def check(read, samples, path):
    for sample in samples:
        path.write_bytes(sample)
        read(path)
    chance = random.Random(1)
    for _ in range(ROUNDS):
        path.write_bytes(data := damaged(chance.choice(samples), chance))
        try:
            read(path)
        except InputError as error:
            assert "\n" not in str(error) and error.remedy, data


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("kind", READERS)
def test_damaged_files(kind, tmp_path):
    check(*READERS[kind], tmp_path / "file")


@pytest.mark.filterwarnings("ignore:the model was trained with tags")
def test_damaged_lines_of_raw_text(raw_text, tmp_path):
    check(raw_text, [LINE], tmp_path / "file")
