import bz2
import gzip
import lzma
import os
import pickle
import random
import sys
import tarfile
import unicodedata
from types import SimpleNamespace

import pytest

from ncode.errors import InputError, UsageError
from ncode.formats.conllu import read_sentences
from ncode.io import reading, streams
from ncode.io.pipes import spooled
from ncode.io.reading import read_lines, split_words

LINES = ["Un café, s'il vous plaît.", "", "Où est l'été ?", "fin"]
TEXT = "".join(f"{line}\n" for line in LINES)
SAVED = {
    "plain": TEXT.encode(),
    "byte-order mark": TEXT.encode("utf-8-sig"),
    "two files with marks, joined": "\n".join(f"\ufeff{line}" for line in LINES).encode(),
    "UTF-16": TEXT.encode("utf-16"),
    "UTF-16, big-endian": f"\ufeff{TEXT}".encode("utf-16-be"),
    "UTF-16 without a mark": TEXT.encode("utf-16-le"),
    "UTF-16, big-endian without a mark": TEXT.encode("utf-16-be"),
    "UTF-32": TEXT.encode("utf-32"),
    "CRLF": TEXT.replace("\n", "\r\n").encode(),
    "CRCRLF": TEXT.replace("\n", "\r\r\n").encode(),
    "CR": TEXT.replace("\n", "\r").encode(),
    "CR, with a last line feed": TEXT.replace("\n", "\r", 3).encode(),
    "no last line feed": TEXT[:-1].encode(),
    "DOS end of file": f"{TEXT}\x1a".encode(),
    "gzip": gzip.compress(TEXT.encode()),
    "gzip in two members": gzip.compress(TEXT[:9].encode()) + gzip.compress(TEXT[9:].encode()),
    "xz": lzma.compress(TEXT.encode()),
    "bzip2 of UTF-16": bz2.compress(TEXT.encode("utf-16")),
    "decomposed accents": unicodedata.normalize("NFD", TEXT).encode(),
}


@pytest.fixture
def saved(tmp_path):
    def save(data):
        (tmp_path / "file").write_bytes(data)
        return tmp_path / "file"

    return save


@pytest.fixture
def arriving(monkeypatch):
    """Standard input that delivers the given parts, one for each read, and shows which are left."""

    def connect(*parts):
        left = list(parts)
        pipe = SimpleNamespace(read1=lambda size: left.pop(0) if left else b"")
        monkeypatch.setattr(sys, "stdin", SimpleNamespace(buffer=pipe))
        return left

    return connect


@pytest.mark.parametrize("way", SAVED)
def test_every_way_to_save_gives_the_same_lines(way, saved, arriving):
    assert list(read_lines(saved(SAVED[way]))) == LINES
    arriving(SAVED[way])
    assert list(read_lines("-")) == LINES


@pytest.mark.parametrize("way", [way for way in SAVED if way != "CRCRLF"])
def test_it_does_not_matter_how_a_pipe_cuts_the_bytes(way, arriving):
    generator, data = random.Random(way), SAVED[way]
    for cuts in [range(1, len(data)), *(sorted(generator.sample(range(1, len(data)), 6)) for _ in range(20))]:
        arriving(*(data[start:end] for start, end in zip([0, *cuts], [*cuts, len(data)], strict=True)))
        assert list(read_lines("-")) == LINES


@pytest.mark.parametrize("first", ["a", "", "B", "# a heading", "(", "1"])
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_a_line_on_a_pipe_is_given_before_the_next_is_asked_for(first, end, arriving):
    left = arriving(f"{first}{end}".encode(), f"second{end}".encode())
    lines = read_sentences("-")
    assert (next(lines), len(left)) == (first, 1)
    assert list(lines) == ["second"]


@pytest.mark.parametrize(("encoding", "line"), [("cp1252", "l’été"), ("cp1251", "лето"), ("shift_jis", "日本語")])
def test_a_legacy_code_page_needs_the_flag(encoding, line, saved):
    path = saved(f"one\ntwo\n{line}\n".encode(encoding))
    assert list(read_lines(path, encoding)) == ["one", "two", line]
    lines = read_lines(path)
    assert [next(lines), next(lines)] == ["one", "two"]
    with pytest.raises(InputError, match=r"file, line 3: this is not UTF-8.*--encoding"):
        next(lines)


