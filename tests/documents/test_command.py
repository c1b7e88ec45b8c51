"""`ncode translate` on documents: how it knows them, and what it refuses."""

import gzip
import random
import sys

import pytest
from models import is_refusal, start

from ncode.errors import InputError

SENTENCE, TRANSLATION = "I see the red car.", "Je vois la voiture rouge."
DOCUMENTS = {
    "po": '# note\n\nmsgid "{}"\nmsgstr ""\n',
    "xliff": '<?xml version="1.0"?>\n<!-- a -->\n<xliff><file><body><trans-unit><source>{}</source></trans-unit></body>'
    "</file></xliff>",
    "srt": "1\n00:00:01,000 --> 00:00:02,000\n{}\n",
    "vtt": "WEBVTT\n\n00:01.000 --> 00:02.000\n{}\n",
    "html": "<!DOCTYPE html>\n<p>{}",
}


@pytest.fixture(params=DOCUMENTS)
def kind(request):
    if request.param == "html":
        pytest.importorskip("turbohtml", reason="the extra `documents` is not installed")
    return request.param


def test_the_content_decides(cli, model, tmp_path, kind):
    text = DOCUMENTS[kind].format(SENTENCE)
    (tmp_path / "a.txt").write_text(text)
    (tmp_path / "b").write_bytes(gzip.compress(text.encode("utf-16")))
    plain = cli("translate", model, tmp_path / "a.txt", "--threads", 2)
    assert TRANSLATION in plain.out and text[:6] in plain.out
    assert cli("translate", model, tmp_path / "b", "-o", tmp_path / "out").status == 0
    assert (tmp_path / "out").read_text("utf-16" if kind in ("xliff", "html") else "utf-8-sig") == plain.out


def test_a_pipe_is_read_as_a_document_too(model):
    output, _ = start("translate", model).communicate(DOCUMENTS["srt"].format(SENTENCE), timeout=60)
    assert output == DOCUMENTS["srt"].format(TRANSLATION)


def test_a_fragment_is_known_by_its_name_or_the_flag(cli, model, tmp_path):
    pytest.importorskip("turbohtml", reason="the extra `documents` is not installed")
    for name in ("a.HTML", "a"):
        (tmp_path / name).write_text(text := f"<code>{SENTENCE}</code>\n")
    assert cli("translate", model, tmp_path / "a.HTML").out == text
    assert cli("translate", model, tmp_path / "a", "--input-format", "html").out == text
    assert TRANSLATION in cli("translate", model, tmp_path / "a").out
    assert TRANSLATION in cli("translate", model, tmp_path / "a.HTML", "--input-format", "text").out


def test_refusals_leave_the_output_alone(cli, model, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setitem(sys.modules, "turbohtml", None)
    monkeypatch.delitem(sys.modules, "ncode.documents.html", raising=False)
    for name, data in {"a.html": b"a", "a.po": b"prose", "a.mo": b"\xde\x12\x04\x95", "out": b"old"}.items():
        (tmp_path / name).write_bytes(data)
    assert is_refusal(cli("translate", model, "a.html", "-o", "out"), 1, "ncode-smt[documents]")
    assert is_refusal(cli("translate", model, "a.po", "-o", "out"), 1, "a.po, line 1", "--input-format text")
    assert is_refusal(cli("translate", model, "a.mo", "-o", "out"), 1, "msgunfmt")
    assert is_refusal(cli("translate", model, "a.po", "-o", "out", "--nbest", 2), 2, "--nbest")
    assert (tmp_path / "out").read_text() == "old"


def test_a_damaged_document_is_translated_or_refused(translated, kind):
    chance, whole, results = random.Random(1), DOCUMENTS[kind].format(SENTENCE).encode(), []
    for _ in range(300):
        at = chance.randrange(len(whole))
        noise = chance.choice([b"", b"\n", b"\r", b'"', b"\\", b"<", b"&", b"\0", b"\xff", whole[at // 2 :]])
        try:
            results.append(translated(f"a.{kind}", whole[:at] + noise + whole[at + chance.randrange(4) :]))
        except InputError as error:
            assert error.remedy
    assert any(b"RED CAR" in result for result in results)


@pytest.mark.parametrize("line", ["WEBVTT is a format.", "<html> is an element.", 'msgid "a" is a line.', "1"])
def test_prose_about_a_format_is_prose(cli, model, tmp_path, line):
    (tmp_path / "a").write_text(f"{line}\n{SENTENCE}\n")
    assert cli("translate", model, tmp_path / "a").out.splitlines()[1:] == [TRANSLATION]


def test_commands_that_read_lines_refuse_a_document(cli, model, tmp_path, kind):
    (tmp_path / "a").write_text(DOCUMENTS[kind].format(SENTENCE))
    for words in (("score", tmp_path / "a", tmp_path / "a"), ("lattice", model, tmp_path / "a")):
        assert is_refusal(cli(*words), 1, f"--input-format {kind}")
