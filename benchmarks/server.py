"""Print the latency, throughput and memory of `ncode serve`, as Markdown. The clients run on the same machine."""

from __future__ import annotations

import argparse
import asyncio
import json
import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from itertools import cycle, islice
from pathlib import Path

import psutil

from benchmarks.speed.programs import NCODE, compile_sources
from ncode.server.settings import ServerSettings

CLIENTS = 32
ROUNDS = 5  # of the crowd; memory is read after each
RELOADS = 100


class Load:
    def __init__(self, port: int, lines: list[str]) -> None:
        self.port, self.lines, self.errors = port, lines, 0
        self.sentences = cycle(map(self.request, lines))

    def request(self, text: str, route: str = "translate", **more: str) -> bytes:
        body = json.dumps({"q": text, "source": "xx", "target": "yy", **more}).encode()
        head = f"POST /{route} HTTP/1.1\r\nHost: localhost\r\nContent-Length: {len(body)}\r\n"
        return f"{head}Content-Type: application/json\r\n\r\n".encode() + body

    async def client(self, requests: Iterator[bytes], goes_on: Callable[[], bool]) -> list[float]:
        """The milliseconds of each request on one connection. A client library would cost as much as the server."""
        reader, writer = await asyncio.open_connection("127.0.0.1", self.port)
        times = []
        while goes_on() and (request := next(requests, None)):
            start = time.perf_counter()
            writer.write(request)
            head = await reader.readuntil(b"\r\n\r\n")
            body = await reader.readexactly(int(head.partition(b"content-length:")[2].split()[0]))
            times.append(1000 * (time.perf_counter() - start))
            self.errors += not (
                head.startswith(b"HTTP/1.1 200") and {"translatedText", "success"} & json.loads(body).keys()
            )
        writer.close()
        return times

    async def alone(self) -> list[float]:
        return await self.client(map(self.request, self.lines), lambda: True)

    async def crowd(self, seconds: float) -> list[float]:
        end = time.perf_counter() + seconds
        clients = (self.client(self.sentences, lambda: time.perf_counter() < end) for _ in range(CLIENTS))
        return [each for times in await asyncio.gather(*clients) for each in times]

    async def beside(self, text: str) -> tuple[list[float], list[float]]:
        long = asyncio.create_task(self.client(iter([self.request(text)] * ROUNDS), lambda: True))
        return await self.client(self.sentences, lambda: not long.done()), await long


def spread(times: list[float]) -> str:
    high = statistics.quantiles(times, n=100, method="inclusive")[-1]
    return f"median {statistics.median(times):.1f} ms, 99th percentile {high:.1f} ms, longest {max(times):.0f} ms"


async def report(load: Load, server: psutil.Process, seconds: float) -> None:
    print("| load | result |\n| --- | --- |")
    print(f"| one client, one sentence a request | {spread(await load.alone())} |", flush=True)
    times, megabytes, start, cpu = [], [], time.perf_counter(), sum(server.cpu_times()[:2])
    for _ in range(ROUNDS):
        times += await load.crowd(seconds / ROUNDS)
        megabytes.append(f"{server.memory_info().rss / 2**20:.0f}")
    rate, cpu = len(times) / (time.perf_counter() - start), 1000 * (sum(server.cpu_times()[:2]) - cpu) / len(times)
    print(f"| {CLIENTS} clients for {seconds:g} s | {rate:,.0f} requests a second; {spread(times)} |")
    print(f"| the server's CPU time meanwhile | {cpu:.2f} ms a request |")
    print(f"| its resident memory after each fifth of that time | {', '.join(megabytes)} MB |", flush=True)
    size, text = ServerSettings().max_characters, " ".join(load.lines)
    short, long = await load.beside((text * (size // len(text) + 1))[:size])
    print(f"| one line of {size:,} characters | {statistics.median(long) / 1000:.1f} s |")
    print(f"| one client's sentences beside such lines | {spread(short)} |")
    print(f"| errors in all of these | {load.errors} |")


async def report_changes(load: Load, server: psutil.Process, model: Path, targets: list[str]) -> None:
    """Corrects every line, and then makes the server load the model again and again."""

    def reloads() -> Iterator[bytes]:
        for _ in range(RELOADS):
            (model / "manifest.json").touch()
            yield next(load.sentences)

    pairs = zip(load.lines, targets, strict=True)
    corrections = (load.request(source, "suggest", s=target) for source, target in pairs)
    print("| load | megabytes after each fifth | open files | time |\n| --- | --- | --- | --- |")
    for name, count, requests in (("corrections", len(targets), corrections), ("reloads", RELOADS, reloads())):
        times, megabytes, files = [], [], []
        for _ in range(ROUNDS):
            times += await load.client(islice(requests, -(-count // ROUNDS)), lambda: True)
            megabytes.append(f"{server.memory_info().rss / 2**20:.0f}")
            files.append(str(server.num_fds()))
        print(f"| {count:,} {name} | {', '.join(megabytes)} | {', '.join(files)} | {spread(times)} |", flush=True)
    print(f"| errors | {load.errors} | | |")


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.server", description=__doc__)
    parser.add_argument("model", help="a model's folder")
    parser.add_argument("sentences", type=Path, help="what the clients send, one a line")
    parser.add_argument("--seconds", type=float, default=60, help="how long the crowd of clients stays")
    parser.add_argument("--learn", type=Path, metavar="TARGETS", help="instead, send these as corrections; they stay")
    arguments, flags = parser.parse_known_args()  # the others go to the server
    compile_sources()
    lines = [line for line in arguments.sentences.read_text("utf-8").split("\n") if line.strip()]
    command = [*NCODE, "serve", f"xx:yy={arguments.model}", "--port", "0", "--corrections", *flags]
    with subprocess.Popen(command, stderr=subprocess.PIPE, encoding="utf-8") as server:
        try:
            assert server.stderr
            while not (line := server.stderr.readline()).startswith("serving on "):
                sys.stderr.write(line or sys.exit("the server did not start"))
            load = Load(int(line.rpartition(":")[2]), lines)
            if arguments.learn:
                targets = [line for line in arguments.learn.read_text("utf-8").split("\n") if line.strip()]
                asyncio.run(report_changes(load, psutil.Process(server.pid), Path(arguments.model), targets))
            else:
                asyncio.run(report(load, psutil.Process(server.pid), arguments.seconds))
        finally:
            server.terminate()


if __name__ == "__main__":
    main()