@pytest.mark.parametrize("way", ["plain", "byte-order mark", "UTF-16"])
def test_a_file_that_is_surely_unicode_is_read_so_beside_legacy_ones(way, saved):
    assert list(read_lines(saved(SAVED[way]), "cp1252")) == LINES


@pytest.mark.parametrize("name", ["latin-99", "hex", "rot13", "a\0"])
def test_an_unknown_encoding_is_a_wrong_call(name, saved):
    with pytest.raises(UsageError, match="unknown encoding"):
        read_lines(saved(b"a\n"), name)


@pytest.mark.parametrize("space", ["\t", "  ", "\xa0", "\u202f", "\u3000", *"\x0b\x0c\x1c\x85\u2028\u2029\r\0"])
def test_odd_white_space_parts_words_but_ends_no_line(space, saved):
    lines = list(read_lines(saved(f"a{space}b\nc{space}d\n".encode())))
    assert [split_words(line) for line in lines] == [("a", "b"), ("c", "d")]
    assert split_words(f"a{space}b") == ("a", "b")


def test_a_mark_that_stands_alone_is_a_word_as_it_is_for_aligners(saved):
    assert list(map(split_words, read_lines(saved("\ufeff a\n\ufeff b\n".encode())))) == [("a",), ("\ufeff", "b")]


def test_lines_from_a_program_are_cleaned_too():
    assert split_words("e\u0301\r\n\ud800") == ("é", "\ufffd")


@pytest.mark.parametrize("way", ["gzip", "xz", "bzip2 of UTF-16"])
def test_a_cut_archive_is_refused(way, saved):
    with pytest.raises(InputError, match="cut short or damaged"):
        list(read_lines(saved(SAVED[way][:-6])))


def test_an_office_document_is_refused(saved):
    with pytest.raises(InputError, match="save it as CSV"):
        list(read_lines(saved(b"PK\x03\x04\x14\0\x06\0")))


def test_a_missing_file_is_refused_at_once_with_the_nearest_name(saved):
    path = saved(b"")
    with pytest.raises(InputError, match=r"fiel: no such file or directory; did you mean .*file\?"):
        read_lines(path.with_name("fiel"))
    with pytest.raises(InputError, match="is a directory"):
        read_lines(path.parent)


def test_an_endless_line_is_refused_without_reading_it_all(arriving):
    left = arriving(b"fine\n", *[b"x" * streams.BLOCK] * 1000)
    with pytest.raises(InputError, match="line 2: the line is longer than the limit"):
        list(read_lines("-"))
    assert (1000 - len(left)) * streams.BLOCK <= reading.MAX_LINE + streams.BLOCK


@pytest.mark.skipif(not os.path.isdir("/dev/fd"), reason="pipes have no paths here")
def test_a_pipe_can_be_kept_for_a_second_reading(saved, tmp_path):
    read, write = os.pipe()
    os.write(write, SAVED["gzip"])
    os.close(write)
    with spooled([f"/dev/fd/{read}", saved(b"")]) as regular_file:
        copy = pickle.loads(pickle.dumps(regular_file(f"/dev/fd/{read}")))
        os.close(read)
        assert list(read_lines(copy)) == list(read_lines(copy)) == LINES
        assert read_lines(copy).name == f"/dev/fd/{read}"
        assert regular_file(saved(b"")) == tmp_path / "file"


@pytest.mark.parametrize("mode", ["w", "w:gz", "w:xz"])
@pytest.mark.parametrize("format", [tarfile.USTAR_FORMAT, tarfile.GNU_FORMAT, tarfile.PAX_FORMAT])
def test_a_tar_archive_is_refused_by_name(saved, tmp_path, mode, format):
    with tarfile.open(tmp_path / "corpus", mode, format=format) as archive:
        archive.add(saved(b"the car\n"), "train.en")
    with pytest.raises(InputError, match="a tar archive; unpack it"):
        list(read_lines(tmp_path / "corpus"))
