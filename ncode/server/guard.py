"""Who may use the server. Any web page can make a browser send requests to it, even on loopback."""

from __future__ import annotations

import hmac
import ipaddress
import re
from collections.abc import Sequence

from starlette.datastructures import Headers
from starlette.exceptions import HTTPException
from starlette.middleware.cors import CORSMiddleware
from starlette.responses import JSONResponse
from starlette.types import ASGIApp, Receive, Scope, Send

from ncode.server.settings import ServerSettings

_HOST = re.compile(r"(?:\[([0-9a-f:.]+)\]|([\w.-]+?)\.?)(?::\d+)?")
_ADD_ON = r"(?:moz|chrome|safari-web)-extension://[\w-]+"  # no web page can have such an origin


class Guard:
    """Checks `Host` and `Origin`, and tells browsers which other origins may read the answers."""

    def __init__(self, app: ASGIApp, settings: ServerSettings) -> None:
        self._names = {"localhost", settings.host.lower(), *settings.allowed_hosts}
        self._cors = CORSMiddleware(
            app,
            allow_origins=settings.allowed_origins,
            allow_origin_regex=_ADD_ON,
            allow_methods=("GET", "POST"),
            allow_headers=("Authorization",),
        )

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        objection = self._objection(Headers(scope=scope))
        await (JSONResponse({"error": objection}, 403) if objection else self._cors)(scope, receive, send)

    def _objection(self, headers: Headers) -> str | None:
        host, origin = headers.get("host", "").lower(), headers.get("origin")
        if not (found := _HOST.fullmatch(host)):
            return "the request names no host; send the header Host"
        # A page's owner can point its name at this machine, but cannot give the page this machine's address.
        if (name := found[1] or found[2]) not in self._names and not _is_address(name):
            return f"the server does not answer to the name {name}; start it with --allow-host {name}"
        if origin in (None, f"http://{host}", f"https://{host}") or self._cors.is_allowed_origin(str(origin)):
            return None
        return f"pages from {origin} may not use the server; name their origin with --allow-origin"


def check_key(given: str, keys: Sequence[str]) -> None:
    """The statuses are LibreTranslate's."""
    if keys and not given:
        raise HTTPException(400, "the server needs a key; send it as api_key")
    if keys and not any(hmac.compare_digest(given.encode(), key.encode()) for key in keys):
        raise HTTPException(403, "the API key is not valid; ask the server's operator for one")


def _is_address(name: str) -> bool:
    try:
        ipaddress.ip_address(name)
    except ValueError:
        return False
    return True
