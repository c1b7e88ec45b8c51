"""Real servers, each a process of its own on a free port of loopback."""

import contextlib
import http.client
import json
import shutil
import subprocess
import sys
from types import SimpleNamespace

import pytest

import ncode


class Server:
    def __init__(self, *words):
        command = [sys.executable, "-m", "ncode", "serve", *map(str, words), "--port", "0"]
        self.process, self.greeting = subprocess.Popen(command, stderr=subprocess.PIPE, encoding="utf-8"), ""
        for line in self.process.stderr:
            self.greeting += line
            if line.startswith("serving on "):
                self.url = line.split()[-1]
                self.port = int(self.url.rpartition(":")[2])
                return
        pytest.fail(self.greeting)

    def connect(self):
        return http.client.HTTPConnection("127.0.0.1", self.port, timeout=120)

    def ask(self, route, body=None, headers=None, method=None):
        """A dictionary is sent as JSON."""
        if isinstance(body, dict):
            body, headers = json.dumps(body).encode(), {"Content-Type": "application/json", **(headers or {})}
        with contextlib.closing(self.connect()) as connection:
            connection.request(method or ("GET" if body is None else "POST"), route, body, headers or {})
            response = connection.getresponse()
            text = response.read().decode()
        content = json.loads(text) if response.headers["Content-Type"] == "application/json" else text
        return SimpleNamespace(status=response.status, headers=response.headers, content=content)

    def translate(self, q, **more):
        return self.ask("/translate", {"q": q, "source": "en", "target": "fr", **more})

    def stop(self):
        """What it wrote after its greeting."""
        self.process.terminate()
        try:
            return self.process.communicate(timeout=60)[1]
        finally:
            self.process.kill()


@pytest.fixture(scope="session")
def folders(made_once, example):
    """`en-fr` names its languages, and `fr-en` does not."""
    pytest.importorskip("uvicorn", reason="the extra `server` is not installed")

    def make(folder):
        english, french, untuned = example / "train.en", example / "train.fr", {"training.set_aside": 0}
        named = {"text.source_lang": "en", "text.target_lang": "fr", **untuned}
        ncode.train(english, french, output=folder / "en-fr", settings=named)
        ncode.train(french, english, output=folder / "fr-en", settings=untuned)

    return made_once("server", make)


@pytest.fixture(scope="session")
def model(folders):
    return ncode.load(folders / "en-fr")


@pytest.fixture(scope="session")
def server(folders):
    """Both directions, with the defaults. Whatever the tests sent it, it must have had nothing to complain of."""
    server = Server(folders / "en-fr", f"fr:en-GB={folders / 'fr-en'}")
    yield server
    assert server.stop() == ""


@pytest.fixture
def own_model(folders, tmp_path):
    """A folder that the test may change."""
    return shutil.copytree(folders / "en-fr", tmp_path / "model")


@pytest.fixture
def serve(folders):
    started = []

    def start(*words):
        started.append(Server(*words))
        return started[-1]

    yield start
    for server in started:
        if server.process.returncode is None:
            server.stop()
