"""The page at `/`."""

from __future__ import annotations

from importlib.resources import files

from ncode.report.page import page

_NO_REQUESTS = "default-src 'none'"


def front_page() -> str:
    body, style, script = (
        files("ncode.server").joinpath(f"page.{ending}").read_text("utf-8") for ending in ("html", "css", "js")
    )
    # Unlike a report, it may ask its own server.
    return page("ncode", body, style, script).replace(_NO_REQUESTS, f"{_NO_REQUESTS}; connect-src 'self'", 1)
