"""Limits on requests that are still arriving. Their key may come last, so until then anybody can hold them open."""

from __future__ import annotations

import asyncio
import json
from http import HTTPStatus
from typing import Any

from uvicorn.protocols.http.httptools_impl import HttpToolsProtocol

from ncode.server.settings import MOST_ARRIVING, MOST_ARRIVING_BYTES, MOST_HEADER_BYTES, ServerSettings

_GRACE = 1.0  # seconds, in which a route gives its own answer to a body that is late


class Connection(HttpToolsProtocol):
    """`arriving` is shared. It holds the connections whose request is unfinished, oldest first, with their bytes."""

    def __init__(self, settings: ServerSettings, arriving: dict[Connection, int], **uvicorns: Any) -> None:
        super().__init__(**uvicorns)
        self._settings, self._arriving, self._header_bytes = settings, arriving, 0
        self._clock: asyncio.TimerHandle | None = None

    def connection_made(self, transport: Any) -> None:
        super().connection_made(transport)
        self._begin()

    def connection_lost(self, exc: Exception | None) -> None:
        self._end()
        super().connection_lost(exc)

    def data_received(self, data: bytes) -> None:
        while data and not self.transport.is_closing():
            if not (room := MOST_HEADER_BYTES - self._header_bytes):
                return self._drop(431, f"the headers have more than {MOST_HEADER_BYTES:,} bytes; send text in the body")
            piece, data = data[:room], data[room:]
            self._begin()
            self._arriving[self] += len(piece)
            self._header_bytes += len(piece)  # until the parser finds that they are not
            super().data_received(piece)
        most = max(MOST_ARRIVING_BYTES, 2 * self._settings.max_bytes, 2 * self._settings.max_file_bytes)
        if self in self._arriving and sum(self._arriving.values()) > most:
            largest = max(self._arriving, key=self._arriving.__getitem__)
            largest._drop(413, f"more than {most:,} bytes are arriving at once; send less, or try again")

    def on_headers_complete(self) -> None:
        self._header_bytes = 0
        super().on_headers_complete()

    def on_body(self, body: bytes) -> None:
        self._header_bytes = 0
        super().on_body(body)

    def on_message_complete(self) -> None:
        self._end()
        super().on_message_complete()

    def _begin(self) -> None:
        if self in self._arriving:
            return
        late = (408, "the request took too long to arrive; send it again")
        if len(self._arriving) >= MOST_ARRIVING:  # to refuse the newest would let stalled clients shut out all others
            next(iter(self._arriving))._drop(*late)
        self._arriving[self], self._clock = 0, self.loop.call_later(self._settings.timeout + _GRACE, self._drop, *late)

    def _end(self) -> None:
        self._header_bytes = 0
        if self._arriving.pop(self, None) is not None and self._clock:
            self._clock.cancel()

    def _drop(self, status: int, message: str) -> None:
        self._end()
        body = json.dumps({"error": message})
        head = f"HTTP/1.1 {status} {HTTPStatus(status).phrase}\r\ncontent-type: application/json\r\nconnection: close"
        self.transport.write(f"{head}\r\ncontent-length: {len(body)}\r\n\r\n{body}".encode())
        self.transport.abort()
