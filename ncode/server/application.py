"""The ASGI application: the routes behind their guard and limits, with every refusal as `{"error": …}`."""

from __future__ import annotations

import asyncio
from collections.abc import Awaitable, Callable

from starlette.applications import Starlette
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect, Request
from starlette.responses import HTMLResponse, JSONResponse, Response
from starlette.routing import Route
from starlette.types import ASGIApp

from ncode.errors import UsageError
from ncode.execution.progress import Progress
from ncode.server.guard import Guard
from ncode.server.models import Models
from ncode.server.page import front_page
from ncode.server.parameters import Parameters, read_parameters
from ncode.server.routes import Routes
from ncode.server.settings import MOST_OPEN_REQUESTS, ServerSettings

Endpoint = Callable[[Request], Awaitable[Response]]
Handler = Callable[[Parameters], Awaitable[Response]]

_REMEDIES = {
    "Not Found": "there is no such route; the page at / lists them",
    "Method Not Allowed": "the route takes another method; see /",
}


def application(models: Models, settings: ServerSettings, progress: Progress) -> ASGIApp:
    routes, admission = Routes(models, settings), _Admission(settings, progress)
    table = [
        Route("/translate", admission.endpoint(routes.translate), methods=["POST"]),
        Route("/translate_file", admission.endpoint(routes.translate_file, takes_file=True), methods=["POST"]),
        Route("/download_file/{token}", routes.download_file),
        Route("/detect", admission.endpoint(routes.detect), methods=["POST"]),
        Route("/explain", admission.endpoint(routes.explain), methods=["POST"]),
        # A correction that has begun is stored, so its client must not be told otherwise.
        Route("/suggest", admission.endpoint(routes.suggest, is_timed=False), methods=["POST"]),
        Route("/languages", _constant(JSONResponse, models.languages())),
        Route("/frontend/settings", _constant(JSONResponse, routes.frontend_settings())),
        Route("/health", _constant(JSONResponse, {"status": "ok"})),
        Route("/", _constant(HTMLResponse, front_page())),
    ]
    return Guard(Starlette(routes=table, exception_handlers={HTTPException: _refusal}), settings)


class _Admission:
    """Lets a request in if it has a key and there is room, and gives it so much time."""

    def __init__(self, settings: ServerSettings, progress: Progress) -> None:
        self._settings, self._progress, self._open = settings, progress, 0

    def endpoint(self, handler: Handler, *, is_timed: bool = True, takes_file: bool = False) -> Endpoint:
        async def answer(request: Request) -> Response:
            try:
                async with asyncio.timeout(self._settings.timeout) as clock:
                    given = await read_parameters(request, self._settings, takes_file=takes_file)
                    if not is_timed:
                        clock.reschedule(None)
                    return await self._if_there_is_room(handler, given)
            except Exception as error:
                raise self._as_refusal(error, request) from None

        return answer

    async def _if_there_is_room(self, handler: Handler, given: Parameters) -> Response:
        if self._open >= MOST_OPEN_REQUESTS:
            busy = f"the server has {MOST_OPEN_REQUESTS} requests open; try again in a moment"
            raise HTTPException(429, busy, {"Retry-After": "1"})
        self._open += 1
        try:
            return await handler(given)
        finally:
            self._open -= 1

    def _as_refusal(self, error: Exception, request: Request) -> HTTPException:
        if isinstance(error, HTTPException):
            return error
        if isinstance(error, UsageError | ClientDisconnect):
            return HTTPException(400, str(error))
        if isinstance(error, TimeoutError):
            cause = f"the request took more than {self._settings.timeout:g} seconds"
            return HTTPException(503, f"{cause}; send it in parts, or raise --timeout")
        # The cause may name the server's files, so only the operator reads it.
        self._progress.warn(f"{request.url.path} failed: {type(error).__name__}: {' '.join(str(error).split())}")
        return HTTPException(500, "the server failed; its standard error says why")


def _constant(kind: type[Response], content: object) -> Endpoint:
    async def answer(_: Request) -> Response:
        return kind(content)

    return answer


async def _refusal(_: Request, error: Exception) -> Response:
    assert isinstance(error, HTTPException)
    return JSONResponse({"error": _REMEDIES.get(error.detail, error.detail)}, error.status_code, error.headers)
