"""Subtitles, read back by the packages srt and webvtt-py."""

import pytest
from document_samples import ASS, loud, plain

from ncode.errors import InputError

SRT = "1\n00:00:01,000 --> 00:00:02,500  X1:1 X2:2\n{}\n\n2\n00:00:03,000 --> 00:00:04,000\n{}\n"
VTT = (
    "WEBVTT - title\nKind: captions\n\nSTYLE\n::cue {{ color: red }}\n\nNOTE a note\nof two lines\n\n"
    "intro\n00:01.000 --> 00:02.500 align:start\n{}\n\nNOTE between\n\n00:00:03.000 --> 00:00:04.000\n{}\n"
)


@pytest.mark.parametrize(
    ("cue", "expected", "lines"),
    [
        ("there is a black\ndog in here", "THERE IS A BLACK\nDOG IN HERE", ["there is a black dog in here"]),
        ("<i>there is</i>\n<i>a dog</i>", "<i>THERE IS</i>\n<i>A DOG</i>", ["there is a dog"]),
        ("-who\n- me", "-WHO\n- ME", ["who", "me"]),
        ("stop.\ngo\n\non", "STOP.\nGO\n\nON", ["stop.", "go", "on"]),
        ('{\\an8}a <font color="red">b</font> < c', '{\\an8}A <font color="red">B</font> < C', None),
        ("a\0b", "A B", None),
        ("1984", "1984", []),
    ],
)
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_srt_keeps_all_but_its_words(translated, shout, cue, expected, lines, line_end):
    result = translated("a.srt", SRT.format(cue, "7").replace("\n", line_end))
    assert result == SRT.format(expected, "7").replace("\n", line_end)
    assert lines is None or shout.seen == lines


@pytest.mark.parametrize(
    ("cue", "expected"),
    [
        ("<v Ann Lee>a <c.loud>b</c> &amp; c &lt; d", "<v Ann Lee>A <c.loud>B</c> &amp; C &lt; D"),
        ("aa <00:01.500>bb <00:02.000>cc", "AA <00:01.500>BB <00:02.000>CC"),
        ("&#10;a b", "&#10;A B"),
        ("a <ruby>b<rt>c</rt></ruby>", "A <ruby>B<rt>c</rt></ruby>"),
        ('{"kind": "chapter"}', '{"kind": "chapter"}'),
    ],
)
def test_webvtt_keeps_all_but_its_words(translated, cue, expected):
    assert translated("a.vtt", VTT.format(cue, "z")) == VTT.format(expected, "Z")


def test_a_translation_cannot_make_markup_or_a_cue(translated):
    srt, webvtt = pytest.importorskip("srt"), pytest.importorskip("webvtt")

    def awkward(lines):
        return ["<i>a\n\n3\n00:00:09,000 --> 00:00:10,000"] * len(lines)

    cues = list(srt.parse(translated("a.srt", SRT.format("a", "b"), awkward)))
    assert [cue.start.seconds for cue in cues] == [1, 3] and "<i>" not in cues[0].content
    captions = webvtt.from_string(translated("a.vtt", VTT.format("a", "b"), awkward)).captions
    assert [caption.start for caption in captions] == ["00:00:01.000", "00:00:03.000"]
    assert captions[0].raw_text.startswith("&lt;i&gt;a")


def test_a_code_page_needs_its_name_and_becomes_utf_8(translated):
    data = SRT.format("café", "b").encode("cp1252")
    with pytest.raises(InputError, match=r"line 3.*--encoding"):
        translated("a.srt", data)
    assert translated("a.srt", data, encoding="cp1252") == SRT.format("CAFÉ", "B").encode()


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.srt", "prose\n", "no cue"),
        ("a.srt", SRT.replace("03,000 -->", "03,000 ->"), "line 6: the cue's times"),
        ("a.vtt", "00:01.000 --> 00:02.000\na\n", "WEBVTT"),
    ],
)
def test_a_broken_file_is_refused(translated, name, text, message):
    with pytest.raises(InputError, match=message):
        translated(name, text)


@pytest.mark.parametrize(
    ("first", "second", "lines"),
    [
        ("i see the", "red car.", ["i see the red car."]),
        ("<i>i have\nmet</i>", "{\\an8}<i>Paul.</i>", None),
        ("<i>i have</i>", "<i>met Paul.</i>", ["i have met Paul."]),
        ("<i>i have", "met Paul.</i>", ["i have", "met Paul."]),
        ("i see.", "the car.", ["i see.", "the car."]),
        ("i see", "- the car.", ["i see", "the car."]),
        ("A sign", "Another one", ["A sign", "Another one"]),
    ],
)
def test_a_sentence_over_several_cues_is_translated_whole(translated, shout, first, second, lines):
    result = translated("a.srt", SRT.format(first, second))
    assert result.lower() == SRT.format(first, second).lower() and (lines is None or shout.seen == lines)


def test_a_sentence_is_dealt_out_over_its_cues(translated, shout):
    source = SRT.format("i see the", "red car.")
    assert translated("a.srt", source, lambda _: ["je vois la voiture rouge."]) == SRT.format(
        "je vois la", "voiture rouge."
    )
    assert translated("a.srt", source, lambda lines: ["oui"] * len(lines)) == SRT.format("oui", "oui")
    translated("a.srt", source, join_cues=False)
    translated("a.srt", source.replace("03,000 --> 00:00:04", "13,000 --> 00:00:14"))
    assert shout.seen == ["i see the", "red car."] * 2


def test_ass_keeps_all_but_its_words(translated, shout):
    assert translated("a", plain(ASS)) == loud(ASS)
    assert shout.seen == ["well, i see the {\\i1}red{\\i0} car."]
    result = translated("a", plain(ASS).replace("{\\i1}red{\\i0} ", ""), lambda _: ["{\\b1}a\\Nb c"])
    spoken = pytest.importorskip("pysubs2").SSAFile.from_string(result, format_="ass")[1]
    assert spoken.plaintext == "｛⧵b1｝a⧵Nb\nc"
