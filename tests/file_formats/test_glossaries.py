"""Each tool's export gives the terms of a clean file."""

import pytest

from ncode.errors import InputError
from ncode.formats.glossaries import read_glossary
from ncode.formats.pairs import ParallelFiles, read_pairs

TERMS = {("folder", "Mappe"), ("file", "Akte")}


def concept(*languages, more=""):
    sections = (f'<langSet xml:lang="{language}">{terms}</langSet>' for language, terms in languages)
    return f"<termEntry>{more}{''.join(sections)}</termEntry>"


def term(text, status=""):
    return f'<tig><term>{text}</term><termNote type="administrativeStatus">{status}</termNote></tig>'


def tbx(*concepts):
    return f'<martif type="TBX" xml:lang="en"><text><body>{"".join(concepts)}</body></text></martif>'


def multiterm(*terms):
    groups = (
        f'<languageGrp><language type="x" lang="{language}"/><termGrp><term>{text}</term>'
        f'<descripGrp><descrip type="Status">{status}</descrip></descripGrp></termGrp></languageGrp>'
        for language, text, status in terms
    )
    return f"<conceptGrp><concept>1</concept>{''.join(groups)}</conceptGrp>"


FOLDER = concept(("en", term("folder")), ("de", term("Mappe")))
EXPORTS = {
    "deepl.csv": '"folder","Mappe","EN","DE"\n"file","Akte","EN","DE"\n',
    "deepl-edited.csv": 'Our terms\n\n"folder","Mappe","EN","DE","a\tb"\n"file","Akte","EN","DE"\n',
    "deepl-many.csv": "folder,Mappe,en,de\nfolder,classeur,en,fr\nOrdner,folder,de,en\nfile,Akte,en,de\n",
    "omegat.txt": "# Glossary -*- coding: utf-8 -*-\nfolder\tMappe\tsays the client, twice\nfile\tAkte\n",
    "weblate.csv": "location,source,target,id,fuzzy,context,translator_comments,developer_comments\n"
    ",folder,Mappe,,False,,,\n,file,Akte,,False,,a b,\n,file,Feile,,True,,,\n,disk,,,False,,,\n",
    "weblate.po": 'msgid "folder"\nmsgstr "Mappe"\n\nmsgid "file"\nmsgstr "Akte"\n\n'
    '#, forbidden\nmsgctxt "2"\nmsgid "file"\nmsgstr "Datei"\n',
    "weblate.tbx": tbx(
        FOLDER,
        concept(("en", term("file")), ("de", term("Akte"))),
        concept(("en", term("file")), ("de", term("Datei"))).replace("y>", 'y weblate-flags="a, forbidden">', 1),
    ),
    "roles.csv": "Source term,Part of speech,Target term\nfolder,noun,Mappe\nfile,noun,Akte\n",
    "classes.csv": "1,folder,noun,Mappe\n2,file,noun,Akte\n",
    "term.csv": "Term;Definition;Translation\nfolder;holds files, or not;Mappe\nfile;holds, say, text;Akte\n",
    "fields.csv": "Term [en],Description [en],Term [de],Description [de]\nfolder,a,Mappe,b\nfile,c,Akte,d\n",
    "forbidden.csv": "en,de,forbidden\nfolder,Mappe,FALSE\nfolder,Ordner,TRUE\nfile,Akte,\n",
    "multiterm.tsv": "Entry ID\tEnglish\tStatus\tFrench\tGerman\tStatus\tGerman\tStatus\n"
    "1\tfolder\tdeprecated\tclasseur\tOrdner\tDo not use\tMappe\tpreferred\n"
    "2\tfile\t\t\tAkte|Datei\tadmitted|forbidden\n3\tdisk\t\tdisque\n",
    "multiterm.txt": "1\tsuper\tEnglish\tfolder\tGerman\tMappe\n2\tsuper\tEnglish\tfile\tGerman\tAkte\n",
    "multiterm.xml": "<mtf>"
    + multiterm(("DE-DE", "Mappe", ""), ("EN-US", "folder", ""))
    + multiterm(("EN-US", "file", ""), ("DE-DE", "Datei", "Forbidden"), ("DE-DE", "Akte", "Preferred"))
    + "</mtf>",
    "2019.tbx": '<tbx style="dct" xml:lang="en" xmlns:min="x"><conceptEntry><langSec xml:lang="en"><termSec>'
    '<term>file</term></termSec></langSec><langSec xml:lang="de"><termSec><term>Akte</term></termSec><termSec>'
    "<term>Datei</term><min:administrativeStatus>supersededTerm-admn-sts</min:administrativeStatus></termSec>"
    f"</langSec></conceptEntry>{FOLDER}</tbx>",
    "memory.tmx": "<tmx><body>"
    + "".join(f'<tu><tuv lang="en"><seg>{a}</seg></tuv><tuv lang="de"><seg>{b}</seg></tuv></tu>' for a, b in TERMS)
    + "</body></tmx>",
}


@pytest.fixture
def terms(tmp_path):
    def read(name, content, wanted=(None, "de"), encoding="utf-8"):
        (tmp_path / name).write_text(content, encoding)
        return {row[1:] for row in read_glossary(tmp_path / name, None, wanted)}

    return read


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
@pytest.mark.parametrize("name", EXPORTS)
def test_exports(name, encoding, terms):
    assert terms(name, EXPORTS[name], ("en", "de"), encoding) == TERMS


@pytest.mark.parametrize("status", ["notRecommended", "forbidden", "Obsolete", "Deprecated", "deprecatedTerm-admn-sts"])
def test_rejected_targets_are_left_out(status, terms):
    both = concept(("en", term("file", status)), ("de", term("Datei", status) + term("Akte", "admitted")))
    assert terms("g.tbx", tbx(FOLDER, both)) == TERMS


def test_a_term_that_needs_no_translation_is_copied(terms):
    copied = concept(("en", term("Acme")), more='<descrip type="Translation needed">No</descrip>')
    assert terms("g.tbx", tbx(copied)) == {("Acme", "")}
    assert terms("g.tbx", tbx(copied, FOLDER, concept(("en", term("disk"))))) == {("Acme", ""), ("folder", "Mappe")}


def test_a_corpus_in_the_layout_of_deepl(tmp_path):
    (tmp_path / "a.csv").write_text(EXPORTS["deepl.csv"])
    assert {(pair.source, pair.target) for pair in read_pairs(ParallelFiles(tmp_path / "a.csv"))} == TERMS


@pytest.mark.parametrize(
    ("content", "warning"),
    [("", "is empty"), ("source\ttarget\n", "is empty"), (tbx(), "is empty"), ("folder Mappe\n", "one column")],
)
def test_warnings(content, warning, terms):
    with pytest.warns(UserWarning, match=warning):
        terms("g", content)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (tbx(concept(("en", term("file")), ("de", term("Datei", "forbidden")))), "none of its 1 entries"),
        (tbx(concept(("en", term("file")))), "none of its 1 entries"),
        ('msgid "a"\nmsgstr ""\n', "no finished translation"),
        ("en,fr,de\nfile,fichier,Akte\n", r"3 \('de'\); name their languages with --source-lang"),
    ],
)
def test_refusals(content, message, terms):
    with pytest.raises(InputError, match=message):
        terms("g", content, (None, None))
