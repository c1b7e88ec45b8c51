"""Translating loads nothing of training, not even through the late imports that the layers allow."""

import subprocess
import sys
from pathlib import Path

import pytest

FORMATS = Path(__file__).parent / "formats"
PROGRAMS = {
    "command": "from ncode.cli.main import run; assert run(['translate', model, source]) == 0",
    "library": "import ncode; assert list(ncode.load(model).translate_all(['I see.', *ncode.read_inputs(source)]))",
}


@pytest.mark.parametrize("model", ["tuples-1", "grammars-1"])
@pytest.mark.parametrize("program", PROGRAMS)
def test_translating_imports_nothing_of_training(program, model):
    code = f"import sys; _, model, source = sys.argv\n{PROGRAMS[program]}\nprint(*sys.modules)"
    command = [sys.executable, "-c", code, FORMATS / model, FORMATS / "input.conllu"]
    modules = subprocess.check_output(command, encoding="utf-8", timeout=120).splitlines()[-1].split()
    assert "ncode.translation.translator" in modules
    assert not [name for name in modules if name.startswith(("ncode.training", "hiero_compat.training"))]
