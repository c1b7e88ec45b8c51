"""A new release in one command: notes, drafts that are made again, msgmerge's guesses, and several files."""

import gzip
import re
import subprocess
from types import SimpleNamespace
from xml.etree import ElementTree

import pytest
from models import is_refusal

import ncode
from ncode.documents.files import translate_bytes
from ncode.documents.job import Job, Translated
from ncode.formats.catalogues.po import read_po

HEADER = 'msgid ""\nmsgstr "Language: fr\\nContent-Type: text/plain; charset=UTF-8\\n"\n\n'
SENTENCE, TRANSLATION = "I see the red car.", "Je vois la voiture rouge."
FILES = {
    "po": HEADER + '# mine\n#: a.c:1\n#, c-format\nmsgid "a < b"\nmsgstr ""\n\nmsgid "cd"\nmsgstr ""\n',
    "xliff": '<xliff version="1.2"><file><body><trans-unit id="1"><source>a &lt; b</source><note>mine</note>'
    '</trans-unit><trans-unit id="2"><source>c<g id="1">d</g></source><target/></trans-unit></body></file></xliff>',
    "xliff 2": '<xliff version="2.0" trgLang="fr"><file><unit id="1"><segment><source>a &lt; b</source></segment>'
    '<segment><source>cd</source></segment></unit><unit id="2"><notes><note>mine</note></notes></unit></file></xliff>',
    "qt": '<TS language="fr"><context><name>A</name><message><source>a &lt; b</source><translatorcomment>mine'
    '</translatorcomment><translation type="unfinished"/></message><message><source>cd</source></message>'
    "</context></TS>",
}
APPROVE = {
    "po": ("#, fuzzy, c-format", "#, c-format"),
    "xliff": ('state="needs-review-translation"', 'state="final"'),
    "xliff 2": ('state="translated"', 'state="reviewed"'),
    "qt": (' type="unfinished"', ""),
}


def run(kind, text, word, confidence=0.5, **options):
    """With a model that puts `word` after each message."""

    def translate(messages):
        for message in messages:
            result = Translated([*message, f" {word}"])
            result.origin, result.confidence, result.similarity = "search", confidence, 0.0
            yield result

    run.said = []
    job = Job("a", translate, "fr", SimpleNamespace(warn=run.said.append, note=run.said.append), **options)
    return translate_bytes(text.encode(), kind.split()[0], job).decode()


@pytest.mark.parametrize("kind", FILES)
def test_only_untouched_drafts_are_made_again(kind):
    first = run(kind, FILES[kind], "old")
    assert first.count("ncode: machine translation, confidence 0.50") == 2 and "2 by machine" in run.said[0]
    assert run(kind, first, "new") == first == run(kind, first, "old", redo="drafts")
    again = run(kind, first, "new", 0.75, redo="drafts")
    assert "2 drafts replaced" in run.said[0]
    assert [again.count(text) for text in (" old", " new", "0.50", "0.75", "mine")] == [0, 2, 0, 2, 1]
    assert kind == "po" or ElementTree.fromstring(again) is not None
    for touched in (first.replace("b old", "b edited"), first.replace(*APPROVE[kind], 1)):
        for redo in ("drafts", "fuzzy"):
            result = run(kind, touched, "new", redo=redo)
            assert result.count(" new") == 1 and "b new" not in result


@pytest.mark.parametrize("kind", FILES)
def test_what_is_too_unsure_stays_empty_and_is_named(kind):
    assert run(kind, FILES[kind], "old", min_confidence=0.6) == FILES[kind]
    assert "'a < b': confidence 0.50" in run.said[1]
    emptied = run(kind, run(kind, FILES[kind], "old"), "new", redo="drafts", min_confidence=0.6)
    assert not re.search(r" old| new|ncode: |fuzzy|<notes></notes>", emptied)
    assert run(kind, emptied, "new").count(" new") == 2


def test_an_unsure_key_is_left_empty():
    assert run("json", '{"a": "red car"}', "x", min_confidence=0.6) == '{"a": ""}'


