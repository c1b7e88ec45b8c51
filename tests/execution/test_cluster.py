"""A real scheduler and real worker processes, all started here and on loopback."""

import contextlib
import json
import os
import shutil
import socket
import subprocess
import sys
import time
from random import Random

import pytest
from grammars import random_pair, random_tree, train, write_lines
from models import contents, example_words, is_refusal

import ncode
from ncode.execution.cluster import open_cluster
from ncode.execution.progress import Progress
from ncode.settings.sections import RunSettings

distributed = pytest.importorskip("distributed", reason="the extra `cluster` is not installed")
psutil = pytest.importorskip("psutil")
pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("word_system")]

LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
SMALL = ["--set", "training.shard_pairs=250", "--set", "tuning.rounds=2", "--set", "tuning.nbest=20"]
# The worker kills itself when its fourth task has written a result that the cache does not know yet.
DOOMED = """
import itertools, os, signal
from ncode.execution.cache import Cache

remember, calls = Cache.remember, itertools.count(1)
Cache.remember = lambda *arguments: os.kill(os.getpid(), signal.SIGKILL) if next(calls) == 4 else remember(*arguments)
"""


class Processes(contextlib.ExitStack):
    def __init__(self, folder, environment=None):
        super().__init__()
        self.folder, self.environment = folder, os.environ | (environment or {})

    def dask(self, *words):
        command = [sys.executable, "-m", "dask", *map(str, words), *LOOPBACK]
        process = self.enter_context(
            subprocess.Popen(command, cwd=self.folder, env=self.environment, stderr=subprocess.DEVNULL)
        )
        self.callback(process.kill)
        return process

    def scheduler(self, *words):
        file = self.folder / "scheduler.json"
        process = self.dask("scheduler", "--port", 0, "--scheduler-file", file, *words)
        for _ in range(1200):
            with contextlib.suppress(OSError, ValueError):
                return json.loads(file.read_text())["address"]
            assert process.poll() is None
            time.sleep(0.1)
        pytest.fail("the scheduler did not start")

    def worker(self, address, *words):
        return self.dask("worker", address, "--no-nanny", "--nthreads", 1, "--local-directory", self.folder, *words)


@pytest.fixture(autouse=True)
def patience(monkeypatch):
    """A busy machine must not look like a missing scheduler."""
    monkeypatch.setattr("ncode.execution.cluster.CONNECT_SECONDS", 60)


@pytest.fixture(scope="module")
def cluster(word_system, tmp_path_factory):
    with Processes(tmp_path_factory.mktemp("dask")) as processes:
        processes.address = processes.scheduler()
        processes.worker(processes.address)
        yield processes


@pytest.mark.parametrize("system", ["ncode", "hiero"])
def test_the_model_is_the_same_on_a_cluster_that_loses_a_worker(cli, cluster, example, tmp_path, system):
    (doomed := tmp_path / "doomed.py").write_text(DOOMED)
    worker = cluster.worker(cluster.address, "--preload", doomed)
    words = ["train", *example_words(example), "--system", system, *SMALL]
    assert cli(*words, "-o", tmp_path / "alone", "--set", "run.threads=1").status == 0
    with distributed.Client(cluster.address) as client:
        client.wait_for_workers(2, timeout=120)
    result = cli(*words, "-o", tmp_path / "cluster", "--scheduler", cluster.address)
    assert result.status == 0, result.err
    assert worker.wait(timeout=10) == -9
    cli(*words, "-o", tmp_path / "threads", "--set", "run.threads=3", "--set", "run.memory=0.01")
    assert contents(tmp_path / "cluster") == contents(tmp_path / "alone") == contents(tmp_path / "threads")

    words = ["translate", tmp_path / "alone", example / "dev.en", "--format", "moses", "--beam", 9]
    here = cli(*words)
    assert cli(*words, "--scheduler", cluster.address) == here and here.out.count("\n") == 60


