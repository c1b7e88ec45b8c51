"""The benchmark's arithmetic and plumbing. Nothing here depends on how long anything takes."""

# ruff: noqa: E402

import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import pytest

ROOT = Path(__file__).parents[1]
sys.path.append(str(ROOT))  # last, so that an installed ncode stays the one under test

from benchmarks.speed.curves import Point, speed_at_equal_bleu, speed_at_higher_bleu, sweep, unmatched
from benchmarks.speed.plot import draw
from benchmarks.speed.programs import Decoder

PEER = [Point(None, 30.0, [100], 1), Point(100, 29.9, [300], 1), Point(10, 27.0, [5000], 1)]
OURS = [Point(None, 32.0, [400], 1), Point(4, 30.0, [1500, 9000, 1400], 1), Point(1, 28.0, [4000], 1)]


def test_ratios_give_the_peer_its_fastest_setting_of_nearly_equal_quality():
    assert speed_at_equal_bleu(OURS, PEER) == 5
    assert speed_at_equal_bleu(PEER, OURS) is None
    assert [speed_at_higher_bleu(OURS, point) for point in PEER] == [4, 5, 0.8]
    assert unmatched(OURS, PEER) == PEER[2:]


def test_the_drawing_has_every_point():
    drawing = ElementTree.fromstring(draw({"a <b>": {"ours": OURS, "peer": PEER}, "c": {"ours": OURS[:1]}}))
    assert len(drawing.findall(".//{*}circle")) == 7


def test_a_sweep_scores_the_first_copy_and_notices_lost_lines(tmp_path):
    text = tmp_path / "text"
    text.write_text("a b c d e\nf g h i\n")
    head = "import sys; sys.stdout.writelines(sys.stdin.readlines()[: int(sys.argv[2])])"
    copier = Decoder("copier", [sys.executable, "-S", "-c", head], "--lines", (9,), [text], [text], 5)
    curve = sweep([copier], 5, 1, tmp_path)["copier"]
    assert [(point.beam, round(point.bleu)) for point in curve] == [(None, 100), (9, 100)]
    with pytest.raises(SystemExit, match="5 lines instead of 7"):
        sweep([copier], 7, 1, tmp_path)


def test_a_missing_corpus_is_named(tmp_path):
    command = [sys.executable, "-m", "benchmarks.speed", tmp_path, tmp_path, "--pairs", "none.a-b"]
    result = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    assert result.returncode == 1 and result.stderr.startswith("none.a-b: there is no")
