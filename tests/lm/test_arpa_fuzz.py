"""A damaged ARPA file gives a model or our own error, on one line. NCODE_FUZZ_ROUNDS makes the search longer."""

import math
import os
import random
from pathlib import Path

from ngrams import numbered_vocabulary

from ncode.errors import NcodeError
from ncode.lm.importing import import_model
from ncode.lm.model import load

ROUNDS = int(os.environ.get("NCODE_FUZZ_ROUNDS", "100"))
SPLINTERS = [b"", b"\n", b"\t", b" ", b"\0", b"\xff", b"\\", b"-", b"e99", b"inf", b"nan", b"w3", b"<s>", b"iARPA\n"]


def test_damaged_files(tmp_path):
    generator, whole = random.Random(1), (Path(__file__).parent / "data" / "small.arpa").read_bytes()
    for _ in range(ROUNDS):
        start = generator.choice([0, generator.randrange(80), *generator.sample(range(len(whole)), 4)])
        rest = whole[start + generator.choice([0, 1, 5, 5000]) :]
        (tmp_path / "lm").write_bytes(whole[:start] + generator.choice(SPLINTERS) + rest)
        try:
            assert math.isfinite(load(import_model(tmp_path / "lm", numbered_vocabulary(20))).score([3, 4, 5]))
        except NcodeError as error:
            assert "\n" not in str(error)
