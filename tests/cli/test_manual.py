"""The pages on commands and on the library say what the code does."""

import inspect
import re
import runpy
import shlex
from pathlib import Path

import pytest

import ncode
from ncode.settings.config_file import read_config

DOCS = Path(__file__).parents[2] / "docs"


def blocks(page, language):
    return re.findall(f"```{language}\n(.*?)```", (DOCS / page).read_text("utf-8"), re.DOTALL)


@pytest.fixture
def checkout(example, tmp_path, monkeypatch):
    (tmp_path / "examples").symlink_to(example.parent)
    monkeypatch.chdir(tmp_path)
    return tmp_path


def test_every_command_flag_and_setting_is_in_the_reference():
    current = runpy.run_path(str(DOCS / "reference.py"))["page"]()
    assert (DOCS / "commands.md").read_text("utf-8") == current, "run `make docs`"


def test_the_commands_run_as_written(cli, checkout):
    results = [cli(*shlex.split(line)[1:]) for line in blocks("commands.md", "sh")[0].splitlines()]
    assert [result.status for result in results] == [0] * len(results)
    (checkout / "a.toml").write_text(blocks("commands.md", "toml")[0])
    assert read_config("a.toml").keys() <= ncode.load("model").settings.keys()


def test_the_python_examples_run_as_written(checkout, capsys):
    exec("\n".join(blocks("python-api.md", "python")), {})
    assert capsys.readouterr().out.startswith("Je vois la voiture rouge.\n")


def test_every_public_name_member_and_argument_is_documented():
    words = set(re.findall(r"\w+", " ".join(re.findall("`[^`\n]+`", (DOCS / "python-api.md").read_text("utf-8")))))
    names = set(ncode.__all__)
    for kind in (ncode.Model, ncode.Translation, ncode.Unit):
        names |= {name for name in dir(kind) if not name.startswith("_")}
    for function in (ncode.train, ncode.tune, ncode.load, ncode.read_inputs):
        names |= set(inspect.signature(function).parameters)
    assert not names - words
