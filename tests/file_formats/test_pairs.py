import csv
import io
from xml.sax.saxutils import escape

import pytest

from ncode.errors import InputError
from ncode.formats.alignments import read_alignments
from ncode.formats.pairs import ParallelFiles, read_pairs, skip_reason

PAIRS = [
    ("Yes, please.", "Oui, merci."),
    ('"Go," he said.', "« Va », dit-il ; <vite> & bien."),
    ("# 1 (a|b)", "n° 1"),
    ('A 5" nail', '"Un clou'),
]
PARSE = "1\ta\t_\tX\t_\t_\t0\troot\t_\t_\n\n"


@pytest.fixture
def files(tmp_path):
    def save(source, target=None, alignment=None, saved_as="utf-8", **options):
        texts = {"source": source, "target": target, "alignment": alignment}
        for name, text in texts.items():
            if text is not None:
                (tmp_path / name).write_bytes(text.encode(saved_as))
                options[name] = tmp_path / name
        return ParallelFiles(**options)

    return save


def sides(files):
    return [(pair.source, pair.target) for pair in read_pairs(files)]


def table(rows, **dialect):
    text = io.StringIO()
    csv.writer(text, **dialect).writerows(rows)
    return text.getvalue()


def joined(rows, separator):
    return "".join(separator.join(row) + "\n" for row in rows)


def tmx(units, header='srclang="en-GB"', declaration='<?xml version="1.0"?>'):
    body = (
        "".join(f'<tuv xml:lang="{language}"><seg>{text}</seg></tuv>' for language, text in unit.items())
        for unit in units
    )
    return f'{declaration}\n<tmx version="1.4"><header {header}/><body><tu>{"</tu><tu>".join(body)}</tu></body></tmx>'


ONE_FILE = {
    "TSV": joined(PAIRS, "\t"),
    "TSV with a header": joined([("en", "fr"), *PAIRS], "\t"),
    "TSV with remarks": joined([("Remarks", "en", "fr"), *(("fine", *pair) for pair in PAIRS)], "\t"),
    "TSV from a spreadsheet": table(PAIRS, delimiter="\t"),
    "TSV with numbers": joined([(str(i), *pair, "0.5") for i, pair in enumerate(PAIRS)], "\t"),
    "TSV with empty columns and rows": joined([("", *pair, "\n") for pair in PAIRS], "\t"),
    "CSV": table(PAIRS),
    "CSV, all quoted, with a header": table([("English", "French"), *PAIRS], quoting=csv.QUOTE_ALL),
    "CSV with semicolons": table([("en-US", "fr_FR"), *PAIRS], delimiter=";"),
    "CSV with its separator named": "sep=;\n" + table(PAIRS, delimiter=";"),
    "CSV with a title": table([("My sentences", ""), (), ("Source text", "Target text"), *PAIRS]),
    "CSV with the target first": table([("id", "target", "source"), *(("x", t, s) for s, t in PAIRS)]),
    "CSV with line breaks in cells": table([(s.replace(" ", "\n"), t) for s, t in PAIRS]),
    "CSV joined from two": table([("en", "fr"), *PAIRS[:2], ("en", "fr"), *PAIRS[2:]]),
    "bars": joined(PAIRS, " ||| "),
    "bars without spaces": joined(PAIRS, "|||"),
    "TMX": tmx({"fr-FR": escape(t), "EN-GB": escape(s)} for s, t in PAIRS),
}


@pytest.mark.parametrize("saved_as", ["utf-8", "utf-16"])
@pytest.mark.parametrize("form", ONE_FILE)
def test_one_file_is_the_same_as_two(form, saved_as, files):
    assert sides(files(ONE_FILE[form], saved_as=saved_as)) == PAIRS
    assert sides(files(*("\n".join(side) for side in zip(*PAIRS, strict=True)))) == PAIRS


@pytest.mark.parametrize("first", [("No", "Non"), ("Hi", "Salut"), ("It is", "Es"), ("No", "No"), ('"A"', '"B"')])
def test_a_first_pair_is_no_header(first, files):
    assert sides(files(joined([first, *PAIRS], "\t"))) == [first, *PAIRS]


def test_columns_are_chosen_by_number_name_or_language(files):
    text = joined([("English", "de", "fr"), ("one", "eins", "un")], "\t")
    with pytest.raises(InputError, match=r"1 \('English'\), 2 \('de'\), 3 \('fr'\); .*--columns"):
        sides(files(text))
    assert sides(files(text, columns=("3", "1"))) == [("un", "one")]
    assert sides(files(text, columns=("de", "FR"))) == [("eins", "un")]
    assert sides(files(text, source_lang="de", target_lang="en")) == [("eins", "one")]
    assert sides(files("en\tde\none\teins\n", source_lang="de")) == [("eins", "one")]
    assert sides(files("one\teins\n", source_lang="en", target_lang="de")) == [("one", "eins")]


