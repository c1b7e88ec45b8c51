import itertools
import time

import numpy as np

from ncode.comparison.costs import TIMING_LOG, TimingRunner
from ncode.execution.runner import Runner


def stage(value):
    return {"value": np.array([value])}


def test_a_shared_stage_counts_once_for_every_training_that_needs_it(tmp_path, monkeypatch):
    monkeypatch.setattr(time, "thread_time", itertools.count(step=1000).__next__)  # so a task takes 1000 seconds
    (tmp_path / TIMING_LOG).write_text("cut-short\n")

    def cost(values):
        runner = TimingRunner(Runner(tmp_path))
        runner.map("stage", stage, values)
        return round(runner.seconds / 1000), runner.costs["stage"].tasks_run

    assert cost([1, 2, 1]) == (2, 2)
    assert cost([2, 2, 3, 4]) == (3, 2)
