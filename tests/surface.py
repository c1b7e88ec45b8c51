"""The public surface as statements, each of which stays true when something is added."""

import argparse
import dataclasses
import inspect
import json

import ncode
from ncode.cli.main import whole_parser
from ncode.systems.registry import default_settings, families

VALUE_COUNTS = {0: ["no"], None: ["one"], "?": ["no", "one"], "+": ["one", "many"], "*": ["no", "one", "many"]}
#: Their keys are features, settings or a model's parts, not fields.
OPEN_MAPPINGS = ("features", "weights", "settings", "bytes", "model")


def library():
    for name in ncode.__all__:
        value = getattr(ncode, name)
        yield f"{name} exists"
        if name != "Model":  # which only `load`, `train` and `tune` make
            yield from _signature(name, value)
        if inspect.isclass(value):
            yield from _members(name, value)


def _members(name, kind):
    yield from (f"{name} is a {base.__name__}" for base in kind.__mro__[1:-1] if base.__name__[0] != "_")
    sample = kind("file", 1, "cause", "remedy") if kind is ncode.InputError else kind
    fields = [field.name for field in dataclasses.fields(kind)] if dataclasses.is_dataclass(kind) else []
    for member in {*dir(sample), *fields} - {*dir(Exception), *dir(tuple)}:
        if not member.startswith("_"):
            yield f"{name}.{member} exists"
            if inspect.isfunction(method := getattr(kind, member, None)):
                yield from _signature(f"{name}.{member}", method)


def _signature(name, function):
    try:
        parameters = inspect.signature(function).parameters.values()
    except ValueError:  # an exception with the built-in constructor
        return
    for position, each in enumerate(parameters):
        if each.kind == each.POSITIONAL_OR_KEYWORD:
            yield f"{name} takes {each.name} at position {position}"
        if each.kind in (each.POSITIONAL_OR_KEYWORD, each.KEYWORD_ONLY):
            yield f"{name} takes {each.name} by name"
            if each.default is each.empty:
                yield f"{name} requires {each.name}"
            else:
                yield f"{name} defaults to {each.name}={each.default!r}"


def commands(parser=None):
    parser = parser or whole_parser()
    yield f"{parser.prog} exists"
    positionals = [action for action in parser._actions if not action.option_strings]
    for action in parser._actions:
        if isinstance(action, argparse._SubParsersAction):
            for command in action.choices.values():
                yield from commands(command)
        elif not isinstance(action, argparse._HelpAction):
            for flag in action.option_strings or [f"argument {positionals.index(action) + 1}"]:
                yield from (f"{parser.prog} takes {flag} with {count} value" for count in VALUE_COUNTS[action.nargs])
                yield from (f"{parser.prog} takes {flag} {choice}" for choice in action.choices or ())
            if action.required and action.nargs != "*":
                yield f"{parser.prog} requires {flag}"


def settings():
    for family in families():
        yield from (f"{family.name} has the system {system}" for system in family.presets)
        yield from (f"{family.name} has the setting {key}" for key in default_settings(family).flat())


def features(systems, example, folder):
    """Of a model of each system, trained on a few pairs."""
    for name, end in (("train.en.conllu", "\n\n"), ("train.fr.conllu", "\n\n"), ("train.en-fr.align", "\n")):
        (folder / name).write_text(end.join([*(example / name).read_text("utf-8").split(end)[:30], ""]), "utf-8")
    for system in systems:
        model = ncode.train(
            *(folder / f"train.{side}.conllu" for side in ("en", "fr")),
            **{"alignment": folder / "train.en-fr.align", "output": folder / system, "system": system},
            settings={"tuning.rounds": 0, "training.set_aside": 0, "run.cache": folder / "cache", "run.threads": 1},
        )
        yield from (f"{system} has the feature {name}" for name in model.weights)


def outputs(cli, formats, example, folder):
    """The fields of all that is written for programs to read."""
    text = example / "test.fr"
    for model in (formats / "tuples-1", formats / "grammars-1"):
        for command, words in {
            "translate": [formats / "input.conllu", "--format", "jsonl", "--nbest", 2],
            "rules list": ["--format", "jsonl"],
        }.items():
            for line in cli(*command.split(), model, *words).out.splitlines():
                yield from _fields(f"{command} of {model.name} writes ", json.loads(line))
        yield from _fields(f"info of {model.name} writes ", json.loads(cli("info", model, "--json").out))
    scores = cli("score", text, text, "--metrics", "bleu,chrf,ter", "--format", "json")
    yield from _fields("score writes ", json.loads(scores.out))
    cli("compare", "--systems", text, "--test-ref", text, "-o", folder / "compared")
    yield from _fields("results.json has ", json.loads((folder / "compared" / "results.json").read_bytes()))
    headings = (folder / "compared" / "results.csv").read_text("utf-8").splitlines()[0].split(",")
    yield from (f"results.csv has {heading} in column {column}" for column, heading in enumerate(headings, 1))


def _fields(path, value):
    if isinstance(value, list):
        for item in value:
            yield from _fields(path, item)
    elif isinstance(value, dict):
        for key, item in value.items():
            yield path + key
            if key not in OPEN_MAPPINGS:
                yield from _fields(f"{path}{key}.", item)
