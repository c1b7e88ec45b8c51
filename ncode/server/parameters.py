"""A request's parameters, from JSON, a form or the query string, each checked as it is asked for."""

from __future__ import annotations

import asyncio
import json
import re
from collections.abc import Iterable, Mapping
from typing import NamedTuple
from urllib.parse import parse_qsl

from starlette.datastructures import UploadFile
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.types import Message

from ncode.errors import UsageError
from ncode.io.streams import BLOCK
from ncode.server.guard import check_key
from ncode.server.settings import MOST_ALTERNATIVES, ServerSettings

_SURROGATE = re.compile("[\ud800-\udfff]")
_OTHER_FIELDS = 20  # beside the texts


class File(NamedTuple):
    name: str
    content: bytes


class Parameters:
    """`origin` is the server's address as the client knows it."""

    def __init__(self, values: Mapping[str, object], settings: ServerSettings, origin: str) -> None:
        self._values, self._settings, self.origin = values, settings, origin

    def file(self) -> File:
        """Its name is made fit for an address and a header. The ending stays, since that may tell the format."""
        if not isinstance(file := self._values.get("file"), File):
            raise UsageError("the parameter file is missing or holds no file; send one, as multipart/form-data")
        if (size := len(file.content)) > (limit := self._settings.max_file_bytes):
            raise HTTPException(413, f"the file has {size:,} bytes, and the limit is {limit:,}; raise --max-file-bytes")
        name = re.sub(r"[^\w.-]", "_", re.split(r"[/\\]", file.name)[-1][-60:])
        return File(name.lstrip(".") or "file", file.content)

    def text(self, name: str, default: str | None = None) -> str:
        """As in LibreTranslate, an empty value counts as a missing one."""
        if (value := self._values.get(name)) not in (None, ""):
            return _checked(name, value)
        if default is None:
            raise UsageError(f"the parameter {name} is missing or empty; send it in JSON or in a form")
        return default

    @property
    def is_list(self) -> bool:
        return isinstance(self._values.get("q"), list)

    def texts(self) -> list[str]:
        given = self._values.get("q")
        texts = [_checked("q", each) for each in given] if given and isinstance(given, list) else [self.text("q")]
        _check_size(len(texts), "texts", self._settings.max_texts, "--max-texts")
        _check_size(sum(map(len, texts)), "characters", self._settings.max_characters, "--max-characters")
        return texts

    def short_text(self, name: str, limit: int) -> str:
        if len(text := self.text(name)) > (limit := min(limit, self._settings.max_characters)):
            raise UsageError(f"{name} has {len(text):,} characters, and the limit here is {limit:,}; send a sentence")
        return text

    def choice(self, name: str, *choices: str) -> str:
        """The first is the default."""
        value = self._values.get(name)
        chosen = str(value).lower() if isinstance(value, bool) else self.text(name, choices[0])
        if chosen not in choices:
            raise UsageError(f"{name} cannot be {chosen[:40]!r}; give {' or '.join(choices)}")
        return chosen

    def alternatives(self) -> int:
        given = str(self._values.get("alternatives") or 0)
        if not re.fullmatch("-?[0-9]{1,9}", given) or int(given) > MOST_ALTERNATIVES:
            raise UsageError(f"alternatives cannot be {given[:40]!r}; give a whole number up to {MOST_ALTERNATIVES}")
        return max(0, int(given))


async def read_parameters(request: Request, settings: ServerSettings, *, takes_file: bool) -> Parameters:
    """Checks the key, and before the body is read if it stands in a header or the query string."""
    most, kind = settings.max_texts + _OTHER_FIELDS, request.headers.get("content-type", "").lower()
    values = _form(request.scope["query_string"], most)
    scheme, _, bearer = request.headers.get("authorization", "").partition(" ")
    if key := values.get("api_key") or (scheme.lower() == "bearer" and bearer.strip()):
        check_key(_checked("api_key", key), settings.keys)
    is_multipart = kind.startswith("multipart/form-data")
    body = await _body(request, settings.max_file_bytes + BLOCK if takes_file and is_multipart else settings.max_bytes)
    if is_multipart:
        values |= await _multipart(request, body, most, takes_file)
    elif "json" in kind or body.startswith(b"{"):  # `curl -d` calls everything a form
        values |= _json(body)
    else:
        values |= _form(body, most)
    check_key(_checked("api_key", values.get("api_key") or key or ""), settings.keys)
    is_secure = request.headers.get("x-forwarded-proto") == "https"
    return Parameters(values, settings, f"http{'s' * is_secure}://{request.headers['host']}")


async def _body(request: Request, limit: int) -> bytes:
    body, size = bytearray(), 0
    async for block in request.stream():  # to its end, or a client that is still sending would miss the refusal
        if (size := size + len(block)) <= limit:
            body += block
    if size > limit:
        raise HTTPException(413, f"the request has {size:,} bytes, and the limit is {limit:,}; send it in parts")
    return bytes(body)


def _json(body: bytes) -> dict[str, object]:
    try:
        values = json.loads(body)
    except (ValueError, RecursionError) as error:
        raise UsageError(f"the request is not valid JSON ({str(error)[:80]}); send one object, in UTF-8") from None
    if not isinstance(values, dict):
        raise UsageError("the request's JSON is not an object; send one with q, source and target")
    return values


def _form(data: bytes, most: int) -> dict[str, object]:
    """Starlette's own reader would take bytes that are not escaped for Latin-1."""
    try:
        return _gathered(parse_qsl(data.decode(), keep_blank_values=True, errors="strict", max_num_fields=most))
    except UnicodeDecodeError:
        raise UsageError("the form is not in UTF-8; send it so") from None
    except ValueError:
        raise UsageError(f"the form has more than {most:,} fields; send it in parts") from None


async def _multipart(request: Request, body: bytes, most: int, takes_file: bool) -> dict[str, object]:
    starts = iter(range(0, len(body) + 1, BLOCK))

    async def receive() -> Message:
        await asyncio.sleep(0)  # other requests go on meanwhile
        end = next(starts) + BLOCK
        return {"type": "http.request", "body": body[end - BLOCK : end], "more_body": end <= len(body)}

    try:
        reading = Request(request.scope, receive).form(max_files=takes_file, max_fields=most, max_part_size=len(body))
        async with reading as form:
            fields = [
                (name, File(value.filename or "", await value.read()) if isinstance(value, UploadFile) else value)
                for name, value in form.multi_items()
            ]
    except (HTTPException, ValueError):
        files = "one file" if takes_file else "no files"
        raise UsageError(f"the form cannot be read; send up to {most:,} fields of text, and {files}") from None
    return _gathered(fields)


def _gathered(fields: Iterable[tuple[str, object]]) -> dict[str, object]:
    """A name that is repeated has a list."""
    lists: dict[str, list[object]] = {}
    for name, value in fields:
        lists.setdefault(name, []).append(value)
    return {name: values if len(values) > 1 else values[0] for name, values in lists.items()}


def _checked(name: str, value: object) -> str:
    if not isinstance(value, str):
        raise UsageError(f"{name} holds something other than text; give a string")
    if _SURROGATE.search(value):
        raise UsageError(f"{name} holds half of a surrogate pair; do not cut text inside a character")
    return value


def _check_size(size: int, things: str, limit: int, flag: str) -> None:
    if size > limit:
        raise UsageError(f"q has {size:,} {things}, and the limit is {limit:,}; send it in parts, or raise {flag}")
