"""`ncode serve`."""

from __future__ import annotations

import argparse
import gc
import re
from importlib.util import find_spec

from ncode.cli import options
from ncode.cli.display import Lines
from ncode.errors import InputError, NcodeError, UsageError, check_range
from ncode.io.reading import read_lines
from ncode.io.streams import name_of
from ncode.server.settings import ServerSettings
from ncode.settings.sections import RunSettings

_EXTRA = ("starlette", "uvicorn", "python_multipart", "turbohtml")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    default, add = ServerSettings(), parser.add_argument
    summary = "a model's folder; SOURCE:TARGET=MODEL names its languages"
    options.add_path(parser, "models", nargs="+", metavar="MODEL", help=summary)
    add("--host", default=default.host, help="the address to listen on")
    add("--port", type=int, default=default.port, metavar="N", help="0 takes a free one")
    options.add_path(parser, "--api-key-file", metavar="FILE", help="ask for one of its keys, which stand one a line")
    add("--allow-host", type=_host, action="append", default=[], metavar="NAME", help="answer to this name; repeatable")
    summary = "let pages from here use the server; repeatable"
    add("--allow-origin", type=_origin, action="append", default=[], metavar="URL", help=summary)
    add(
        "--corrections",
        action="store_true",
        help="let clients add corrected pairs to the models, as `ncode learn` does",
    )
    for flag, summary in (
        ("max_characters", "characters"),
        ("max_texts", "texts"),
        ("max_file_bytes", "bytes of a file"),
    ):
        name, summary = f"--{flag.replace('_', '-')}", f"the most {summary} in a request"
        add(name, type=options.positive, default=getattr(default, flag), metavar="N", help=summary)
    add("--timeout", type=float, default=default.timeout, metavar="SECONDS", help="the most time for a request")
    add("--threads", type=options.positive, metavar="N", help="for short requests; by default one a core, up to 8")
    add("--beam", type=options.positive, metavar="N", help="smaller is faster; sets search.beam")
    options.add_glossary(parser)
    options.add_languages(parser)
    options.add_encoding(parser)
    options.add_settings(parser)


def run(arguments: argparse.Namespace) -> None:
    if missing := [name for name in _EXTRA if not find_spec(name)]:
        raise NcodeError(f"the server needs {missing[0]}; install it with: pip install 'ncode-smt[server]'")
    from ncode.server.application import application
    from ncode.server.languages import UNDETERMINED
    from ncode.server.listening import is_loopback, listen, server_of, url_of
    from ncode.server.models import Models, ServedModel

    settings, progress = _server_settings(arguments), Lines()
    changes = options.settings_of(arguments, search__beam=arguments.beam)
    models = Models([ServedModel(entry, changes, progress, arguments.encoding) for entry in arguments.models])
    with listen(settings.host, settings.port) as listener:
        if not (is_loopback(listener) or settings.keys):
            if settings.corrections:
                raise UsageError("anyone who can reach this machine could change the models; give --api-key-file")
            progress.warn("anyone who can reach this machine can use the server; give --api-key-file")
        for model in models.served:
            progress.note(f"{model.source} → {model.target}: {model.path}")
            if UNDETERMINED in (model.source, model.target):
                remedy = f"for clients' menus, write it as SOURCE:TARGET={model.path}"
                progress.warn(f"the model does not name both its languages, so it takes any code; {remedy}")
            if model.translator().settings["text.tokenized"]:
                progress.warn(f"{model.path} was trained with --tokenized, so send it tokenised text")
        server = server_of(application(models, settings, progress), settings)
        gc.freeze()  # the vocabularies would be walked in every full collection
        progress.note(f"serving on {url_of(listener)}")
        server.run([listener])


def _server_settings(arguments: argparse.Namespace) -> ServerSettings:
    check_range("--port", arguments.port, 0, 65535)
    check_range("--timeout", arguments.timeout, 0.001, 86_400)
    check_range("--threads", arguments.threads or 1, 1, 1024)
    return ServerSettings(
        host=arguments.host,
        port=arguments.port,
        keys=() if arguments.api_key_file is None else _keys(arguments.api_key_file, arguments.encoding),
        allowed_hosts=tuple(arguments.allow_host),
        allowed_origins=tuple(arguments.allow_origin),
        corrections=arguments.corrections,
        max_characters=arguments.max_characters,
        max_texts=arguments.max_texts,
        max_file_bytes=arguments.max_file_bytes,
        timeout=arguments.timeout,
        threads=arguments.threads or RunSettings().thread_count,
    )


def _keys(path: str, encoding: str | None) -> tuple[str, ...]:
    keys = tuple(key for line in read_lines(path, encoding) if (key := line.strip()) and not key.startswith("#"))
    if not keys:
        raise InputError(name_of(path), None, "there is no key in it", "write one key a line")
    return keys


def _host(text: str) -> str:
    if not re.fullmatch(r"[\w.-]+", text, re.ASCII):
        raise argparse.ArgumentTypeError(f"{text!r} is not a name such as mt.example.org, without a port")
    return text.lower().removesuffix(".")


def _origin(text: str) -> str:
    """As browsers spell it: in small letters, and without the scheme's usual port."""
    if not (found := re.fullmatch(r"([a-z][a-z+.-]*)://([\w.:\[\]-]+)/?", text.lower(), re.ASCII)):
        raise argparse.ArgumentTypeError(f"{text!r} is not an origin such as https://example.org, without a path")
    return f"{found[1]}://{found[2]}".removesuffix({"http": ":80", "https": ":443"}.get(found[1], ""))
