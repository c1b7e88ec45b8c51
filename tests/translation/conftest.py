"""Models of the example corpus as plain text."""

import shutil

import pytest

import ncode


@pytest.fixture(scope="session")
def plain(made_once, example):
    """`plain(system)` is the folder of a tuned model. Only read it."""

    def folder_of(system="ncode"):
        files = example / "train.en", example / "train.fr"
        options = {"system": system, "dev": example / "dev.en", "dev_ref": example / "dev.fr"}
        options["settings"] = {"tuning.rounds": 1}
        return made_once(f"plain-{system}", lambda at: ncode.train(*files, output=at / "model", **options)) / "model"

    return folder_of


@pytest.fixture(scope="session")
def raw_model(plain):
    return ncode.load(plain())


@pytest.fixture(scope="session", params=["ncode", "hiero"])
def any_model(request, plain):
    return ncode.load(plain(request.param))


@pytest.fixture
def own_model(plain, tmp_path):
    """A folder that the test may change."""
    return shutil.copytree(plain(), tmp_path / "model")
