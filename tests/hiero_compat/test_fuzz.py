"""Arrays with any content give a translation or a clear error."""

import os
from random import Random

import numpy as np
from grammars import random_pair, random_tree, train, write_lines

import ncode
from hiero_compat.family import FAMILY
from ncode.decoder.decoding import decode
from ncode.storage.folder import Folder, refusing_damage

ROUNDS = int(os.environ.get("NCODE_FUZZ_ROUNDS", "150"))


def damaged(view, random):
    array = np.array(view)
    if random.random() < 0.1 or not len(array):
        return memoryview(array[: random.randrange(len(array) + 1)])
    for _ in range(1 + len(array) // random.choice([3, 50, 10_000])):
        if random.random() < 0.7:
            array[random.randrange(len(array))] = random.choice(array)
        else:
            array.view(np.uint8)[random.randrange(array.nbytes)] = random.choice([0, 1, 127, 128, 255])
    return memoryview(array)


def test_fuzzed_arrays(tmp_path):
    random = Random(1)
    pairs = [random_pair(random) for _ in range(12)]
    trees = {side: [random_tree(random, pair[k]) for pair in pairs] for k, side in enumerate(("source", "target"))}
    model = train(tmp_path, pairs, "samt+all", trees, {"constraints.classifier": "both", "search.beam": 10})
    given = write_lines(tmp_path / "input", [random_tree(random, "abczab")])
    sound, outcomes = model._translator, set()
    (plain,) = sound.engine.model.grammar.tables()
    for round_number in range(ROUNDS):
        folder = Folder(model.path, sound.folder.files)
        if round_number % 3 == 0:  # as format 1 has them
            folder.parts["grammar-0"] = {name: memoryview(array) for name, array in plain.items()}
        part = folder.parts[random.choice(["grammar", "grammar-0", "grammar-0", "classifiers"])]
        name = random.choice(sorted(part))
        part[name] = damaged(part[name], random)
        settings = sound.settings.changed({"trees.input": given, "search.history": round_number % 2})
        try:
            with refusing_damage(model.path):
                engine = FAMILY.load(folder, settings, {})
            for each in decode(engine, ncode.Sentence(tuple("abczab")), nbest=5).alternatives:
                outcomes.add(bool(each.units and each.features))
        except ncode.NcodeError:
            outcomes.add(False)
    assert outcomes == {True, False}
