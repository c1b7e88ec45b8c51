import csv

import pytest

from ncode.errors import InputError
from ncode.formats.pairs import ParallelFiles, read_pairs

PAIRS = [(f"the red car {word}", f"la voiture rouge {word}") for word in "abcdefgh"]


@pytest.fixture
def read(tmp_path):
    def sides(rows, delimiter=",", **options):
        with (tmp_path / "table").open("w", encoding="utf-8", newline="") as file:
            csv.writer(file, delimiter=delimiter).writerows(rows)
        return [(pair.source, pair.target) for pair in read_pairs(ParallelFiles(tmp_path / "table", **options))]

    return sides


@pytest.mark.parametrize(
    "header",
    [
        "Français;Anglais",
        "Englisch;Französisch",
        "Inglés;Español",
        "Английский;Русский",
        "英语;中文",
        "English;मराठी",
        "English words/sentences;French words/sentences",
        "english_sentence;hindi_sentence",
        "Phrase en anglais;Phrase en français",
        "Text (en);Text (fr)",
        "translation.en;translation.fr",
        "SourceText;TargetText",
        "sentence1;sentence2",
        "eng_Latn;mar_Deva",
        "EN;FR",
        "en-US;en-GB",
        "Chinese (Simplified);Chinese (Traditional)",
        "Quelle;Ziel",
        "Source (English);Target (French)",
    ],
)
def test_headers(header, read):
    assert read([header.split(";"), *PAIRS], ";") == PAIRS


@pytest.mark.parametrize(
    "first", ["French;français", "I speak French;Je parle français", "a dog;un chien", "Open file;Ouvrir le fichier"]
)
@pytest.mark.parametrize("flags", [{}, {"source_lang": "en", "target_lang": "fr"}])
def test_first_pairs_that_are_no_headers(first, flags, read):
    assert read([first.split(";"), *PAIRS], "\t", **flags) == [tuple(first.split(";")), *PAIRS]


@pytest.mark.parametrize(
    ("name", "code"),
    [("Marathi", "mr"), ("mar", "mr"), ("Marathi", "mar"), ("Cebuano", "ceb"), ("Kalabari", "ijn"), ("ijn", "ijn")],
)
def test_language_flags_decide_the_direction(name, code, read):
    assert read([(name, "English"), *(pair[::-1] for pair in PAIRS)], source_lang="en", target_lang=code) == PAIRS


def test_only_the_variant_named_is_read(read):
    rows = [("en", "Chinese (Traditional)", "zh-CN"), ("net", "網路", "网络")]
    assert read(rows, source_lang="en", target_lang="zh-TW") == [("net", "網路")]
    assert read(rows, source_lang="en", target_lang="zh-Hans") == [("net", "网络")]
    with pytest.raises(InputError, match="not clear"):
        read([row[:2] for row in rows], source_lang="en", target_lang="zh-CN")


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("id,en,fr", "a{n},{s},{t}"),
        ("ID,source,target", "{s[12]},{s},{t}"),
        ("key,id,en", "{n},{s},{t}"),
        ("id,en", "{s},{t}"),
        (",en,fr", "{n},{s},{t}"),
        ("text,translation,source", "{s},{t},wiki"),
        ("source,text,translation", "https://example.org/{n},{s},{t}"),
        ("source,en,fr", "a book of {n},{s},{t}"),
        ("source,target,text", "{s},{t},a remark {n}"),
    ],
)
def test_keys_and_provenance_are_not_text(header, row, read):
    rows = [row.format(n=n, s=s, t=t).split(",") for n, (s, t) in enumerate(PAIRS)]
    assert read([header.split(","), *rows]) == PAIRS


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("id,target", "{n},{t}"),
        ("id,fr", "s{n},{t}"),
        (",fr", "{n},{t}"),
        ("", "{n},{t}"),
        ("text,source", "{s},wiki"),
        ("text,translation,source", "{s},{t},a book of {n}"),
    ],
)
def test_a_table_without_two_clear_sides_is_refused(header, row, read):
    rows = [row.format(n=n, s=s, t=t).split(",") for n, (s, t) in enumerate(PAIRS)]
    with pytest.raises(InputError, match="not clear which of its columns"):
        read([header.split(","), *rows])


@pytest.mark.parametrize("row", [1, 199, 200, 201, 5000])
@pytest.mark.parametrize("cell", ['say "yes"', "two\nlines", '"a"\n"b"'])
def test_a_quoted_cell_is_read_alike_in_any_row(row, cell, read):
    rows = [PAIRS[0]] * row + [(cell, "x"), *PAIRS]
    assert read(rows, "\t") == [(source.replace("\n", " "), target) for source, target in rows]


def test_late_quotation_marks_in_plain_tsv_stay_text(tmp_path):
    pairs = [PAIRS[0]] * 300 + [('"Go', '"Va'), ('now," he said', "dit-il"), ('"Yes"', '"Oui"')]
    (tmp_path / "table").write_text("".join(f"{source}\t{target}\n" for source, target in pairs))
    assert [(pair.source, pair.target) for pair in read_pairs(ParallelFiles(tmp_path / "table"))] == pairs
