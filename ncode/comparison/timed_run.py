"""Translating the test set in a process of its own, so that the time and the memory are one model's alone."""

from __future__ import annotations

import json
import os
import re
import resource
import sys
import time
from pathlib import Path
from typing import Any

from ncode.errors import NcodeError
from ncode.execution.progress import KeptWarnings
from ncode.lattice.formats.inputs import read_inputs
from ncode.translation.batches import BATCH, batches_of
from ncode.translation.translator import Translator


def timed_run(model: Path, settings: dict[str, object], reading: dict[str, Any]) -> dict[str, Any]:
    """`lines`, CPU `seconds`, peak `memory` and `warnings`. `reading` holds the arguments of `read_inputs`."""
    import subprocess

    job = json.dumps([str(model), settings, reading], default=os.fspath)
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}
    child = subprocess.run([sys.executable, "-P", "-m", __name__, job], capture_output=True, env=environment)
    if child.returncode:
        cause = child.stderr.decode(errors="replace").strip().rpartition("\n")[2] or f"status {child.returncode}"
        raise NcodeError(f"translating with {model} failed ({cause}); try `ncode translate` with it")
    found: dict[str, Any] = json.loads(child.stdout.splitlines()[-1])
    if "error" in found:
        raise NcodeError(found["error"])
    return found


def _measure(model: str, settings: dict[str, object], reading: dict[str, Any]) -> dict[str, Any]:
    warnings = KeptWarnings()
    try:
        changes = {"memory.recall": False, **settings}  # the memory would flatter a system
        translator = Translator(Path(model), changes, warnings)
        start = time.process_time()
        batches = batches_of(read_inputs(**reading), BATCH)
        lines = [translation.text for batch in batches for translation in translator.translate_batch(batch)]
    except NcodeError as error:
        return {"error": str(error)}
    seconds = time.process_time() - start
    return {"lines": lines, "seconds": seconds, "memory": _peak_memory(), "warnings": warnings.messages}


def _peak_memory() -> int | None:
    if sys.platform == "linux":  # where getrusage would include the parent's peak
        return 1024 * int(re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text("latin-1"))[0])
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss if sys.platform == "darwin" else None


if __name__ == "__main__":
    print(json.dumps(_measure(*json.loads(sys.argv[1]))))
