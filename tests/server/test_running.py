"""Starting, stopping, and what happens under load. Nothing here is timed: each test holds a request open instead."""

import asyncio
import contextvars
import json
import shutil
import socket
import threading
import time

import pytest

import ncode
from ncode.server.application import _Admission
from ncode.server.settings import MOST_ARRIVING, MOST_HEADER_BYTES, MOST_OPEN_REQUESTS, SHORT, ServerSettings
from ncode.server.workers import LONG_THREADS, Workers
from ncode.stopping import Stopped, checkpoint, interruptible, is_abandoned

CAR, CAR_IN_FRENCH = "I see the red car.", "Je vois la voiture rouge."
BODY = json.dumps({"q": CAR, "source": "en", "target": "fr"}).encode()


def held_open(server):
    """A connection whose request the server has begun to read, and which lacks its body."""
    connection = server.connect()
    connection.request("POST", "/translate", headers={"Content-Length": len(BODY), "Expect": "100-continue"})
    assert connection.sock.recv(1, socket.MSG_PEEK)
    return connection


def test_it_listens_on_loopback_and_says_what_it_serves(server, folders):
    lines = [f"en → fr: {folders / 'en-fr'}", f"fr → en-GB: {folders / 'fr-en'}"]
    assert server.greeting.splitlines() == [*lines, f"serving on http://127.0.0.1:{server.port}"]


def test_sigterm_finishes_open_requests(serve, folders):
    server = serve(folders / "en-fr")
    connection, idle = held_open(server), server.connect()
    idle.request("GET", "/health")
    idle.getresponse().read()
    server.process.terminate()
    assert idle.sock.recv(1) == b""  # so the shutdown has begun
    connection.send(BODY)
    assert json.load(connection.getresponse()) == {"translatedText": CAR_IN_FRENCH}
    assert (server.process.communicate(timeout=60)[1], server.process.returncode) == ("", 0)


def test_a_request_has_so_much_time(serve, folders):
    server = serve(folders / "en-fr", "--timeout", 0.05, "--max-characters", 10**7)
    assert held_open(server).getresponse().status == 503
    with socket.create_connection(("127.0.0.1", server.port), 60) as unfinished:
        unfinished.sendall(b"GET / HTTP/1.1\r\n")
        assert unfinished.recv(100).startswith(b"HTTP/1.1 408")
    answer = server.translate(f"{CAR}\n" * 400_000)
    assert answer.status == 503 and "more than 0.05 seconds" in answer.content["error"]
    assert (server.stop(), server.process.returncode) == ("", 0)


def test_work_stops_within_a_long_line(model):
    asked = []
    context = contextvars.Context()
    context.run(is_abandoned.set, lambda: asked.append(True) or len(asked) > 5)
    for line in (f"{CAR} " * 1000, "the car " * 5000):
        with pytest.raises(Stopped):
            context.run(model.translate, line)
        asked.clear()


def test_work_without_checkpoints_can_be_stopped_too():
    def work():
        is_abandoned.set(lambda: True)
        with interruptible(0.01):
            for _ in range(6000):
                time.sleep(0.01)

    with pytest.raises(Stopped):
        contextvars.Context().run(work)


def test_stalled_requests_shut_nobody_out(serve, folders, tmp_path):
    (tmp_path / "keys").write_text("secret")
    server = serve(folders / "en-fr", "--api-key-file", tmp_path / "keys")
    connections = [held_open(server) for _ in range(MOST_ARRIVING)]
    assert server.translate(CAR, api_key="secret").content == {"translatedText": CAR_IN_FRENCH}
    assert connections[0].getresponse().status == 408
    for connection in connections:
        connection.close()
    wrong = server.connect()
    wrong.request("POST", "/translate", headers={"Content-Length": 100, "Authorization": "Bearer wrong"})
    assert wrong.getresponse().status == 403  # with no wait for the body
    assert server.stop() == ""


@pytest.mark.parametrize(
    "start",
    [
        b"GET /",
        b"GET / HTTP/1.1\r\nA: ",
        b"POST /detect HTTP/1.1\r\nHost: localhost\r\nTransfer-Encoding: chunked\r\n\r\n0\r\nA: ",
    ],
)
def test_an_address_headers_and_trailers_have_a_limit(server, start):
    with socket.create_connection(("127.0.0.1", server.port), 60) as connection:
        connection.sendall(start + b"a" * 2 * MOST_HEADER_BYTES)
        assert connection.recv(100).startswith(b"HTTP/1.1 431")
    assert server.ask("/health", headers={"Cookie": "a" * (MOST_HEADER_BYTES - 200)}).status == 200


