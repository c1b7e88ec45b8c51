"""Every regular expression in the source, and inputs that are made from its own parts to be hard for it."""

import ast
import importlib
import re
from collections import defaultdict
from functools import cache
from pathlib import Path
from re import _constants as codes
from re import _parser

ROOT = Path(__file__).parent.parent
ANCHORED, SEARCHING = {"match", "fullmatch"}, {"search", "findall", "finditer", "sub", "subn", "split"}
ALPHABET = " a0A_-.,:;/\\\"'<>()[]{}%$#&*+=@|~`!?\t\n\ré猫\u0301\0"
REPEATS = (codes.MAX_REPEAT, codes.MIN_REPEAT, codes.POSSESSIVE_REPEAT)
CATEGORIES = {codes.CATEGORY_DIGIT: r"\d", codes.CATEGORY_SPACE: r"\s", codes.CATEGORY_WORD: r"\w"}
CATEGORIES |= {codes.CATEGORY_NOT_DIGIT: r"\D", codes.CATEGORY_NOT_SPACE: r"\S", codes.CATEGORY_NOT_WORD: r"\W"}


@cache
def trees():
    paths = sorted(path for package in ("ncode", "hiero_compat") for path in (ROOT / package).rglob("*.py"))
    return {
        ".".join(path.relative_to(ROOT).with_suffix("").parts): ast.parse(path.read_text("utf-8")) for path in paths
    }


def calls_in(module):
    """The calls of functions of `re` that take a pattern."""
    for node in ast.walk(trees()[module]):
        is_method = isinstance(node, ast.Call) and isinstance(node.func, ast.Attribute)
        if is_method and ast.unparse(node.func.value) == "re" and node.func.attr in {"compile", *ANCHORED, *SEARCHING}:
            yield node


def patterns_in(module, tables):
    """Each with the method that runs it. `tables` gives those of a call whose pattern is a variable, by its code."""
    tree, names = trees()[module], vars(importlib.import_module(module))
    assigned = {
        node.value: ast.unparse(node.targets[0]) for node in tree.body if isinstance(node, ast.Assign) and node.targets
    }
    for call in calls_in(module):
        code, method = ast.unparse(call.args[0]), call.func.attr
        given = [
            *call.args[1:2] * (method == "compile"),
            *(each.value for each in call.keywords if each.arg == "flags"),
        ]
        flags = eval(ast.unparse(given[0]), names) if given else 0
        if method == "compile":
            method = _method_of(assigned.get(call, ""), module)
        if (module, code) in tables:
            patterns = eval(tables[module, code], dict(names))
        else:
            patterns = [_value(call.args[0], names)]
            assert patterns[0] is not None, f"list the patterns of {(module, code)} in TABLES"
        yield from ((re.compile(pattern, flags), method) for pattern in patterns if pattern)


def _value(node, names):
    """Nothing for a local variable, but inside a pattern one stands for a word."""
    try:
        return eval(ast.unparse(node), names)
    except NameError:
        if isinstance(node, ast.JoinedStr):
            return "".join(
                part.value if isinstance(part, ast.Constant) else str(_value(part.value, names) or "word")
                for part in node.values
            )
        return None


@cache
def _uses():
    """For each name in the source, the method that each of its uses calls, if any."""
    uses = defaultdict(list)
    for module, tree in trees().items():
        methods = {node.value: node.attr for node in ast.walk(tree) if isinstance(node, ast.Attribute)}
        for node in ast.walk(tree):
            if isinstance(node, ast.Name | ast.Attribute) and isinstance(node.ctx, ast.Load):
                uses[node.id if isinstance(node, ast.Name) else node.attr].append((module, methods.get(node)))
    return uses


def _method_of(name, module):
    """A pattern is searched for, unless it has a name and is only ever matched."""
    methods = {method for user, method in _uses()[name] if user == module or not name.startswith("_")}
    return min(methods) if methods and methods <= ANCHORED else "search"


def hard_inputs(pattern, chance, rounds):
    """Each is a start, a part to repeat and an end: for every repeat, what leads up to it and what it takes."""
    found = set()
    for _ in range(rounds):
        for start, part in _repeats(_parser.parse(pattern.pattern, pattern.flags), "", chance):
            end = chance.choice(["", "\0", "\0", chance.choice(ALPHABET)])
            found |= {(start, part, end), ("", start + part, end), ("", start, end)}
    return sorted(each for each in found if each[1])


def _repeats(items, start, chance):
    for code, value in items:
        if code in REPEATS and value[1] > 1:
            yield start, _example(value[2], chance)
        for inner in _inner(code, value):
            yield from _repeats(inner, start, chance)
        start += _example([(code, value)], chance)


def _inner(code, value):
    if code in (*REPEATS, codes.SUBPATTERN, codes.ASSERT, codes.ASSERT_NOT):
        return [value[-1]]
    return value[1] if code is codes.BRANCH else [value] if code is codes.ATOMIC_GROUP else []


def _example(items, chance):
    text = ""
    for code, value in items:
        if code is codes.LITERAL:
            text += chr(value)
        elif code in (codes.IN, codes.ANY, codes.NOT_LITERAL):
            members = _members(tuple(value)) if code is codes.IN else ALPHABET.replace(chr(value or 10), "")
            text += chance.choice(chance.choice([members[:3], members]))
        elif code in REPEATS:
            text += "".join(_example(value[2], chance) for _ in range(value[0] or chance.randrange(2)))
        elif code not in (codes.ASSERT, codes.ASSERT_NOT) and (inner := _inner(code, value)):
            text += _example(chance.choice(inner), chance)
    return text


@cache
def _members(items):
    def has(character):
        return any(
            (code is codes.LITERAL and value == ord(character))
            or (code is codes.RANGE and value[0] <= ord(character) <= value[1])
            or (code is codes.CATEGORY and re.match(CATEGORIES[value], character))
            for code, value in items
        )

    own = (
        chr(value if code is codes.LITERAL else value[0])
        for code, value in items
        if code in (codes.LITERAL, codes.RANGE)
    )
    return [each for each in dict.fromkeys([*ALPHABET, *own]) if has(each) != (items[0][0] is codes.NEGATE)] or ["x"]
