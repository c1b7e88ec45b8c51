"""What the releases offered must still be there. `formats/surface-*.json` hold what `surface.py` newly found in each.

Never make those files anew: a later release gets one of its own.
"""

import json
from pathlib import Path

import pytest
import surface

FORMATS = Path(__file__).parent / "formats"
RELEASES = [json.loads(file.read_bytes()) for file in sorted(FORMATS.glob("surface-*.json"))]
RELEASED = {part: [line for release in RELEASES for line in release[part]] for part in RELEASES[0]}


def breaks(released, current):
    """What no longer holds, and what an old call or command newly requires. To require less breaks nothing."""
    released, current = set(released), set(current)
    lost = {line for line in released - current if " requires " not in line}
    needed = {line for line in current - released if " requires " in line}
    return sorted(lost | {line for line in needed if f"{line.partition(' requires ')[0]} exists" in released})


def test_only_a_loss_or_a_new_demand_is_a_break():
    released = ["f exists", "f takes a by name", "f requires a"]
    assert not breaks(released, [*released[:2], "f takes b by name", "g exists", "g requires c"])
    assert breaks(released, ["f exists", "f requires b"]) == ["f requires b", "f takes a by name"]


@pytest.mark.parametrize("part", ["library", "commands", "settings"])
def test_names_and_arguments_stay(part):
    assert not breaks(RELEASED[part], getattr(surface, part)())


def test_each_system_keeps_its_features(example, tmp_path):
    systems = sorted({line.split()[0] for line in RELEASED["features"]})
    assert not breaks(RELEASED["features"], surface.features(systems, example, tmp_path))


def test_output_keeps_its_fields(cli, example, tmp_path):
    assert not breaks(RELEASED["outputs"], surface.outputs(cli, FORMATS, example, tmp_path))