def test_a_full_server_says_so_and_recovers():
    async def requests(admission):
        release = asyncio.Event()
        waiting = [admission._if_there_is_room(lambda _: release.wait(), None) for _ in range(MOST_OPEN_REQUESTS + 1)]
        *admitted, last = map(asyncio.create_task, waiting)
        await asyncio.wait([last])
        release.set()
        assert all(await asyncio.gather(*admitted)) and last.exception().status_code == 429
        assert await admission._if_there_is_room(lambda _: release.wait(), None)

    asyncio.run(requests(_Admission(ServerSettings(), None)))


def test_long_requests_leave_room_for_short_ones_and_stop_when_given_up():
    started, release, ended = threading.Semaphore(0), threading.Event(), []

    def long():
        started.release()
        release.wait(60)
        with pytest.raises(Stopped):
            checkpoint()
        ended.append(True)

    async def requests(workers):
        waiting = [asyncio.create_task(workers.run(SHORT + 1, long)) for _ in range(2 * LONG_THREADS)]
        for _ in range(LONG_THREADS):
            await asyncio.to_thread(started.acquire)
        assert await workers.run(SHORT, lambda: "short") == "short" and not ended
        for task in waiting:
            task.cancel()
        await asyncio.wait(waiting)
        release.set()

    asyncio.run(requests(workers := Workers(1)))
    workers._long.shutdown()
    assert len(ended) == LONG_THREADS  # those in the queue never began


def test_it_follows_the_models_folder_and_keeps_its_settings(serve, folders, tmp_path):
    shutil.copytree(folders / "en-fr", tmp_path / "model")
    server = serve(tmp_path / "model", "--set", "input.piece_words=2")
    (tmp_path / "model").rename(tmp_path / "old")
    in_pieces = ncode.load(folders / "en-fr", settings={"input.piece_words": 2}).translate(CAR).text
    assert [server.translate(CAR).content["translatedText"] for _ in range(2)] == [in_pieces] * 2
    shutil.copytree(folders / "fr-en", tmp_path / "model")
    back = ncode.load(folders / "fr-en", settings={"input.piece_words": 2}).translate(CAR_IN_FRENCH).text
    assert server.translate(CAR_IN_FRENCH).content["translatedText"] == back != CAR
    assert server.stop().count("the model stays as it was loaded") == 1


def test_a_lone_model_needs_no_languages(serve, folders):
    server = serve(folders / "fr-en")
    assert "SOURCE:TARGET=" in server.greeting
    assert server.ask("/languages").content == [{"code": "und", "name": "Unnamed language", "targets": ["und"]}]
    assert server.translate(CAR_IN_FRENCH, source="fr", target="en").content == {"translatedText": CAR}


@pytest.mark.parametrize(
    ("words", "status", "message"),
    [
        ("en-fr fr-en", 2, "write it as SOURCE:TARGET=fr-en"),
        ("en-fr EN:fr=fr-en", 2, "both translate en → fr"),
        ("en:de=nowhere", 1, "nowhere"),
        ("en-fr --port 65536", 2, "from 0 to 65,535"),
        ("en-fr --timeout nan", 2, "--timeout is nan"),
        ("en-fr --allow-origin *", 2, "not an origin"),
        ("en-fr --allow-host localhost:80", 2, "without a port"),
        ("en-fr --api-key-file /dev/null", 1, "no key in it"),
        ("en-fr --api-key-file nowhere", 1, "nowhere"),
        ("en-fr --set lm.order=2", 2, "takes no effect"),
    ],
)
def test_a_wrong_call_is_refused_in_one_line(cli, folders, monkeypatch, words, status, message):
    monkeypatch.chdir(folders)
    result = cli("serve", *words.split())
    assert (result.status, result.err.count("\n")) == (status, 1) and message in result.err


def test_a_taken_port_and_a_missing_extra_are_named(cli, folders, server, monkeypatch):
    assert f"port {server.port} of 127.0.0.1 is taken" in cli("serve", folders / "en-fr", "--port", server.port).err
    monkeypatch.setattr("ncode.cli.serve.find_spec", lambda name: None)
    assert "pip install 'ncode-smt[server]'" in cli("serve", folders / "en-fr").err
