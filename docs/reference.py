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
EXPLAINED = {f"ncode {name}" for name in ("train", "learn", "translate", "serve", "compare")}
LEGEND = "Those marked † can be changed after training, and those marked ‡ by `ncode tune`."


def entry(name: str, meaning: str) -> str:
    assert meaning, f"{name} is not documented"
    return f"- {name}: {meaning}"


def commands(parser: argparse.ArgumentParser, shown: set[str]) -> Iterator[str]:
    for action in parser._actions:
        if isinstance(action, argparse._SubParsersAction):
            summaries = {choice.dest: choice.help or "" for choice in action._choices_actions}
            for name, command in action.choices.items():
                yield from ("", f"### `{command.prog}`", "", f"{summaries[name][:1].upper()}{summaries[name][1:]}.")
                yield from arguments(command, shown)
                yield from commands(command, shown)


def arguments(parser: argparse.ArgumentParser, shown: set[str]) -> Iterator[str]:
    """An argument is only named if an earlier command has it with the same meaning, or if few use its command."""
    actions = [a for a in parser._actions if not isinstance(a, argparse._HelpAction | argparse._SubParsersAction)]
    rows, repeated = [], []
    for action in sorted(actions, key=lambda action: bool(action.option_strings)):
        value = "|".join(map(str, action.choices)) if action.choices else str(action.metavar or action.dest.upper())
        value = {0: "", "?": f"[{value}]", "+": f"{value}…", "*": f"[{value}…]"}.get(action.nargs or 1, value)
        words = f"{', '.join(action.option_strings)} {'' if action.nargs == 0 else value}".strip()
        meaning = (action.help or "") % vars(action)
        has_default = action.default not in (None, False, [], "-") and "default" not in meaning
        notes = ["required"] * (action.required and bool(action.option_strings))
        notes += [f"default `{action.default}`"] * has_default
        line = entry(f"`{words}`", meaning and meaning + "".join(f" ({note})" for note in notes))
        if line in shown or parser.prog not in EXPLAINED:
            repeated.append(f"`{action.option_strings[-1] if action.option_strings else words}`")
        else:
            rows.append(line)
            shown.add(line)
    if rows:
        yield from ("", *rows, *[""] * bool(repeated))
    if repeated:
        yield f"It {'also ' * bool(rows)}takes {', '.join(repeated)}."


def settings(sections: Mapping[str, type], adjustable: tuple[str, ...]) -> Iterator[str]:
    yield ""
    for name, section in sections.items():
        source = "".join(inspect.getsource(kind) for kind in section.__mro__[:-1])
        comments = {field: text for text, field in re.findall(r"((?: *#:.*\n)+) *(\w+):", source)}
        for field in dataclasses.fields(section):
            key, meaning = f"{name}.{field.name}", " ".join(comments.get(field.name, "").replace("#:", "").split())
            later = "†" if is_among(key, adjustable) else "‡" if is_among(key, ALSO_IN_TUNING) else ""
            yield entry(f"`{key}={json.dumps(field.default)}`{later}", meaning)


def presets(systems: Mapping[str, Mapping[str, object]]) -> Iterator[str]:
    """Each is told by what it changes in the earlier one that is nearest, if that is shorter."""
    yield from ("", "These are its systems, with the settings that differ from the defaults:", "")
    earlier: dict[str, Mapping[str, object]] = {"": {}}
    for system, preset in systems.items():
        usable = (name for name, other in earlier.items() if other.keys() <= preset.keys())
        like = min(usable, key=lambda name: sum(earlier[name].get(k, ...) != v for k, v in preset.items()))
        changes = [f"`{k}={json.dumps(v)}`" for k, v in preset.items() if earlier[like].get(k, ...) != v]
        yield entry(f"`{system}`", ", ".join([f"those of `{like}`"] * bool(like) + changes) or "none")
        earlier[system] = preset


def reference() -> Iterator[str]:
    yield from ("", "## Commands", *commands(whole_parser(), set()))
    yield from ("", "## Settings of every system", "", LEGEND, *settings(SHARED_SECTIONS, ADJUSTABLE))
    shown: set[type] = set()
    for family in families():
        yield from ("", f"## Systems and settings of the family `{family.name}`", *presets(family.presets))
        own = {name: section for name, section in family.sections.items() if section not in shown}
        yield from ("", "These are its settings" + ", besides those of `tuples`" * (own != family.sections) + ":")
        yield from settings(own, tuple(family.adjustable))
        shown.update(own.values())


def page() -> str:
    return PAGE.read_text("utf-8").partition(MARK)[0] + MARK + "".join(f"{line}\n" for line in reference())


if __name__ == "__main__":
    PAGE.write_text(page(), "utf-8")
