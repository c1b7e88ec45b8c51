"""Every flag that an error's remedy names exists on the command that printed it."""

import argparse
import ast
import re
import shutil

import pytest
from inspected import model_of

from ncode.cli.main import whole_parser

TMX = '<tmx><body><tu><tuv xml:lang="ja"><seg>a</seg></tuv><tuv xml:lang="ko"><seg>b</seg></tuv><tuv xml:lang="zh"><seg>c</seg></tuv></tu></body></tmx>'  # noqa: E501
#: Each makes some reader ask for a flag.
FILES = {
    "latin1": b"caf\xe9\tnoir\n",
    "columns.tsv": b"aaa\tbbb\tccc\nd e\tf g\th i\n",
    "languages.tmx": TMX.encode(),
    "languages.tbx": TMX.replace("tmx", "martif")
    .replace("tuv", "langSet")
    .replace("tu>", "termEntry>")
    .replace("seg", "term")
    .encode(),
    "plurals.po": b'msgid "a"\nmsgid_plural "b"\nmsgstr[0] ""\n',
    "broken.po": b'msgid "a\nmsgstr ""\n',
    "broken.plf": b"((('a',1,2),),)\n",
    "numbers.fst": b"0 1 5 5\n1 2 6 6\n2\n",
    "alignment": b"7-7\n",
}
#: Calls that lack nothing. Each file in turn takes the place of each TEXT, and is given to each flag for a path.
CALLS = [
    "train TEXT --system words -o NEW",
    "train TEXT TEXT --system words -o NEW",
    "tune MODEL TEXT TEXT",
    "learn MODEL TEXT",
    "translate MODEL TEXT",
    "serve MODEL --port 0",
    "tokenize MODEL TEXT",
    "rules import MODEL TEXT",
    "rules export MODEL",
    "lattice MODEL TEXT",
    "explain MODEL TEXT",
    "info MODEL",
    "score TEXT TEXT",
    "compare --systems MODEL --test TEXT --test-ref TEXT -o NEW",
]
FLAG = re.compile(r"(?<![\w'-])(?:--[a-z][a-z-]+|-o\b)")


def parser_of(words, parser=whole_parser()):  # noqa: B008
    for action in parser._actions:
        if isinstance(action, argparse._SubParsersAction) and words and words[0] in action.choices:
            return parser_of(words[1:], action.choices[words[0]])
    return parser


def missing_flags(message, words):
    """A command in backticks has flags of its own."""
    prose, *quoted = [re.sub("`[^`]*`", "", message), *re.findall("`(?:ncode ([^`]*)|[^`]*)`", message)]
    texts = [(prose.partition("; ")[2], words), *((text, text.split()) for text in quoted)]
    return [
        flag for text, of in texts for flag in FLAG.findall(text) if flag not in parser_of(of)._option_string_actions
    ]


def variations(words, files):
    flags = [
        action.option_strings[0]
        for action in parser_of(words)._actions
        if hasattr(action, "complete") and action.option_strings and "output" not in action.dest
    ]
    for file in files:
        yield from ([*words[:i], file, *words[i + 1 :]] for i, word in enumerate(words) if word == "TEXT")
        yield from ([*words, flag, file] for flag in flags)


class Accepted(BaseException):
    """The files were read, and the rest would only take time."""


@pytest.mark.parametrize("call", CALLS)
def test_whatever_file_a_command_is_given(cli, word_model, tmp_path, monkeypatch, call):
    def stop(*_, **__):
        raise Accepted

    shutil.copytree(model_of("ncode").path, tmp_path / "MODEL")
    for step in ("server.listening.listen", "training.pipeline.tune_weights", "comparison.experiment.Experiment.run"):
        monkeypatch.setattr(f"ncode.{step}", stop)
    monkeypatch.chdir(tmp_path)
    for name, content in {**FILES, "TEXT": b"a car\n"}.items():
        (tmp_path / name).write_bytes(content)
    manifest = shutil.copytree(word_model, tmp_path / "EDITED") / "manifest.json"
    manifest.write_text(manifest.read_text().replace('"words"', '"sword"', 1))
    words, wrong, refusals = call.split(), set(), 0
    for each in [*variations(words, FILES), call.replace("MODEL", "EDITED").split()]:
        try:
            result = cli(*each)
        except Accepted:
            continue
        refusals += bool(result.status)
        wrong |= {line for line in result.err.splitlines() if missing_flags(line, words)}
    assert refusals and not wrong, "\n".join(wrong)


def test_no_message_in_the_source_names_a_flag_that_is_nowhere(pytestconfig):
    """A command's own module, and the server, must keep to that command's flags."""
    root, wrong = pytestconfig.rootpath, []
    commands = [call.split()[:2] for call in CALLS] + [["rules", "list"], ["rules", "draw"]]
    for path in [*root.glob("ncode/**/*.py"), *root.glob("hiero_compat/**/*.py")]:
        name = {"cli": path.stem, "server": "serve"}.get(path.parent.name)
        own = [words for words in commands if words[0] == name] or commands
        for statement in ast.walk(ast.parse(path.read_bytes())):
            is_remedy = isinstance(statement, ast.Assign) and getattr(statement.targets[0], "id", "") == "remedy"
            if is_remedy or isinstance(statement, ast.Raise):
                texts = [node.value for node in ast.walk(statement) if isinstance(node, ast.Constant)]
                message = "; " + " ".join(text for text in texts if isinstance(text, str))
                if flags := set.intersection(*(set(missing_flags(message, words)) for words in own)):
                    wrong.append((path.name, statement.lineno, flags))
    assert wrong == []
