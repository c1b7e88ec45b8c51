"""The promises of faithful output, under networks whose weights ask for the worst translation."""

import random
import re

import pytest

import ncode
from ncode.neural.features import WEIGHTS

pytest.importorskip("torch", reason="the extra `neural` is not installed")

THINGS = {"file": "fichier", "folder": "dossier", "link": "lien", "disk": "disque", "user": "compte"}
STATES = {"open": "ouvert", "empty": "vide", "locked": "fermé", "ready": "prêt"}
SPANS = ("%s", "%d", "{name}", "--force", "42", "/etc/passwd")
FRAMES = (
    ("the {} {} is {}", "le {} {} est {}"),
    ("the {} {} is not {}", "le {} {} n'est pas {}"),
    ("the {} {} is {}", "ce {} {} reste {}"),
    ("the {} ({}) is {}", "le {} ({}) est {}"),
)


@pytest.fixture(scope="module")
def model(tmp_path_factory):
    folder, chance, pairs = tmp_path_factory.mktemp("faithful"), random.Random(1), []
    for _ in range(300):
        thing, span, state, (source, target) = map(chance.choice, (list(THINGS), SPANS, list(STATES), FRAMES))
        pairs.append((source.format(thing, span, state), target.format(THINGS[thing], span, STATES[state])))
    for name, lines in zip(("source", "target"), zip(*pairs, strict=True), strict=True):
        (folder / name).write_text("\n".join(lines) + "\n")
    settings = {"neural.width": 16, "neural.epochs": 2, "tuning.rounds": 0}
    sides = folder / "source", folder / "target"
    return ncode.train(*sides, output=folder / "model", system="ncode+neural", settings=settings).path


@pytest.mark.parametrize("weight", [0.3, -0.3])
def test_every_entry_of_a_list_keeps_what_must_be_kept(model, weight):
    loaded = ncode.load(model, settings={f"weights.{name}": weight for name in WEIGHTS})
    entries = loaded.translate("the file %5.2f (--dry-run %s) is not <b>open</b> 17", nbest=30).alternatives
    assert len(entries) > 1
    for entry in entries:
        assert re.findall(r"%5\.2f|%s", entry.text) == ["%5.2f", "%s"]
        assert re.search(r"\([^()]*--dry-run[^()]*\)", entry.text) and re.search(r"<b>.*ouvert.*</b>", entry.text)
        assert "17" in entry.text and re.search(r"pas|n'", entry.text)


def test_the_networks_read_a_copied_span_as_its_symbol(model):
    loaded = ncode.load(model)
    first, second = (loaded.translate(f"the file {span} is open").features for span in ("%s", "%-08.3lld"))
    assert [first[name] for name in WEIGHTS] == [second[name] for name in WEIGHTS]