@pytest.mark.parametrize("flags", [["--previous"], []])
def test_guesses_of_msgmerge_give_way_but_a_persons_doubt_does_not(tool, tmp_path, flags):
    doubt = '#, fuzzy\nmsgid "Quit"\nmsgstr "Partir ?"\n'
    (tmp_path / "a.po").write_text(f'{HEADER}msgid "Open the red file"\nmsgstr "Ouvrir"\n\n{doubt}')
    (tmp_path / "a.pot").write_text('msgid "Open the two red folders"\nmsgstr ""\n\nmsgid "Quit"\nmsgstr ""\n')
    merge = [tool("msgmerge"), "-q", *flags, tmp_path / "a.po", tmp_path / "a.pot"]
    merged = subprocess.run(merge, capture_output=True, check=True, text=True).stdout
    known = {"known_pairs": lambda: [("Open the red file", "Ouvrir")]}
    assert "Ouvrir" in merged and run("po", merged, "new", 0.9, redo="drafts", **known) == merged
    assert run("po", merged, "new", 0.5, redo="fuzzy", min_confidence=0.6, **known) == merged
    result = run("po", merged, "new", 0.9, redo="fuzzy", **known)
    assert "folders new" in result and doubt in result and "#|" not in result and "1 guesses replaced" in run.said[0]
    edited = merged.replace("Ouvrir", "Ouvrir les deux")
    assert run("po", edited, "new", 0.9, redo="fuzzy", **known) == edited
    (tmp_path / "a.po").write_text(result)
    merged = subprocess.run(merge, capture_output=True, check=True, text=True).stdout
    assert "folders newer" in run("po", merged, "newer", redo="drafts")


