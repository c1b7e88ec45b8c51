"""The socket, and uvicorn on it."""

from __future__ import annotations

import errno
import ipaddress
import logging
import math
import signal
import socket
import sys
from functools import partial
from typing import Any, cast

import uvicorn
from starlette.types import ASGIApp

from ncode.errors import NcodeError
from ncode.server.connections import Connection
from ncode.server.settings import ServerSettings

# No other page may show ours in a frame, where it could trick the user into clicking.
_HEADERS = [("X-Frame-Options", "DENY"), ("X-Content-Type-Options", "nosniff"), ("Cache-Control", "no-store")]


def listen(host: str, port: int) -> socket.socket:
    try:
        family, _, _, _, address = socket.getaddrinfo(host, port, type=socket.SOCK_STREAM)[0]
        listener = socket.create_server(address, family=family)
    except (OSError, UnicodeError) as error:
        if getattr(error, "errno", None) in (errno.EADDRINUSE, errno.EACCES):
            raise NcodeError(f"port {port} of {host} is taken or reserved; give another with --port") from None
        raise NcodeError(f"{host!r} is no address of this machine; give one with --host, or leave that out") from None
    # Connections inherit this. Without it, an answer's body waits 40 ms for its head to be acknowledged.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


def is_loopback(listener: socket.socket) -> bool:
    return ipaddress.ip_address(listener.getsockname()[0]).is_loopback


def url_of(listener: socket.socket) -> str:
    host, port = listener.getsockname()[:2]
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"


def server_of(app: ASGIApp, settings: ServerSettings) -> uvicorn.Server:
    """From now on, SIGTERM makes its `run` finish the open requests and return."""
    config = uvicorn.Config(
        app,
        http=cast(Any, partial(Connection, settings, {})),
        ws="none",
        lifespan="off",
        log_config=None,
        log_level="error",
        access_log=False,  # a query string may hold text or a key
        proxy_headers=False,
        server_header=False,
        headers=_HEADERS,
        timeout_graceful_shutdown=math.ceil(settings.timeout) + 5,  # for a client that does not read its answer
    )
    logging.getLogger("python_multipart").setLevel(logging.CRITICAL)  # a client's mistake is told to the client
    server = uvicorn.Server(config)
    signal.signal(signal.SIGTERM, lambda *_: setattr(server, "should_exit", True))
    # A short request waits this long for the GIL, several times over, while a long one is being tokenised.
    sys.setswitchinterval(0.0005)
    return server