@pytest.mark.parametrize("options", [{"columns": ("1", "3")}, {"columns": ("1", "en")}, {"target_lang": "fr"}])
def test_a_column_that_is_not_there_is_refused(options, files):
    with pytest.raises(InputError, match="not clear which of its columns"):
        sides(files("en\tde\none\teins\n", **options))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("A man walks.\nYes, he does.\nIt rains.\n", "does not look like TSV"),
        ("Yes, he does.\nNo, she does not.\n", "does not look like TSV"),
        ("Yes; he does.\nNo; she does not.\nWell\n", "does not look like TSV"),
        ("sep=,\na\n", "not clear which of its columns"),
        (PARSE, "holds only one side"),
        ("a,b\nc,d\ne,f\ng, h,i\n", "line 4: this row has 3 columns"),
        ('a,b\nc,d\n"e,f\ng,h\n', "line 3: a quoted cell is broken"),
        (tmx([{"en": "a", "fr": "b"}])[:-9], "line 2: broken XML"),
        (tmx([{"en": "&a;"}], declaration='<!DOCTYPE tmx [<!ENTITY a "b">]>'), "declares XML entities"),
    ],
)
def test_refusals(text, message, files):
    with pytest.raises(InputError, match=message):
        sides(files(text))


def test_tmx_languages(files):
    text = tmx([{"en-GB": "one", "fr": "un", "de": "eins"}, {"en-US": "two", "de": "zwei"}])
    with pytest.raises(InputError, match=r"\(en-gb, fr, de, en-us\).*--source-lang and --target-lang"):
        sides(files(text))
    assert sides(files(text, target_lang="de")) == [("one", "eins"), ("two", "zwei")]
    assert sides(files(text, source_lang="French", target_lang="en")) == [("un", "one"), ("", "two")]
    with pytest.raises(InputError, match="not clear"):
        sides(files(tmx([{"en": "a", "fr": "b"}], header='srclang="*all*"')))


def test_tmx_formatting_is_left_out_and_its_declared_encoding_is_obeyed(files):
    unit = {"en": 'a <bpt i="1">&lt;b></bpt><hi>bold</hi><ept i="1">&lt;/b></ept>\n word', "fr": "été"}
    text = tmx([unit], declaration='<?xml version="1.0" encoding="ISO-8859-1"?>')
    assert sides(files(text, saved_as="latin-1")) == [("a bold word", "été")]


@pytest.mark.parametrize(
    ("texts", "message"),
    [
        (("a\nb\nc\n", "x\ny\n"), "target: it has 2 sentences, but .*source has 3"),
        ((PARSE * 2, "x\ny\nz\nw\n"), "target: it has 4 sentences, but .*source has 2"),
        (("a\nb\n", "x\ny\n", "0-0\n"), "alignment: it has 1 sentence, but .*source has 2"),
        (("a\nb c\n", "x\ny z\n", "1-1\n"), "alignment: it has 1 sentence, but .*source has 2"),
    ],
)
def test_files_of_different_lengths_are_refused_with_both_counts(texts, message, files):
    with pytest.raises(InputError, match=message):
        sides(files(*texts))


def test_empty_lines_at_the_end_of_one_file_do_not_count(files):
    assert [pair.links for pair in read_pairs(files(PARSE, "x\n\n \n", "0-0\n\n"))] == [((0, 0),)]


def test_alignment_points_in_any_order_and_spelling(files):
    saved = files("", "", "\n2-1  0?0\t1p2 2-1\n")
    assert list(read_alignments(saved.alignment)) == [(), ((0, 0), (1, 2), (2, 1))]


@pytest.mark.parametrize(
    ("alignment", "message"),
    [
        ("0-0\n2-0\n", "line 2: the point 2-0 lies outside a pair of 1 and 3 words; .*fits when reversed, "),
        ("1-1\n1-3\n", "line 1: .*fits when counted from 1"),
        ("1-1\n3-1\n", "line 1: .*fits when reversed and counted from 1"),
        ("0-0\n0-7\n", "line 2: .*align the very words"),
        ("0-0\n0-0 0:1\n", "line 2: '0:1' is not an alignment point"),
        ("-1-0\n\n", "line 1: '-1-0' is not an alignment point"),
    ],
)
def test_a_point_outside_its_pair_is_refused_with_the_likely_cause(alignment, message, files):
    with pytest.raises(InputError, match=message):
        sides(files("a\nb\n", "x\nx y z\n", alignment))


def test_a_pair_with_an_empty_side_keeps_the_files_in_step(files):
    pairs = list(read_pairs(files("\nb c\n", "x\ny\n", "0-0\n1-0\n")))
    assert [(p.number, p.source.words, p.links) for p in pairs] == [(0, (), ()), (1, ("b", "c"), ((1, 0),))]


def test_which_pairs_are_skipped():
    lengths = [(0, 3), (3, 0), (101, 90), (1, 10), (10, 1), (1, 9), (100, 100)]
    assert [skip_reason(*pair) for pair in lengths] == [
        "empty",
        "empty",
        "too long",
        "lopsided",
        "lopsided",
        None,
        None,
    ]