def test_several_files_in_place_or_into_a_folder(cli, model, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    po, qt = f'{HEADER}msgid "{SENTENCE}"\nmsgstr ""\n', FILES["qt"].replace("cd", SENTENCE)
    for name, text in {"a.po": po, "a.pot": po, "b.ts": qt, "c.txt": SENTENCE, "de.po": po.replace("fr", "de")}.items():
        (tmp_path / name).write_text(text)
    (tmp_path / "z.po.gz").write_bytes(gzip.compress(po.encode()))
    for status, cause, *words in [
        (2, "--in-place", "a.po", "b.ts"),
        (2, "both the input", "a.po", "b.ts", "-o", "."),
        (2, "source text", "a.po", "c.txt", "--in-place"),
        (2, "source text", "a.pot", "--in-place"),
        (2, "compressed", "z.po.gz", "--in-place"),
        (2, "cannot mark", "c.txt", "--redo", "drafts"),
        (2, "from 0 to 1", "a.po", "--min-confidence", "60"),
        (1, "meant for de", "de.po", "a.po", "--in-place", "--target-lang", "fr"),
    ]:
        assert is_refusal(cli("translate", model, *words), status, cause)
    assert (tmp_path / "a.po").read_text() == po
    assert cli("translate", model, "a.po", "c.txt", "-o", "out").status == 0
    assert cli("translate", model, "a.po", "b.ts", "--in-place").status == 0
    assert all(TRANSLATION in (tmp_path / name).read_text() for name in ("a.po", "b.ts", "out/a.po", "out/c.txt"))
    assert cli("translate", model, "c.txt", "--min-confidence", 1).out == "\n"


def test_any_mix_trains_and_contexts_and_plural_forms_come_back(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    rule = "nplurals=3; plural=(n%10==1 && n%100!=11 ? 0 : n%10>=2 && n%10<=4 && (n%100<10 || n%100>=20) ? 1 : 2);"
    plural = 'msgid "%d {0}"\nmsgid_plural "%d {0}s"\nmsgstr[0] "{1}"\nmsgstr[1] "{2}"\nmsgstr[2] "{3}"\n\n'.format
    head = f'msgid ""\nmsgstr "Language: uk\\nContent-Type: text/plain; charset=UTF-8\\nPlural-Forms: {rule}\\n"\n\n'
    forms = ["%d файл", "%d файли", "%d файлів"]
    opens = "".join(f'{context}msgid "Open"\nmsgstr "{word}"\n\n' for context, word in OPEN.items())
    files = {
        "uk.po": head + opens + plural("file", *forms),
        "a.en": "%d sheets\n%d sheet\nall pages\n",
        "a.uk": "%d листів\n%d лист\nусі листи\n",
        "b.tsv": "dog\tпес\ncat\tкіт\n",
        "en.json": '{"x": "Left", "y": "Left"}',
        "uk.json": '{"x": "Ліворуч", "y": "Лишилося"}',
    }
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    assert cli("train", *files, "--dev", "uk.po", "--target-lang", "uk", "-o", "m").status == 0
    assert ncode.load("m").translate("cat").text == "кіт"
    assert cli("translate", "m", "en.json").out == files["uk.json"]
    (tmp_path / "new.po").write_text(re.sub(r'(msgstr\S*) "[^"L]+"', r'\1 ""', files["uk.po"]))
    entries = read_po(cli("translate", "m", "new.po").out, "new.po")[1:]
    assert [entry.targets for entry in entries] == [*([word] for word in OPEN.values()), forms]
    assert all(entry.notes[0].startswith("ncode: memory, confidence 1.00") for entry in entries)
    (tmp_path / "new.po").write_text(files["uk.po"] + plural("sheet", "", "", ""))
    assert read_po(cli("translate", "m", "new.po").out, "")[-1].targets == ["%d лист", "%d листи", "%d листів"]
    (tmp_path / "a.ts").write_text(
        FILES["qt"].replace("fr", "uk").replace("><source>cd", ' numerus="yes"><source>%n sheet(s)')
    )
    assert len(re.findall("<numerusform>%n [^(]+?<", cli("translate", "m", "a.ts").out)) == 3
    assert is_refusal(cli("train", "uk.po", "a.en", "-o", "n"), 1, "a.en", "its translation")


OPEN = {'msgctxt "door"\n': "Відчинити", 'msgctxt "gate"\n': "Відчинити", "": "Відкрити"}


def test_a_count_begins_no_compound(translated):
    def compound(messages):
        return [message.text.replace(" files", "-Dateien") for message in messages]

    text = '{"a_one": "{{count}} file", "a_other": "{{count}} files", "b": "{{account}} files", "c": "%d files"}'
    result = translated("a.json", text, compound, "de")
    assert "{{count}} Dateien" in result and "{{account}}-Dateien" in result and "%d Dateien" in result


@pytest.mark.parametrize("learns", [False, True])
def test_messages_with_columns_and_line_breaks_come_back_as_they_are(learns, cli, tmp_path):
    pairs = [
        ("  -a,  --all      show all\\n", "  -a,  --all      alles zeigen, auch\\n                  Verstecktes\\n"),
        ("It failed:\\n%s", "Das ging schief:\\n%s"),
        ("Stop.  Really?", "Halt.  Wirklich?"),
    ]
    for name, rows in {"own": pairs, "other": [("a b", "c d")], "new": [(source, "") for source, _ in pairs]}.items():
        (tmp_path / f"{name}.po").write_text(HEADER + "".join(f'msgid "{s}"\nmsgstr "{t}"\n\n' for s, t in rows))
    model = ncode.train(tmp_path / ("other.po" if learns else "own.po"), output=tmp_path / "model").path
    assert not learns or cli("learn", model, tmp_path / "own.po").status == 0
    written, own = cli("translate", model, tmp_path / "new.po").out, (tmp_path / "own.po").read_text()
    found, wanted = ([entry.targets for entry in read_po(text, "", "utf-8")[1:]] for text in (written, own))
    assert found == wanted
    assert (
        ncode.load(model).translate("-a,  --all      show all").text == "-a,  --all      alles zeigen, auch Verstecktes"
    )
