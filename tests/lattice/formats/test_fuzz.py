"""Whatever the bytes, a reader gives sound lattices or our own error."""

import os
import random

import pytest
from lattices import random_lattice, read

from ncode.errors import InputError
from ncode.lattice.formats.openfst import to_fst, write_far
from ncode.lattice.pruning import prune

ROUNDS = int(os.environ.get("NCODE_FUZZ_ROUNDS", 200))
SAMPLES = {
    "plf": [
        b"((('a',-0.5,1),(u'\\xe9\\u0301',{'p':-1},2),),(('*EPS*',0,1),('c',1e-3,1)),)\n()\n",
        b"((('a',0.5,0.1,1),),(('b',(1.0,),1),),)\n",
    ],
    "slf": [
        b"SUBLAT=s\nN=2 L=1\nJ=0 S=0 E=1 W=x\n.\nVERSION=1.0\nbase=10 lmscale=2\nstart=0\nN=3 L=2\n"
        b"I=0 W=!NULL\nI=1 L=s\nI=2 W=\\303\\251\nJ=0 S=0 E=1 a=-1 l=-2\nJ=1 S=1 E=2 W='b' p=0.5\n"
    ],
    "fst": [b"key\n0 1 a 1,2,3_4\n1 2 <eps>\n2 1,1,\n\n0 1 1 2 0.5\n1\n"],
}
PIECES = [b"nan", b"inf", b"-inf", b"1e999", b"9" * 5000, b"-1", b"0", b"'", b"\\", b"(", b")", b"\n", b" ", b"=", b","]
PIECES += [b"\\ud800", b"\xff\xff\xff\x7f", b"\0\0\xc0\x7f", "²".encode(), "٣".encode(), b"{", b"}"]


def mutated(chance, data):
    for _ in range(chance.randint(1, 3)):
        at = chance.randrange(len(data) + 1)
        piece = chance.choice([b"", bytes([chance.randrange(256)]), chance.choice(PIECES), data[at - 9 : at]])
        data = data[:at] + piece + data[at + chance.choice([0, 1, len(piece), 5]) :]
    return data


@pytest.mark.parametrize("kind", [*SAMPLES, "binary"])
def test_damaged_files(tmp_path, kind):
    if kind == "binary":
        convert, fst = pytest.importorskip("pywrapfst").convert, to_fst(random_lattice(5))
        samples = [fst.write_to_string(), convert(fst, "const").write_to_string(), write_far([("a", fst), ("b", fst)])]
    else:
        samples = SAMPLES[kind]
    chance, accepted = random.Random(1), 0
    for _ in range(ROUNDS):
        try:
            lattices = read(tmp_path, mutated(chance, chance.choice(samples)), "fst" if kind == "binary" else kind)
        except InputError as error:
            assert "\n" not in str(error) and len(str(error)) < 500
            continue
        accepted += 1
        for lattice in lattices:
            assert all(arc.start < arc.end and [arc.word] == arc.word.split() for arc in lattice.arcs)
            assert len(prune(lattice, 1, 2).arcs) <= len(lattice.arcs)
    assert 0 < accepted < ROUNDS
