"""Writes the tiny models of the current format, which may change until it is released.

python tests/formats/write_current.py [tuples] [grammars] [neural] [pretrained]
"""

import os
import sys
import tempfile
from pathlib import Path

import ncode
from ncode.cli.main import run
from ncode.storage.manifest import VERSION

HERE = Path(__file__).resolve().parent
CORPUS = HERE.parents[1] / "examples" / "corpus"
PAIRS = 24
CLASSES = {"classes.source": 8, "classes.target": 8, "classes.order": 3}
SYSTEMS = {
    "tuples": ("ncode", CLASSES),
    "grammars": ("hiero", {"extraction.max_phrase_length": 3}),
    "neural": ("ncode+neural", CLASSES | {"neural.epochs": 2, "neural.width": 16, "neural.beam": 8}),
    "pretrained": ("ncode+pretrained", CLASSES | {"pretrained.epochs": 30, "pretrained.learning_rate": 0.05}),
}


def write(family, scratch):
    model, (system, settings) = HERE / f"{family}-{VERSION}", SYSTEMS[family]
    source, target, glossary = (scratch / name for name in ("train.conllu", "train.fr", "terms.tsv"))
    for path, name, end in ((source, "train.en.conllu", "\n\n"), (target, "train.fr", "\n")):
        path.write_text(end.join((CORPUS / name).read_text("utf-8").split(end)[:PAIRS]) + end, "utf-8")
    glossary.write_text("car\tautomobile\n", "utf-8")
    for old in model.glob("*"):
        old.unlink()
    settings = {"lm.order": 3, "tuning.rounds": 0, **settings}
    if family == "pretrained":
        sys.path.append(str(HERE.parent))
        from tiny_networks import make_network

        (network := scratch / "network").mkdir()
        make_network("marian", CORPUS, network)
        settings["pretrained.model"] = os.path.relpath(network, scratch)
        os.chdir(scratch)  # so that the manifest names no path of this machine
    ncode.train(source, target, output=model, system=system, glossary=glossary, settings=settings)
    ncode.learn(model, [("I want a yellow kite.", "Je veux un cerf-volant jaune.")])
    words = ["translate", model, HERE / "input.conllu", "--format", "jsonl", "-o", model / "expected.jsonl"]
    assert run(list(map(str, words))) == 0


if __name__ == "__main__":
    for name in sys.argv[1:] or SYSTEMS:
        with tempfile.TemporaryDirectory() as folder:
            write(name, Path(folder))
