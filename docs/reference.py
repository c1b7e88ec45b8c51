"""Writes the reference half of commands.md from the code. `make docs` runs it, and a test keeps the page current."""

from __future__ import annotations

import argparse
import dataclasses
import inspect
import json
import re
from collections.abc import Iterator, Mapping
from pathlib import Path

from ncode.cli.main import whole_parser
from ncode.systems.registry import ADJUSTABLE, ALSO_IN_TUNING, SHARED_SECTIONS, families, is_among

PAGE = Path(__file__).with_name("commands.md")
MARK = "<!-- What follows is written by `make docs`, from the code. -->\n"


def row(*cells: str) -> str:
    assert all(cells[-1:]), f"{cells[0]} is not documented"
    return "| " + " | ".join(cell.replace("|", "\\|") for cell in cells) + " |"


def head(*cells: str) -> Iterator[str]:
    yield from ("", row(*cells), row(*["---"] * len(cells)))


def commands(parser: argparse.ArgumentParser) -> Iterator[str]:
    for action in parser._actions:
        if isinstance(action, argparse._SubParsersAction):
            summaries = {choice.dest: choice.help or "" for choice in action._choices_actions}
            for name, command in action.choices.items():
                yield from ("", f"### `{command.prog}`", "", f"{summaries[name][:1].upper()}{summaries[name][1:]}.")
                yield from arguments(command)
                yield from commands(command)


def arguments(parser: argparse.ArgumentParser) -> Iterator[str]:
    actions = [a for a in parser._actions if not isinstance(a, argparse._HelpAction | argparse._SubParsersAction)]
    if actions:
        yield from head("argument", "meaning")
    for action in sorted(actions, key=lambda action: bool(action.option_strings)):
        value = "|".join(map(str, action.choices)) if action.choices else str(action.metavar or action.dest.upper())
        value = {0: "", "?": f"[{value}]", "+": f"{value}…", "*": f"[{value}…]"}.get(action.nargs or 1, value)
        words = f"{', '.join(action.option_strings)} {'' if action.nargs == 0 else value}".strip()
        notes = ["required"] * (action.required and bool(action.option_strings))
        notes += [f"default `{action.default}`"] * (action.default not in (None, False, [], "-"))
        meaning = (action.help or "") % vars(action)
        yield row(f"`{words}`", meaning and meaning + "".join(f" ({note})" for note in notes))


def settings(sections: Mapping[str, type], adjustable: tuple[str, ...]) -> Iterator[str]:
    yield from head("setting", "default", "after training", "meaning")
    for name, section in sections.items():
        source = "".join(inspect.getsource(kind) for kind in section.__mro__[:-1])
        comments = {field: text for text, field in re.findall(r"((?: *#:.*\n)+) *(\w+):", source)}
        for field in dataclasses.fields(section):
            key, meaning = f"{name}.{field.name}", " ".join(comments.get(field.name, "").replace("#:", "").split())
            later = "yes" if is_among(key, adjustable) else "`tune`" if is_among(key, ALSO_IN_TUNING) else ""
            yield row(f"`{key}`", f"`{json.dumps(field.default)}`", later, meaning)


def reference() -> Iterator[str]:
    yield from ("", "## Commands", *commands(whole_parser()))
    yield from ("", "## Settings of every system", *settings(SHARED_SECTIONS, ADJUSTABLE))
    for family in families():
        yield from (
            "",
            f"## Systems and settings of the family `{family.name}`",
            *head("`--system`", "settings that differ from the defaults"),
        )
        for system, preset in family.presets.items():
            yield row(f"`{system}`", ", ".join(f"`{k}={json.dumps(v)}`" for k, v in preset.items()) or "none")
        yield from settings(family.sections, tuple(family.adjustable))


def page() -> str:
    return PAGE.read_text("utf-8").partition(MARK)[0] + MARK + "".join(f"{line}\n" for line in reference())


if __name__ == "__main__":
    PAGE.write_text(page(), "utf-8")
