"""Progress and summaries on standard error: bars on a terminal, plain lines elsewhere."""

from __future__ import annotations

import contextlib
import sys
import threading
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING

from ncode.cli.options import tell
from ncode.execution.progress import Progress

if TYPE_CHECKING:
    import rich.progress

    from ncode.training.pipeline import Summary


class Lines(Progress):
    """Names each stage once, as it starts."""

    def __init__(self) -> None:
        self._started: set[str] = set()
        self._lock = threading.Lock()

    def advance(self, stage: str, done: int, total: int | None) -> None:
        with self._lock:
            if stage not in self._started:
                self._started.add(stage)
                tell(f"{stage} ...")

    def note(self, message: str) -> None:
        with self._lock:
            tell(message)

    def warn(self, message: str) -> None:
        self.note(f"ncode: warning: {message}")


class Bars(Lines):
    """A bar for each stage that is running."""

    def __init__(self, bars: rich.progress.Progress) -> None:
        super().__init__()
        self._bars = bars
        self._running: dict[str, rich.progress.TaskID] = {}

    def advance(self, stage: str, done: int, total: int | None) -> None:
        with self._lock:
            if stage not in self._running:
                self._running[stage] = self._bars.add_task(stage, total=None)
            self._bars.update(self._running[stage], completed=done, total=None if total == 1 else total)
            if done == total:
                self._bars.remove_task(self._running.pop(stage))

    def note(self, message: str) -> None:
        self._bars.console.print(message, markup=False, emoji=False, highlight=False, soft_wrap=True)


@contextlib.contextmanager
def showing_progress() -> Iterator[Progress]:
    if not sys.stderr.isatty():
        yield Lines()
        return
    from rich import progress
    from rich.console import Console

    name = progress.TextColumn("{task.description}", markup=False)
    columns = (name, progress.BarColumn(), progress.MofNCompleteColumn(), progress.TimeElapsedColumn())
    with progress.Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False) as bars:
        yield Bars(bars)


def table(rows: Iterable[tuple[str, object]]) -> str:
    listed = [(name, f"{value:,}" if type(value) is int else str(value)) for name, value in rows]
    width = max((len(name) for name, _ in listed), default=0)
    return "\n".join(f"  {name:<{width}}  {value}".rstrip() for name, value in listed)


def tell_summary(title: str, summary: Summary) -> None:
    costs = [
        (stage, f"{cost.seconds:7.1f}" + (f"  ({cost.tasks_cached} tasks were in the cache)" * (cost.tasks_cached > 0)))
        for stage, cost in summary.costs.items()
    ]
    total = ("in all", f"{sum(cost.seconds for cost in summary.costs.values()):7.1f}")
    tell(f"\nCPU seconds\n{table([*costs, total])}\n\n{title}\n{table(summary.facts.items())}")
