"""A model goes with its last reference, and survives a `fork`."""

import gc
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import ncode

MODELS = sorted(path.parent for path in Path(__file__).parents[1].glob("formats/*/manifest.json"))
TEXTS = ["Open the <b>_File</b> %s now. It is not unfinishable, Zyxes.", "I want the gnu.", "a, b " * 80]
pytestmark = pytest.mark.filterwarnings("ignore:the model was trained with tags")


def use(folder):
    model = ncode.learn(folder, [("the gnu", "le gnou")])
    results = [model.translate(text, nbest=3, glossary={"file": "dossier"}) for text in TEXTS]
    for result in [*results, *model.translate_all(TEXTS), *model.translate_all(iter(TEXTS), threads=2)]:
        assert result.units and result.confidence >= 0 and result.warnings is not None


@pytest.mark.skipif(sys.platform != "linux", reason="it reads /proc")
@pytest.mark.parametrize("model", MODELS, ids=lambda path: path.name)
def test_a_model_is_freed_without_the_cycle_collector(model, tmp_path):
    use(shutil.copytree(model, tmp_path / "first"))  # imports make cycles
    gc.collect()
    gc.disable()
    try:
        use(folder := shutil.copytree(model, tmp_path / "second"))
        assert str(folder) not in Path("/proc/self/maps").read_text()
        gc.set_debug(gc.DEBUG_SAVEALL)
        gc.collect()
        assert {type(each) for each in gc.garbage if type(each).__module__.startswith(("ncode", "hiero"))} == set()
    finally:
        gc.set_debug(0)
        gc.garbage.clear()
        gc.enable()


#: Another thread stops in the middle of a step that holds a lock, and goes on only once the fork has begun.
FORKING = """
import os, signal, sys, threading, ncode
model, step = ncode.load(sys.argv[1]), sys.argv[2]
inside, forking = threading.Event(), threading.Event()

def pause(frame, event, _):
    if event == "call" and frame.f_back and step in (frame.f_code.co_name, frame.f_back.f_code.co_name):
        sys.setprofile(None)
        inside.set()
        forking.wait()

def work():
    assert ncode.read_inputs  # which is imported late
    return model.translate("I want the gnu. " + "a, b " * 80, nbest=2).confidence

threading.Thread(target=lambda: (sys.setprofile(pause), work())).start()
assert inside.wait(30)
os.register_at_fork(before=forking.set)
if not os.fork():
    signal.alarm(20)
    work()
    os._exit(0)
sys.exit(os.waitstatus_to_exitcode(os.wait()[1]))
"""


@pytest.mark.skipif(not hasattr(os, "fork"), reason="there is no fork")
@pytest.mark.parametrize("step", ["__get__", "<module>", "_open"])
def test_a_child_can_translate_whatever_another_thread_was_doing(step):
    model = next(path for path in MODELS if path.name == "tuples-2")
    result = subprocess.run([sys.executable, "-c", FORKING, model, step], capture_output=True, timeout=120)
    assert result.returncode == 0, result.stderr


def test_only_the_lock_free_cached_property_is_used(pytestconfig):
    paths = [*pytestconfig.rootpath.glob("ncode/**/*.py"), *pytestconfig.rootpath.glob("hiero_compat/**/*.py")]
    assert [path.name for path in paths if re.search(r"functools.*cached_property", path.read_text())] == ["lazy.py"]
