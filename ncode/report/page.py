"""The shell of every page: one file, no network, light and dark."""

from __future__ import annotations

from base64 import b64encode
from collections.abc import Iterable
from hashlib import sha256
from html import escape

_STYLE = """
:root { color-scheme: light dark; --paper: #fff; --panel: #f5f6f8; --ink: #1c2128; --muted: #5d6673; --line: #d5d9e0;
  --accent: #1f5fd0; --good: #17794a; --bad: #c2372e; --gap: #a2480a; }
@media (prefers-color-scheme: dark) { :root { --paper: #14171c; --panel: #1e232b; --ink: #e6e9ee; --muted: #9aa4b2;
  --line: #39414d; --accent: #7db1ff; --good: #5fd39a; --bad: #ff8f85; --gap: #ffb066; } }
* { box-sizing: border-box; }
body { margin: 0 auto; padding: 1.5rem 2rem 3rem; max-width: 80rem; background: var(--paper); color: var(--ink);
  font: 15px/1.5 system-ui, "Segoe UI", "Noto Sans", "Noto Sans CJK SC", "PingFang SC", sans-serif; }
h1 { font-size: 1.6rem; line-height: 1.3; margin: .2rem 0; overflow-wrap: anywhere; }
h2 { font-size: 1.05rem; margin: 1.8rem 0 .3rem; }
a { color: var(--accent); }
table { border-collapse: collapse; }
th { color: var(--muted); font-weight: 500; font-size: .85rem; }
th, td { padding: .25rem .9rem .25rem 0; text-align: left; vertical-align: top; border-bottom: 1px solid var(--line); }
.number { text-align: right; font-variant-numeric: tabular-nums; white-space: nowrap; }
.muted { color: var(--muted); }
.good { color: var(--good); }
.bad { color: var(--bad); }
summary { cursor: pointer; color: var(--muted); }
svg text { fill: currentColor; }
@media (max-width: 40rem) { body { padding: 1rem; } }
"""
_POLICY = "default-src 'none'; style-src 'unsafe-inline'; img-src data:"


def text(value: object) -> str:
    """Users' text, safe inside an element or a quoted attribute."""
    return escape(str(value))


def number_cells(tag: str, numbers: Iterable[str]) -> str:
    return "".join(f'<{tag} class="number">{text(number)}</{tag}>' for number in numbers)


def page(title: str, body: str, style: str = "", script: str = "") -> str:
    """A whole document around `body`, which is HTML. Browsers run only `script` in it, and fetch nothing for it."""
    policy = _POLICY
    if script:
        policy += f"; script-src 'sha256-{b64encode(sha256(script.encode()).digest()).decode()}'"
        body += f"\n<script>{script}</script>"
    return (
        '<!DOCTYPE html>\n<html>\n<head>\n<meta charset="utf-8">\n'
        f'<meta http-equiv="Content-Security-Policy" content="{policy}">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        f"<title>{text(title)}</title>\n<style>{_STYLE}{style}</style>\n</head>\n<body>\n{body}\n</body>\n</html>\n"
    )
