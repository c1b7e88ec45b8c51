"""Whatever a model's files hold, even under right checksums, there is a translation or our own error."""

import os
import random
import shutil

import numpy as np
import pytest
import xxhash
from models import edit_manifest, example_words

import ncode
from ncode.cli.main import run
from ncode.execution.cache import Cache
from ncode.storage.manifest import read_manifest
from ncode.storage.stored import Stored

ROUNDS = int(os.environ.get("NCODE_FUZZ_ROUNDS", 100))
ODD_VALUES = [None, True, -1, 0, 1, 2**31 - 1, 1e30, float("nan"), "", "x", [], [[]], {}, {"x": None}]


def altered_array(array, chance):
    array = array.ravel().copy()
    way = chance.randrange(8)
    if way == 0 or not len(array):
        return np.zeros(chance.randrange(3), chance.choice([array.dtype, np.uint8, np.int64, np.float32]))
    if way == 1:
        return array[: chance.choice([-1, len(array) // 2])]
    if way == 2:
        return np.frombuffer(chance.randbytes(array.nbytes), array.dtype)
    if way == 3:
        return np.roll(array, 1)
    odd = [-1, 0, 1, 2**31 - 1, -(2**31), len(array), 255, 4000] + [np.nan, np.inf, -np.inf] * (array.dtype.kind == "f")
    places = [chance.randrange(len(array)) for _ in range(chance.choice([1, 1 + len(array) // 10]))]
    with np.errstate(all="ignore"):
        array[places] = np.array(chance.choices(odd, k=len(places))).astype(array.dtype)
    return array


def alter_part(model, chance):
    manifest = read_manifest(model)
    paths = {part: model / manifest.file_of(part) for part in manifest.parts}
    part, name = chance.choice([(part, name) for part, path in paths.items() for name in Stored(path).load()])
    if chance.random() < 0.15:
        data = bytearray(paths[part].read_bytes())
        data[-chance.randint(1, 60)] = chance.choice(b'0123456789-[]",\xff')  # in the index of arrays
    else:
        arrays = dict(Stored(paths[part]).load())
        original = arrays.pop(name)
        if chance.random() < 0.95:
            arrays[name] = altered_array(original, chance)
        data = Cache(model).store(arrays).path.read_bytes()
    checksum = xxhash.xxh3_64_hexdigest(data)
    (model / f"{part}.{checksum}.arrays").write_bytes(data)
    edit_manifest(model, lambda content: content["parts"].update({part: checksum}))
    return f"{part} {name}"


def alter_manifest(model, chance):
    def edit(content):
        table = chance.choice([content, content["settings"], content["settings"], content["weights"], content["parts"]])
        key = chance.choice(list(table))
        table.pop(key) if chance.random() < 0.2 else table.update({key: chance.choice(ODD_VALUES)})

    edit_manifest(model, edit)
    return "manifest"


@pytest.mark.slow
@pytest.mark.parametrize("system", ["ncode", "syn+split", "hiero+ssc", "samt+all"])
def test_fuzzed_models(cli, example, tmp_path, system):
    model, sources = tmp_path / "model", tmp_path / "sources"
    words = [*example_words(example, dev=False), "--system", system, "-o", tmp_path / "whole"]
    assert run(["train", *map(str, words)]) == 0
    sources.write_text("\n\n".join((example / "test.en.conllu").read_text("utf-8").split("\n\n")[:3]), "utf-8")
    statuses = set()
    for seed in range(ROUNDS):
        chance = random.Random(seed)
        shutil.rmtree(model, ignore_errors=True)
        shutil.copytree(tmp_path / "whole", model)
        what = chance.choice([alter_part] * 5 + [alter_manifest])(model, chance)
        for result in (cli("translate", model, sources, "--nbest", 2), cli("info", model)):
            assert result.status == 0 or result.err.splitlines()[-1].startswith("ncode: "), (seed, what)
            statuses.add(result.status)
    assert statuses >= {0, 1} and ncode.load(tmp_path / "whole").system == system
