"""Catalogues as parallel text."""

import gzip
import subprocess

import pytest
from models import is_refusal

from ncode.errors import InputError
from ncode.formats.pairs import ParallelFiles, read_pairs

ENTRIES = (
    'msgctxt "menu"\nmsgid "red\\n"\n"car"\nmsgstr "voiture\\trouge"\n\n#, fuzzy\nmsgid "a"\nmsgstr "b"\n\n'
    'msgid "c"\nmsgstr ""\n\nmsgid "tea"\nmsgid_plural "teas"\nmsgstr[0] "thé"\nmsgstr[1] "thés"\n\n'
    '#~ msgid "d"\n#~ msgstr "e"\n'
)
PAIRS = [("red car", "voiture rouge"), ("tea", "thé"), ("teas", "thés")]
PO_PAIRS = [("red\ncar", "voiture\trouge"), *PAIRS[1:]]  # there, line breaks and columns belong to a message


def catalogue(language, entries=ENTRIES, charset="UTF-8"):
    fields = f"Language: {language}\\nContent-Type: text/plain; charset={charset}\\n"
    return f'msgid ""\nmsgstr "{fields}"\n\n{entries}'.encode(charset)


def pairs(path, **languages):
    return sorted((pair.source, pair.target) for pair in read_pairs(ParallelFiles(path, **languages)))


@pytest.mark.parametrize(("charset", "order"), [("UTF-8", "little"), ("ISO-8859-1", "big")])
def test_po_and_mo_give_their_finished_pairs(tool, tmp_path, charset, order):
    (tmp_path / "a").write_bytes(data := catalogue("fr", charset=charset))
    (tmp_path / "b").write_bytes(gzip.compress(data))
    subprocess.run([tool("msgfmt"), f"--endianness={order}", "-o", tmp_path / "c", tmp_path / "a"], check=True)
    assert [pairs(tmp_path / name) for name in "abc"] == [PO_PAIRS] * 3
    assert pairs(tmp_path / "a", source_lang="fr", target_lang="en") == sorted((b, a) for a, b in PO_PAIRS)
    (tmp_path / "c").write_bytes((tmp_path / "c").read_bytes()[:-9])
    with pytest.raises(InputError, match="cut short"):
        pairs(tmp_path / "c")


def test_xliff_gives_its_finished_pairs_without_codes(tmp_path):
    marks = '<mrk mtype="seg" mid="1">{}</mrk><mrk mtype="seg" mid="2">{}</mrk>'.format
    units = [
        '<source><g id="1">red</g><x id="2"/>car</source><target><bpt id="1">&lt;b></bpt>voiture rouge</target>',
        f"<source/><seg-source>{marks('tea', 'teas')}</seg-source><target>{marks('thé', 'thés')}</target>",
        '<source>a</source><target state="needs-review-translation">b</target>',
        "<source>c</source><alt-trans><target>d</target></alt-trans>",
    ]
    body = "".join(f"<trans-unit>{unit}</trans-unit>" for unit in units)
    (tmp_path / "a").write_text(f"<xliff><file><body>{body}</body></file></xliff>", "utf-8")
    assert pairs(tmp_path / "a") == PAIRS
    body = "".join(f"<segment><source>{a}</source><target>{b}</target></segment>" for a, b in PAIRS)
    (tmp_path / "b").write_text(f'<xliff srcLang="en"><file><unit>{body}</unit></file></xliff>', "utf-8")
    assert pairs(tmp_path / "b") == PAIRS


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.po", 'msgid "a"\nmsgstr ""\n'),
        ("a.xlf", "<xliff><file><body><trans-unit><source>a</source></trans-unit></body></file></xliff>"),
        ("a.xlf", "<xliff><file><unit><segment><source>a</source></segment></unit></file></xliff>"),
    ],
)
def test_machine_output_is_not_learnt(translated, tmp_path, name, text):
    (tmp_path / "out").write_text(translated(name, text))
    with pytest.raises(InputError, match="no finished translation"):
        pairs(tmp_path / "out")


def test_a_folder_of_several_languages_needs_a_choice(tmp_path):
    files = {"x/fr.po": "", "y.po": "fr_FR", "pt/LC_MESSAGES/a.po": "", "z.po": "pt_BR", "b.po": "", ".git/c.po": "fr"}
    for name, language in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_bytes(catalogue(language, f'msgid "a"\nmsgstr "{name}"\n'))
    (tmp_path / "y.mo").write_text("compiled from y.po")
    with pytest.raises(InputError, match=r"\(fr, fr_FR, pt, pt_BR\).*--target-lang"):
        pairs(tmp_path)
    for language, names in {"fr": ["x/fr.po", "y.po"], "pt": ["pt/LC_MESSAGES/a.po"], "pt-BR": ["z.po"]}.items():
        assert pairs(tmp_path, source_lang="en", target_lang=language) == [("a", name) for name in names]
    with pytest.raises(InputError, match="--target-lang"):
        pairs(tmp_path, target_lang="de")


def test_catalogues_in_the_language_of_the_messages_do_not_turn_the_direction(tmp_path):
    for language in ("en_GB", "fr", "de"):
        (tmp_path / f"{language}.po").write_bytes(catalogue(language, f'msgid "a"\nmsgstr "{language}"\n'))
    assert pairs(tmp_path, source_lang="en", target_lang="fr") == [("a", "fr")]
    assert pairs(tmp_path, source_lang="fr", target_lang="en") == pairs(tmp_path, source_lang="fr") == [("fr", "a")]
    with pytest.raises(InputError, match="not clear"):
        pairs(tmp_path, source_lang="de", target_lang="fr")


def test_training_on_a_folder_sees_its_changes(cli, tmp_path):
    (folder := tmp_path / "po").mkdir()
    assert is_refusal(cli("train", folder, "-o", tmp_path / "m"), 1, "no PO, MO or XLIFF")
    (tmp_path / "in").write_text("tea\n")
    for word in ("thé", "tisane"):
        (folder / "a.po").write_bytes(catalogue("fr", ENTRIES.replace("thé", word)))
        result = cli("train", folder, "-o", tmp_path / "m", "--set", f"run.cache={tmp_path / 'cache'}")
        assert "messages → fr" in result.err
        assert cli("translate", tmp_path / "m", tmp_path / "in").out == f"{word}\n"


@pytest.mark.parametrize("count", [1, 2])
@pytest.mark.parametrize(
    ("text", "name"),
    [("1\n00:00:01,000 --> 00:00:02,000\na\n", "SRT"), ("WEBVTT\n", "WebVTT"), ("<html>\n<p>a\n", "HTML")],
)
def test_other_documents_are_refused_by_name(cli, tmp_path, text, name, count):
    (tmp_path / "a").write_text(text)
    assert is_refusal(cli("train", *[tmp_path / "a"] * count, "-o", tmp_path / "m"), 1, name, "one sentence a line")


def test_a_catalogue_is_no_side_but_a_line_of_html_is_text(tmp_path):
    (tmp_path / "a").write_bytes(catalogue("fr"))
    assert pairs(tmp_path / "a", target=tmp_path / "a") == sorted(PO_PAIRS * 2)
    (tmp_path / "b").write_text("<html><p>a</p></html>\nb\n")
    assert len(pairs(tmp_path / "b", target=tmp_path / "b")) == 2
