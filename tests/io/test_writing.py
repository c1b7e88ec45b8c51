"""A named file is replaced whole, or not at all."""

import ast
import os
import resource
import stat

import pytest
from models import contents, start

from ncode.io.writing import whole_text_file, write_file

#: They write only drafts, caches and scratch files of their own.
OWN_FILES = ("ncode/io/", "ncode/storage/", "ncode/execution/", "ncode/lm/kenlm_binary.py", "ncode/comparison/costs.py")


@pytest.fixture(params=["unnamed draft", "named draft"])
def old(request, tmp_path, monkeypatch):
    if request.param == "named draft":
        monkeypatch.delattr(os, "O_TMPFILE", raising=False)
    (tmp_path / "old").write_text("old\n")
    return tmp_path / "old"


def test_an_error_leaves_the_old_file_and_nothing_else(old):
    for path in (old, old.with_name("new")):
        with pytest.raises(KeyboardInterrupt), whole_text_file(path) as file:
            file.write("new\n" * 10_000)
            raise KeyboardInterrupt
    assert contents(old.parent) == {"old": b"old\n"}


def test_links_and_permissions_stay(old):
    old.chmod(0o640)
    (link := old.with_name("link")).symlink_to(old)
    write_file(link, b"new")
    assert contents(old.parent) == {"old": b"new", "link": b"new"}
    assert link.is_symlink() and stat.S_IMODE(old.stat().st_mode) == 0o640


@pytest.mark.parametrize("name", ["missing/file", "folder/", "."])
def test_an_error_names_the_users_path(old, name):
    with pytest.raises(OSError) as caught:
        write_file(path := f"{old.parent}/{name}", b"new")
    assert caught.value.filename == path and os.listdir(old.parent) == ["old"]


@pytest.mark.parametrize("mishap", ["full disk", "kill", "bad byte"])
def test_a_translation_that_breaks_off_harms_nothing(word_model, tmp_path, mishap):
    (output := tmp_path / "out").write_text("old\n")
    limit = (lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))) if mishap == "full disk" else None
    environment = os.environ | {"PYTHONDONTWRITEBYTECODE": "1"}
    process = start("translate", word_model, "-o", output, preexec_fn=limit, env=environment)
    if mishap == "kill":
        print(("car" * 100 + "\n") * 1000, file=process.stdin, flush=True)  # more than a pipe holds, so it has begun
        process.kill()
    else:
        process.stdin.buffer.write(b"the car\n" * 100 + b"\xff\n" * (mishap == "bad byte"))
    _, err = process.communicate(timeout=60)
    assert process.returncode and contents(tmp_path) == {"out": b"old\n"}
    assert mishap != "full disk" or err.startswith(f"ncode: {output}: file too large")


def test_nothing_else_opens_a_file_to_write(pytestconfig):
    def writes(call):
        name = getattr(call.func, "attr", None)
        modes = [each.value for each in call.args if isinstance(each, ast.Constant)]
        opens = "open" in (name, getattr(call.func, "id", None))
        return name in ("write_text", "write_bytes") or (opens and any(mode in ("w", "wb") for mode in modes))

    root = pytestconfig.rootpath
    found = {
        str(path.relative_to(root))
        for path in [*root.glob("ncode/**/*.py"), *root.glob("hiero_compat/**/*.py")]
        if any(isinstance(node, ast.Call) and writes(node) for node in ast.walk(ast.parse(path.read_bytes())))
    }
    assert [name for name in found if not name.startswith(OWN_FILES)] == [], "use ncode.io.writing"
