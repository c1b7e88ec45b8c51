"""What a training would have cost alone, although stages that it shares with others come from the cache."""

from __future__ import annotations

import contextlib
from pathlib import Path

from ncode.execution.runner import Runner

TIMING_LOG = "seconds.log"


class TimingRunner(Runner):
    """Works like `runner`, for one training. A log in the cache holds the CPU seconds that each task once took."""

    def __init__(self, runner: Runner) -> None:
        super().__init__(runner.cache.folder, runner.executor, runner.progress, runner.memory)
        self._log = runner.cache.folder / TIMING_LOG
        self._earlier = _read_log(self._log)
        self._reused: set[str] = set()

    @property
    def seconds(self) -> float:
        spent = sum(cost.seconds for cost in self.costs.values())
        return spent + sum(self._earlier.get(key, 0) for key in self._reused - self._computed)

    def _charge_task(self, name: str, key: str, seconds: float | None) -> None:
        super()._charge_task(name, key, seconds)
        if seconds is None:
            self._reused.add(key)
            return
        with self._log.open("a", encoding="ascii") as file:
            file.write(f"{key} {seconds:.4f}\n")


def _read_log(path: Path) -> dict[str, float]:
    entries = {}
    for line in path.read_text("ascii", errors="replace").splitlines() if path.exists() else ():
        with contextlib.suppress(ValueError):  # cut short by a kill or a full disk
            key, seconds = line.split()
            entries[key] = float(seconds)
    return entries
