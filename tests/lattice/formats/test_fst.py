import gzip
import shutil
import struct
import subprocess

import pytest
from lattices import ODD_WORDS, fst_language, language, random_lattice, read

from ncode.errors import InputError, NcodeError
from ncode.lattice.formats.openfst import to_fst, word_table, write_far, write_fst_text
from ncode.lattice.formats.plf import write_plf
from ncode.lattice.lattice import Arc, Lattice

EXPECTED = {"a b": -1.5, "a": -3.0}
TABLE = "<eps> 0\na 1\nb 2\n"


@pytest.mark.parametrize(
    "content",
    [
        "0 1 a 1\n1 2 b 0.5\n1 2\n2\n",
        "0\t1\ta\ta\t1\n1\t2\tb\tb\t0.5\n1\t2\n2\n",
        "7 3 <eps>\n5 0 b 5e-1\n3 5 a 1\n0\n5 2.0\n3 9 dead\n9 Infinity\n",
        "0 1 x a 1\n1 2 y b\n1 2\n2 0.5\n",
        "utt-1 \n0 1 a 0.25,0.75,3_3_4\n1 2 b 0.5,0,\n1 1,1,\n2\n\n",
        "17\n0 1 41 a 0.25,0.75\n1 3 42 <eps>\n3 2 0 b 0.5,0\n1 1,1\n2 0,0\n\n",
    ],
)
@pytest.mark.parametrize("numbered", [False, True])
def test_text_with_words_or_with_numbers_and_a_table(tmp_path, content, numbered):
    (tmp_path / "words").write_text(TABLE + "dead 3\n")
    if numbered:
        for word, number in [("<eps>", 0), ("dead", 3), ("a", 1), ("b", 2), ("x", 8), ("y\x20", "9 ")]:
            content = content.replace(f" {word}", f" {number}").replace(f"\t{word}", f"\t{number}")
    assert [language(found) for found in read(tmp_path, content, symbols=tmp_path / "words" if numbered else None)] == [
        EXPECTED
    ]


def test_a_kaldi_archive_keeps_both_costs_and_its_empty_lattices(tmp_path):
    found = read(tmp_path, "first \n\nsecond \n0 1 a 2,8,1_2\n1 1,0,\n\nthird \n0 1 7\n1\n\n")
    assert found == [Lattice(()), Lattice((Arc(0, 1, "a", (-3, -8)),)), Lattice((Arc(0, 1, "7"),))]


@pytest.mark.parametrize("silent", ["0\t3.5,120.2,1_1_1\n", "0\n", "0 1,2,\n", ""])
@pytest.mark.parametrize("space", [" ", ""])
def test_a_kaldi_archive_may_begin_with_silence(tmp_path, silent, space):
    found = read(tmp_path, f"u1{space}\n{silent}\nu2{space}\n{silent}\n3{space}\n0 1 a 1,2,3\n1\n\n")
    assert [(each.key, len(each.arcs)) for each in found] == [("u1", 0), ("u2", 0), ("3", 1)]


@pytest.mark.parametrize(
    ("content", "stated", "expected"),
    [
        ("0 1 1 2\n1 2 2 2\n2\n", "acceptor", {"a b": -4}),
        ("0 1 1 2\n1 2 2 2\n2\n", "transducer", {"b b": 0}),
        ("0 1 1 1\n1\n", "acceptor", {"a": -1}),
        ("0 1 1 7\n1 2 2 1\n2\n", "auto", {"a b": -8}),
        ("0 1 7 1\n1 2 1 2\n2\n", "auto", {"a b": 0}),
        ("0 1 1\n1\n\n0 1 1 2\n1\n", "auto", {"a": -2}),
        ("0 1 1 1 0.5\n1\n\n0 1 1 2\n1\n", "auto", {"b": 0}),
    ],
)
def test_a_whole_number_is_a_weight_or_a_label_by_the_flag_the_table_or_the_file(tmp_path, content, stated, expected):
    (tmp_path / "words").write_text(TABLE)
    assert language(read(tmp_path, content, stated, symbols=tmp_path / "words")[-1]) == expected


def test_numbers_without_a_table_are_pointed_out(tmp_path):
    notes = []
    assert language(read(tmp_path, "0 1 5\n1 2 0\n2\n", notify=notes.append)[0]) == {"5": 0}
    assert "--symbols" in notes[0]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("0 1 a\n1 0 b\n1\n", "line 1: the lattice has a cycle"),
        ("0 1 a\n1 2 b nan\n2\n", "line 2: a weight is NaN"),
        ("0 1 a\n1 2 b\n", "no path"),
        ("0 1 a\n1 x b\n", "line 2: 'x' is not the number of a state"),
        ("0 1 a a 1\n1 2 b\n2\n", "line 2: this arc has one label"),
        ("0 1 1 2\n1\n", "line 1: .*--input-format acceptor"),
        ("0 1 9\n1\n", "line 1: the label 9 is not in the symbol table"),
    ],
)
def test_refusals(tmp_path, content, message):
    (tmp_path / "words").write_text(TABLE)
    with pytest.raises(InputError, match=message):
        read(tmp_path, content, "fst", symbols=tmp_path / "words")


def as_slf(lattice):
    links = [f"J={j} S={a.start} E={a.end} W={a.word} l={a.scores[0]}\n" for j, a in enumerate(lattice.arcs)]
    return f"VERSION=1.0\nN={lattice.arcs[-1].end + 1} L={len(links)}\n" + "".join(reversed(links))


