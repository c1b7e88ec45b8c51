"""Damaged files give a result or our own error, on one line. NCODE_FUZZ_ROUNDS makes the search longer."""

import gzip
import os
import random

import pytest

from ncode.errors import NcodeError
from ncode.formats.pairs import ParallelFiles, read_pairs
from ncode.text.preprocessing import Preprocessor

ROUNDS = int(os.environ.get("NCODE_FUZZ_ROUNDS", "100"))
TEXT = "L'été, à Paris.\n我 喜欢 猫\n".encode()
CONLLU = (
    b"# text = ab\n1-2\tab\t_\t_\t_\t_\t_\t_\t_\t_\n1\ta\t_\tX\t_\t_\t2\tdep\t_\t_\n2\tb\t_\tX\t_\t_\t0\troot\t_\t_\n\n"
    b"1\tc\t_\tX\t_\t_\t0\troot\t_\tSpaceAfter=No\n1.1\td\t_\t_\t_\t_\t_\t_\t_\t_\n2\t.\t_\t_\tY\t_\t1\tdep\t_\t_\n"
)
TMX = (
    b'<?xml version="1.0" encoding="ISO-8859-1"?><tmx><header srclang="en"/><body><tu><tuv xml:lang="en"><seg>a '
    b'<ph>b</ph></seg></tuv><tuv xml:lang="fr"><seg>c &amp; d</seg></tuv></tu></body></tmx>'
)
SAMPLES = {  # the last file is the damaged one
    "text": [TEXT, TEXT],
    "UTF-16": [TEXT, TEXT.decode().encode("utf-16")],
    "gzip": [TEXT, gzip.compress(TEXT, mtime=0)],
    "CoNLL-U": [TEXT, CONLLU],
    "alignment": [CONLLU, TEXT, b"0-0 1?2\n1p1 0-2\n"],
    "TSV": [b'id\tsource\ttarget\n1\t"a ""b"""\tc\n2\td\te\n'],
    "CSV": [b'sep=,\nen,fr\n"a, b",c\nd,"e\nf"\n'],
    "TSV with names": ['Texte français\tEnglish (UK)\tsource\na\tb\twiki\nc\t"d\ne"\twiki\n'.encode()],
    "TMX with variants": [TMX.replace(b'"fr"', b'"zh-Hant-TW"').replace(b"&amp;", b"&nbsp;&#xB;&#xD83D;&#xDE00;<ph/>")],
    "bars": [b"a b ||| c\nd ||| e\n"],
    "TMX": [TMX],
}
SPLINTERS = [bytes([byte]) for byte in b"\0\t\n\r \"#',-.0129;<>_|\xff"] + ["²٣\ufeff".encode(), b"9" * 5000, b"\n\n"]
SPLINTERS += [b"&#", b"&#x110000;", b"id", b"(", b"<seg id=", b"<refset a=", b"<ph>", b"</ph>"]


def damaged(data, generator):
    for _ in range(generator.randint(1, 4)):
        start, other = generator.randint(0, len(data)), generator.randint(0, len(data))
        insert = generator.choice(
            [b"", generator.choice(SPLINTERS), generator.choice(SPLINTERS), data[other : other + 20]]
        )
        data = data[:start] + insert + data[start + generator.choice([0, 0, 1, 1, 5, 1000]) :]
    return data


@pytest.mark.parametrize("kind", SAMPLES)
def test_damaged_files(kind, tmp_path):
    generator, paths = random.Random(kind), [tmp_path / str(i) for i in range(len(SAMPLES[kind]))]
    for path, data in zip(paths, SAMPLES[kind], strict=True):
        path.write_bytes(data)
    assert list(read_pairs(ParallelFiles(*paths)))
    for _ in range(ROUNDS):
        paths[-1].write_bytes(damaged(SAMPLES[kind][-1], generator))
        try:
            pairs = list(read_pairs(ParallelFiles(*paths, encoding=generator.choice([None, None, None, "gbk"]))))
        except NcodeError as error:
            assert "\n" not in str(error)
            continue
        learnt = Preprocessor.from_bytes(
            Preprocessor.learn([(pair.source, pair.target) for pair in pairs], tokenized=False).to_bytes()
        )
        for pair in pairs:
            segment = learnt.segmenter("source").whole(pair.source)
            words = learnt.model_words("target")(pair.target)
            assert all(words) and "\n" not in learnt.writer().write(segment, words, {}, lambda _: [])
