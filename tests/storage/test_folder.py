import errno
import os
import shutil
from dataclasses import replace

import numpy as np
import pytest
from models import contents, edit_manifest

import ncode
from ncode.storage import folder as folder_module
from ncode.storage.manifest import NAME, read_manifest
from ncode.storage.saving import check_output, update_model


@pytest.fixture
def model(word_model, tmp_path):
    return shutil.copytree(word_model, tmp_path / "moved model é")


def with_new_part(model):
    manifest = read_manifest(model)
    lexicon = {"source": np.array([3], np.int32), "target": np.array([3], np.int32), "counts": np.ones(1)}
    update_model(model, manifest, replace(manifest, weights={"count": 2.0}), {"lexicon": lexicon})


def test_a_model_can_be_moved(model, word_model):
    assert ncode.load(model).translate("the red car").text == ncode.load(word_model).translate("the red car").text
    assert str(word_model.parent).encode() not in b"".join(contents(model).values())


@pytest.mark.parametrize(
    "harm",
    [
        lambda data: data[:-9],
        lambda data: b"",
        lambda data: data + b"x",
        lambda data: data[: len(data) // 2] + b"7" + data[len(data) // 2 :],
        lambda data: data.replace(b"1", b"2", 1) if data[:1] != b"{" else data.replace(b"0.1", b"0.2"),
        None,
    ],
)
def test_any_harm_to_any_file_is_refused(model, harm):
    for name, data in contents(model).items():
        (model / name).write_bytes(harm(data)) if harm else (model / name).unlink()
        with pytest.raises(ncode.InputError, match=r"damaged|changed after training|not a model"):
            ncode.load(model)
        (model / name).write_bytes(data)


def test_a_manifest_survives_windows_line_ends(model):
    (model / NAME).write_bytes((model / NAME).read_bytes().replace(b"\n", b"\r\n"))
    assert ncode.load(model).system == "words"


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (lambda content: content.update(version=99), "format 99.*upgrade ncode"),
        (lambda content: content["settings"].update({"search.new": 1}), "search.new.*upgrade ncode"),
        (lambda content: content.update(family="os"), "'os'; install the package"),
        (lambda content: content["parts"].update({"../x": "0" * 16}), "damaged"),
        (lambda content: content["parts"].pop("lexicon"), "damaged"),
        (lambda content: content["weights"].update(count=float("inf")), "weights.count"),
        (lambda content: content["settings"].update({"run.workers": 2}), "run.workers"),
    ],
)
def test_a_manifest_that_cannot_be_followed_is_refused(model, edit, message):
    edit_manifest(model, edit)
    with pytest.raises(ncode.NcodeError, match=message) as caught:
        ncode.load(model)
    assert not isinstance(caught.value, ncode.UsageError)


def test_a_setting_newer_than_the_model_takes_its_default(model):
    edit_manifest(model, lambda content: content["settings"].pop("mbr.size"))
    assert ncode.load(model).settings["mbr.size"] == 0


def test_replacing_keeps_users_files_and_leaves_none_of_the_old_model(model):
    (model / "notes.txt").write_text("mine")
    opened = ncode.load(model)
    text = opened.translate("the red car").text
    with_new_part(model)
    manifest = read_manifest(model)
    assert set(os.listdir(model)) == {NAME, "notes.txt", *map(manifest.file_of, manifest.parts)}
    assert opened.translate("the red car").text == text != ncode.load(model).translate("the red car").text


@pytest.mark.parametrize("call", ["fsync", "replace"])
def test_a_failure_at_any_step_of_writing_leaves_a_whole_model(word_model, tmp_path, monkeypatch, call):
    real, outcomes = getattr(os, call), set()
    for failing in range(6):
        model, calls = shutil.copytree(word_model, tmp_path / str(failing)), iter(range(99))

        def fail_once(*arguments, calls=calls, failing=failing):
            if next(calls) == failing:
                raise OSError(errno.ENOSPC, "No space left on device")
            return real(*arguments)

        with monkeypatch.context() as patch:
            patch.setattr(os, call, fail_once)
            try:
                with_new_part(model)
            except OSError:
                assert contents(model) == contents(word_model)
        outcomes.add(ncode.load(model).weights["count"])
    assert outcomes == {1.0, 2.0}


def test_a_model_replaced_while_it_is_being_opened_is_opened_anew(model, monkeypatch):
    def replace_first(files):
        monkeypatch.undo()
        with_new_part(model)
        folder_module._verify(files)

    monkeypatch.setattr(folder_module, "_verify", replace_first)
    assert ncode.load(model).weights["count"] == 2.0


def test_an_update_does_not_undo_a_newer_model(model):
    stale = read_manifest(model)
    with_new_part(model)
    with pytest.raises(ncode.InputError, match="replaced in the meantime"):
        update_model(model, stale, stale)


@pytest.mark.parametrize("name", ["thesis.tex", NAME, "words.arrays"])
def test_a_folder_that_is_no_model_is_no_output(tmp_path, name):
    (tmp_path / name).write_text('{"name": "an app"}')
    for output in (tmp_path, tmp_path / name, tmp_path / name / "below"):
        with pytest.raises(ncode.InputError, match="is not a"):
            check_output(output)


def test_a_half_written_or_damaged_model_may_be_replaced(model):
    (model / NAME).write_bytes(b"")
    assert check_output(model) is None
    (model / NAME).unlink()
    assert check_output(model) is None
