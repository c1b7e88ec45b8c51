import importlib
import os
import resource
import sys
import threading
import time
from collections import Counter
from dataclasses import dataclass

import numpy as np
import pytest

from ncode.corpus.table import Table
from ncode.execution import counting, fingerprint
from ncode.execution.lazy_arrays import opened
from ncode.execution.runner import Runner
from ncode.execution.tasks import GROWTH, LocalExecutor
from ncode.storage.array_file import map_views

RUNNING = Counter()


@dataclass(frozen=True)
class Factor:
    value: int


def scale(shard, factor):
    return {"x": shard["x"] * factor.value}


def total(shards, path=None):
    return {"x": np.array([sum(shard["x"].sum() for shard in shards) + (path.stat().st_size if path else 0)])}


def overlap(shard):
    RUNNING[threading.get_ident()] = 1
    time.sleep(0.05)
    seen = RUNNING.total()
    RUNNING[threading.get_ident()] = 0
    return {"seen": np.array([seen])}


def random_table(seed):
    random = np.random.default_rng(seed)
    return Table(random.integers(0, 9, (300, 3)).astype(np.int32), random.random((300, 2)))


def numbers(path):
    for word in path.read_text().split():
        yield {"x": np.array([int(word)])}


def test_arrays_keep_their_types_and_shapes(tmp_path):
    arrays = {kind: np.arange(6).astype(kind).reshape(2, 3) for kind in ("?", "i1", "u2", "i4", "u8", "f4", "f8")}
    arrays |= {"empty": np.zeros((0, 2), np.int32), "strided": np.arange(10)[::3], "scalar": np.array(7)}
    stored = Runner(tmp_path).store(arrays)
    views = map_views(stored.path)
    for name, array in arrays.items():
        np.testing.assert_array_equal(stored.load()[name], array, strict=True)
        assert views[name].tolist() == array.ravel().tolist()


def test_only_what_a_change_affects_runs_again(tmp_path):
    def pipeline(values, factor):
        runner = Runner(tmp_path)
        shards = [runner.store({"x": np.array([value])}) for value in values]
        result = runner.run("total", total, runner.map("scale", scale, shards, Factor(factor)))
        return result.load()["x"][0], runner.costs["scale"].tasks_run, runner.costs["total"].tasks_run

    assert pipeline([1, 2, 3], 2) == (12, 3, 1)
    assert pipeline([1, 2, 3], 2) == (12, 0, 0)
    assert pipeline([1, 2, 4], 2) == (14, 1, 1)
    assert pipeline([2, 4, 6], 1) == (12, 3, 0)  # other arguments, but the same inputs for the total


def test_a_file_counts_by_its_contents(tmp_path):
    path = tmp_path / "file"
    for text in ("1", "1 2", "1"):
        runner = Runner(tmp_path / "cache")
        path.write_text(text)
        assert runner.run("total", total, [], path).load()["x"][0] == len(text)
        assert [shard.load()["x"][0] for shard in runner.stream("read", numbers, path)] == list(map(int, text.split()))
    assert runner.costs["total"].tasks_cached == runner.costs["read"].tasks_cached == 1


def test_what_one_run_needs_twice_is_not_reported_as_cached(tmp_path):
    runner, path = Runner(tmp_path / "cache"), tmp_path / "file"
    path.write_text("1 2")
    for _ in range(2):
        runner.run("total", total, [], path)
        runner.stream("read", numbers, path)
    assert [(cost.tasks_run, cost.tasks_cached) for cost in runner.costs.values()] == [(1, 0), (1, 0)]


@pytest.mark.parametrize("harm", [lambda path: path.write_bytes(b"\0" * 100), lambda path: path.unlink()])
def test_a_damaged_result_is_made_again(tmp_path, harm):
    runner = Runner(tmp_path)
    harm(runner.run("total", total, []).path)
    assert runner.run("total", total, []).load()["x"][0] == 0


def test_a_stage_is_known_by_the_code_that_it_imports_and_no_other(tmp_path, monkeypatch):
    (package := tmp_path / "rooms").mkdir()
    (package / "stage.py").write_text("def run():\n    from rooms import used\n")
    (package / "used.py").write_text("import rooms.deep\n")
    monkeypatch.syspath_prepend(tmp_path)
    stage = importlib.import_module("rooms.stage").run

    def after_writing(name, text):
        (package / name).write_text(text)
        fingerprint._code_checksum.cache_clear()
        return fingerprint.fingerprint(stage)

    first = after_writing("deep.py", "X = 1")
    assert after_writing("unused.py", "X = 2") == first != after_writing("deep.py", "X = 2")
    del sys.modules["rooms"], sys.modules["rooms.stage"]


def test_a_closure_is_refused_since_its_state_cannot_be_hashed(tmp_path):
    with pytest.raises(TypeError, match="module-level"):
        Runner(tmp_path).run("stage", lambda: {})


def test_counts_add_up_and_equal_keys_share_a_partition(tmp_path, monkeypatch):
    monkeypatch.setattr(counting, "PARTITION_BYTES", 50_000)
    partitions = Runner(tmp_path).count("count", random_table, range(6))
    expected, found = {}, {}
    for table in map(random_table, range(6)):
        for key, values in zip(map(tuple, table.keys.tolist()), table.values, strict=True):
            expected[key] = expected.get(key, 0) + values
    for number, partition in enumerate(partitions):
        table = Table.from_arrays(partition.load())
        assert (counting.partition_of(table.keys, len(partitions)) == number).all()
        found |= dict(zip(map(tuple, table.keys.tolist()), table.values, strict=True))
    assert len(partitions) > 1 and found.keys() == expected.keys()
    assert all(np.allclose(found[key], expected[key]) for key in expected)


def test_counts_are_the_same_to_the_bit_with_any_memory_and_threads(tmp_path):
    runners = [Runner(tmp_path / "a", memory=1), Runner(tmp_path / "b", LocalExecutor(3, 1 << 30))]
    small, large = ([s.checksum for s in r.count("count", random_table, range(6), partitions=3)] for r in runners)
    assert small == large


@pytest.mark.parametrize(("room_for", "expected"), [(0, 1), (1, 1), (2, 2), (9, 3)])
def test_no_more_tasks_run_at_once_than_fit_the_memory(tmp_path, room_for, expected):
    shards = [Runner(tmp_path).store({"x": np.full(100, number)}) for number in range(6)]
    runner = Runner(tmp_path, LocalExecutor(3, room_for * GROWTH * shards[0].size))
    branches = runner.together(*(lambda half=half: runner.map("x", overlap, shards[half::2]) for half in (0, 1)))
    assert max(result.load()["seen"][0] for branch in branches for result in branch) == expected


def test_a_count_may_have_more_shards_than_files_may_be_open(tmp_path):
    limits = resource.getrlimit(resource.RLIMIT_NOFILE)
    resource.setrlimit(resource.RLIMIT_NOFILE, (len(os.listdir("/dev/fd")) + 50, limits[1]))
    try:
        (counts,) = Runner(tmp_path).count("count", random_table, range(100))
    finally:
        resource.setrlimit(resource.RLIMIT_NOFILE, limits)
    assert counts.load()["values"].sum() == pytest.approx(sum(random_table(seed).values.sum() for seed in range(100)))


def test_a_pass_over_a_list_of_shards_keeps_none_of_them_open(tmp_path):
    shards = opened([Runner(tmp_path).store({"x": np.array([number])}) for number in range(20)])
    before = len(os.listdir("/dev/fd"))
    assert total(shards)["x"][0] == 190 and len(os.listdir("/dev/fd")) <= before
