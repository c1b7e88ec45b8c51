"""What the tests of all packages share."""

import fcntl
import gc
import os
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest

import ncode
from ncode.cli.main import run

TESTS = Path(__file__).parent


def _fail_if_skipped(report):
    """CI installs everything, so there a skipped test means that something is missing."""
    if os.environ.get("CI") and report.skipped and not hasattr(report, "wasxfail"):
        report.outcome, report.longrepr = "failed", f"skipped in CI: {report.longrepr}"
    return report


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    return _fail_if_skipped((yield))


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report():
    return _fail_if_skipped((yield))


@pytest.fixture(scope="session")
def corpora():
    """The folder of real corpora."""
    if not os.environ.get("NCODE_CORPORA"):
        pytest.skip("NCODE_CORPORA does not name a folder of real corpora")
    return Path(os.environ["NCODE_CORPORA"])


@pytest.fixture(scope="session")
def example():
    """The folder of the small English-French corpus."""
    return TESTS.parent / "examples" / "corpus"


@pytest.fixture
def cli(capsys):
    """Runs `ncode` with these words in this process, and gives its `status`, `out` and `err`."""

    def call(*words):
        capsys.readouterr()
        status = run(list(map(str, words)))
        gc.unfreeze()  # or every model that a command has loaded would keep its files open
        out, err = capsys.readouterr()
        return SimpleNamespace(status=status, out=out, err=err)

    return call


@pytest.fixture(scope="module")
def word_system(tmp_path_factory):
    """Installs the systems of word_family.py, for this process and those that it starts."""
    site = tmp_path_factory.mktemp("site")
    (metadata := site / "word_family-1.dist-info").mkdir()
    (metadata / "METADATA").write_text("Name: word-family\nVersion: 1\n")
    (metadata / "entry_points.txt").write_text("[ncode.systems]\nwords = word_family:FAMILY\n")
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(sys, "path", [*sys.path, str(site)])
        patch.setenv("PYTHONPATH", os.pathsep.join(map(str, [Path(ncode.__file__).parents[1], TESTS, site])))
        yield "words"


@pytest.fixture(scope="module")
def word_model(word_system, example, tmp_path_factory):
    """The folder of an untuned word-by-word model, which trains in an instant. Copy it before changing it."""
    sides = (example / "train.en.conllu", example / "train.fr.conllu")
    output, alignment = tmp_path_factory.mktemp("word") / "model", example / "train.en-fr.align"
    return ncode.train(*sides, output=output, system=word_system, alignment=alignment).path


@pytest.fixture(scope="session")
def made_once(tmp_path_factory):
    """`made_once(name, make)` is a folder that `make(folder)` fills once for all test processes. Only read it."""
    base = tmp_path_factory.getbasetemp()
    base = base.parent if "PYTEST_XDIST_WORKER" in os.environ else base

    def folder_of(name, make):
        folder, done = base / name, base / f"{name}.done"
        with (base / f"{name}.lock").open("w") as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)
            if not done.exists():
                folder.mkdir(exist_ok=True)
                make(folder)
                done.touch()
        return folder

    return folder_of


@pytest.fixture(scope="session")
def stanza_folder(made_once):
    """Tiny Stanza models of English, trained here."""
    pytest.importorskip("stanza", reason="the extra `parse` is not installed")
    from tiny_stanza import train_models

    return made_once("stanza", train_models)