def test_the_library_translates_on_a_cluster(cluster, word_model, example):
    lines = (example / "train.en").read_text("utf-8").splitlines()
    here, there = (ncode.load(word_model, settings={"run.scheduler": address}) for address in ("", cluster.address))
    assert [(t.text, t.alignment) for t in there.translate_all(lines)] == [
        (t.text, t.alignment) for t in here.translate_all(lines)
    ]


def test_workers_need_not_see_the_file_of_input_trees(cli, cluster, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    random = Random(4)
    pairs = [random_pair(random) for _ in range(60)]
    train(tmp_path, pairs, "hiero+ssc", {"source": [random_tree(random, source) for source, _, _ in pairs]})
    for name, lines in {"in": [p[0] for p in pairs[:9]], "ref": [p[1] for p in pairs[:9]]}.items():
        write_lines(tmp_path / name, map(" ".join, lines))
    write_lines(tmp_path / "trees", [random_tree(random, source) for source, _, _ in pairs[:9]])
    trees, there = ["--set", "trees.input=trees"], ["--scheduler", cluster.address]
    shutil.copytree("model", "other")
    for model, where in (("model", []), ("other", there)):
        result = cli("tune", model, "in", "ref", "--set", "tuning.rounds=2", *trees, *where)
        assert result.status == 0, result.err
    assert contents(tmp_path / "model") == contents(tmp_path / "other")
    words = ["translate", "model", "in", "--format", "moses"]
    assert cli(*words, *trees, *there).out == cli(*words, *trees).out != cli(*words).out


def test_workers_that_do_not_see_the_files_are_refused(cluster, tmp_path):
    with (
        open_cluster(RunSettings(scheduler=cluster.address), Progress()) as joined,
        pytest.raises(ncode.NcodeError, match=r"cannot see .*storage"),
    ):
        joined.check_workers(tmp_path / "missing")


def test_workers_that_we_start_listen_on_loopback_and_end_with_us():
    me = psutil.Process()
    others = set(me.children(recursive=True))
    with open_cluster(RunSettings(workers=2), Progress()) as started:
        processes = [me, *set(me.children(recursive=True)) - others]
        listening = {c.laddr.ip for p in processes for c in p.net_connections() if c.status == psutil.CONN_LISTEN}
        (worker,) = started.execute([os.getpid])
        assert listening == {"127.0.0.1"} and started.threads == 2 and worker != me.pid
    assert not psutil.pid_exists(worker)


def test_an_unreachable_scheduler_is_refused(cli, example, tmp_path, monkeypatch):
    monkeypatch.setattr("ncode.execution.cluster.CONNECT_SECONDS", 1)
    words = ["train", *example_words(example), "--system", "words", "-o", tmp_path / "model", "--scheduler"]
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{ours.getsockname()[1]}"
        assert is_refusal(cli(*words, address), 1, "no Dask scheduler answered", address)
        ours.listen()  # now it accepts, but never speaks
        assert is_refusal(cli(*words, address), 1, "no Dask scheduler answered")
        assert is_refusal(cli(*words, address.replace("tcp", "pigeon")), 2, "tcp://HOST:PORT")
    assert not list(tmp_path.iterdir())


def test_dasks_tls_settings_apply(cli, word_model, example, tmp_path):
    import dask

    pem = str(tmp_path / "all.pem")
    request = "openssl req -x509 -newkey rsa:2048 -nodes -days 2 -subj /CN=test -keyout - -out -"
    (tmp_path / "all.pem").write_bytes(subprocess.run(request.split(), capture_output=True, check=True).stdout)
    words, flags = ["translate", word_model, example / "test.en"], ["--tls-ca-file", pem, "--tls-cert", pem]
    with Processes(tmp_path) as processes:
        address = processes.scheduler("--protocol", "tls", *flags)
        processes.worker(address, "--protocol", "tls", *flags)
        assert address.startswith("tls://") and is_refusal(cli(*words, "--scheduler", address), 2, "TLS")
        with dask.config.set({"distributed.comm.tls.ca-file": pem, "distributed.comm.tls.client.cert": pem}):
            assert cli(*words, "--scheduler", address).out == cli(*words).out != ""
