"""DOCX, read back by python-docx, and ODT."""

import io
import re

import pytest
from document_samples import DOCX, ODT, loud, member, plain, zipped

import ncode
from ncode.documents import office
from ncode.documents.job import by_model
from ncode.errors import InputError

docx = pytest.importorskip("docx")


@pytest.mark.filterwarnings("ignore:the model was trained with tags")
def test_formats_follow_their_words_in_the_body_tables_and_headers(translated, model):
    document = docx.Document()
    header = document.sections[0].header.paragraphs[0]
    for paragraph in (document.add_paragraph(), document.add_table(1, 1).cell(0, 0).paragraphs[0], header):
        for text in ("I s", "ee the ", "red", " car."):
            paragraph.add_run(text).bold = text == "red" or None
    document.save(data := io.BytesIO())
    result = docx.Document(io.BytesIO(translated("a", data.getvalue(), by_model(ncode.load(model).translate_all))))
    for holder in (result, result.tables[0].cell(0, 0), result.sections[0].header):
        runs = [(run.text, run.bold) for run in holder.paragraphs[0].runs]
        assert runs == [("Je vois la voiture ", None), ("rouge", True), (".", None)]


def test_links_fields_and_bookmarks_stay_and_do_not_cut_the_sentence(translated, shout):
    source = zipped({"word/document.xml": DOCX, "word/media/a.png": b"\x89PNG"})
    result = member(translated("a.docx", source), "word/document.xml")
    assert re.sub("<[^>]*>", "", result) == "I SEE THE RED CAR PAGE1.GO" and len(shout.seen) == 2
    assert sorted(re.findall(r"<w:(?![rt][ >]|proofErr)[^>]*>", result)) == sorted(
        re.findall(r"<w:(?![rt][ >]|proofErr)[^>]*>", DOCX)
    )
    assert translated("a.docx", source, list) == source


def test_odt_with_spans_and_notes(translated):
    result = translated("a.odt", zipped({"content.xml": plain(ODT), "styles.xml": plain(ODT)}))
    assert member(result, "content.xml") == member(result, "styles.xml") == loud(ODT)


def test_text_stays_text(translated):
    source = zipped({"content.xml": "<a><p>red</p></a>"})
    assert member(translated("a.odt", source, lambda _: ["<p>&\0a"]), "content.xml") == "<a><p>&lt;p&gt;&amp; a</p></a>"


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"prose", "cannot be read as ODT"),
        (zipped({"a": "b"}), "main part"),
        (zipped({"content.xml": "<p>"}), r"\(content.xml\), line 1: broken XML"),
        (zipped({"content.xml": "<p>" * 9 + "</p>" * 9}), "nested deeper"),
        (zipped({"content.xml": " " * 2000}), "unpacks to more than the limit"),
    ],
    ids=range(5),
)
def test_a_broken_or_huge_archive_is_refused(translated, monkeypatch, data, message):
    monkeypatch.setattr(office, "MAX_DOCUMENT", 1000)
    with pytest.raises(InputError, match=message):
        translated("a.odt", data)