def test_a_lattice_is_the_same_in_every_format(tmp_path):
    pytest.importorskip("pynini")
    lattices = [random_lattice(seed) for seed in range(60)]
    assert read(tmp_path, "\n".join(map(write_plf, lattices))) == lattices
    assert read(tmp_path, "".join(map(as_slf, lattices))) == lattices
    assert read(tmp_path, "\n".join(map(write_fst_text, lattices))) == lattices
    assert read(tmp_path, "\n".join(to_fst(lattice).print() for lattice in lattices)) == lattices
    assert read(tmp_path, write_far((f"{n:03}", to_fst(lattice)) for n, lattice in enumerate(lattices))) == lattices


def test_odd_words_stay_words_in_openfst(tmp_path):
    pytest.importorskip("pynini")
    for seed in range(60):
        lattice = random_lattice(seed, [*ODD_WORDS, ""])
        assert fst_language(to_fst(lattice)) == language(lattice)
        assert read(tmp_path, to_fst(lattice).write_to_string()) == [lattice]
    for word in ("<eps>", "New York"):
        with pytest.raises(NcodeError, match="binary"):
            write_fst_text(Lattice((Arc(0, 1, word),)))


@pytest.mark.parametrize("kind", ["const", "log", "log64", "stlist", "gzip", "no table"])
def test_the_other_binary_forms_that_openfst_writes(tmp_path, kind):
    pywrapfst = pytest.importorskip("pywrapfst")
    lattice, symbols = random_lattice(5), None
    fst = to_fst(lattice)
    if kind == "const":
        data = pywrapfst.convert(fst, "const").write_to_string()
    elif kind.startswith("log"):
        data = pywrapfst.arcmap(fst, map_type=f"to_{kind}").write_to_string()
    elif kind == "stlist":
        writer = pywrapfst.FarWriter.create(str(tmp_path / "far"), far_type="stlist")
        writer["a"] = fst
        del writer
        data = (tmp_path / "far").read_bytes()
    elif kind == "gzip":
        data = gzip.compress(fst.write_to_string())
    else:
        word_table([lattice]).write_text(str(symbols := tmp_path / "words"))
        data = fst.set_input_symbols(None).set_output_symbols(None).write_to_string()
    assert read(tmp_path, data, symbols=symbols) == [lattice]


@pytest.mark.skipif(not shutil.which("fstcompile"), reason="OpenFst's tools are not installed")
@pytest.mark.parametrize(
    "command",
    [
        "cat fst",
        "fstconvert --fst_type=const --fst_align fst out && cat out",
        "fstprint fst",
        "farcreate fst out && cat out",
    ],
)
def test_what_the_tools_of_openfst_write(tmp_path, command):
    (tmp_path / "words").write_text(TABLE)
    (tmp_path / "text").write_text("0 1 a 1\n1 2 b 0.5\n1 2\n2\n")
    command = f"fstcompile --acceptor --isymbols=words --keep_isymbols text fst && {command}"
    written = subprocess.run(command, shell=True, cwd=tmp_path, capture_output=True, check=True).stdout
    assert [language(lattice) for lattice in read(tmp_path, written)] == [EXPECTED]


@pytest.mark.skipif(not shutil.which("fstcompile"), reason="OpenFst's tools are not installed")
def test_files_joined_end_to_end_are_all_read(tmp_path):
    (tmp_path / "words").write_text(TABLE)
    (tmp_path / "text").write_text("0 1 a 1\n1 2 b 0.5\n1 2\n2\n")
    command = """fstcompile --acceptor --isymbols=words --keep_isymbols text a && cp a bb && farcreate a bb table &&
        farcreate --far_type=stlist a list && fstconvert --fst_type=const --fst_align a aligned &&
        cat table table list aligned list table"""
    joined = subprocess.run(command, shell=True, cwd=tmp_path, capture_output=True, check=True).stdout
    found = read(tmp_path, joined)
    assert [lattice.key for lattice in found] == ["a", "bb", "a", "bb", "a", None, "a", "a", "bb"]
    assert all(language(lattice) == EXPECTED for lattice in found)
    for damaged in (joined[:-5], joined + b"more"):
        with pytest.raises(InputError, match="cut short or damaged"):
            read(tmp_path, damaged)


def test_a_binary_kaldi_archive(tmp_path):
    def string(text):
        return struct.pack("<i", len(text)) + text

    header = struct.pack("<i", 2125659606) + string(b"vector") + string(b"compactlattice44")
    body = struct.pack("<iiQqqq", 2, 0, 0, 0, 2, 0) + struct.pack("<ffiq", float("inf"), float("inf"), 0, 1)
    body += struct.pack("<iiffiiii", 1, 1, 2, 8, 2, 5, 5, 1) + struct.pack("<ffiq", 1, 0, 0, 0)
    (tmp_path / "words").write_text(TABLE)
    found = read(tmp_path, (b"utt " + header + body) * 2, symbols=tmp_path / "words")
    assert found == [Lattice((Arc(0, 1, "a", (-3, -8)),))] * 2 and found[1].key == "utt"


def test_a_binary_file_that_is_cut_short(tmp_path):
    pytest.importorskip("pynini")
    with pytest.raises(InputError, match="in lattice 1, the file is cut short"):
        read(tmp_path, to_fst(random_lattice(5)).write_to_string()[:-3])
