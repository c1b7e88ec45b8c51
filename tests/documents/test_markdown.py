"""Markdown keeps its structure, whatever a translation holds."""

import random
import re

import pytest
from document_samples import MARKDOWN, loud, plain
from markdown_it import MarkdownIt

from ncode.errors import InputError
from ncode.text.message import Inline, Message

pytest.importorskip("turbohtml", reason="the extra `documents` is not installed")
render = MarkdownIt().enable(["table", "strikethrough"]).render


@pytest.mark.parametrize("line_end", ["\n", "\r\n"])
def test_only_text_changes(translated, shout, line_end):
    source = plain(MARKDOWN).replace("\n", line_end)
    assert translated("a.md", source) == loud(MARKDOWN).replace("\n", line_end)
    assert "a list in a quotation ![a cat](cat.png)" in shout.seen
    assert translated("a.md", source, list) == source


def test_a_link_that_is_found_by_its_text_still_works(translated):
    assert translated("a.md", "see [the car] or [it][]\n\n[the car]: a\n[it]: b\n").startswith(
        "SEE [THE CAR][the car] OR [IT][it]\n"
    )


def test_a_line_end_that_is_written_as_a_reference_stays_one(translated):
    assert translated("a.md", "&#10;red car&#13;\n") == "&#10;RED CAR&#13;\n"


def test_text_stays_text(translated):
    chance = random.Random(1)
    signs = [
        *"-+*#>=|`_~\\[]",
        "1.",
        "2)",
        "---",
        "===",
        "```",
        "<b>",
        "&amp;",
        "[a](b)",
        "*a*",
        "_a_",
        "~~a~~",
        "<!--",
    ]

    def awkward(messages):
        for message in messages:
            words = (f"{' '.join(chance.choices(signs, k=3))} " * (part is message[0]) + "a b c" for part in message)
            yield Message(part if isinstance(part, Inline) else new for part, new in zip(message, words, strict=True))

    def tags(text):
        return re.findall(r"</?\w+", render(text))

    source = "# a b\n\na b\nc d\ne f\n\n> - a b\n>   c d\n\n| a | b |\n| - | - |\n| c | d |\n\na b\n===\n"
    for _ in range(100):
        assert tags(result := translated("a.md", source, awkward)) == tags(source), result


def test_any_markup_comes_back_as_it_was(translated):
    chance = random.Random(1)
    parts = [
        *"*_`[]()!<>|\\\t#-",
        "\n",
        "\n\n",
        "a b",
        " ",
        "**",
        "](c)",
        "> ",
        "<b>",
        "&amp;",
        "  \n",
        "~~",
        "1. ",
    ]
    for _ in range(200):
        source = "".join(chance.choices(parts, k=14))
        assert translated("a.md", source, list) == source
        assert render(translated("a.md", source)).lower().split() == render(source).lower().split(), source


def test_deep_nesting_is_refused(translated):
    with pytest.raises(InputError, match="deeper than the limit"):
        translated("a.md", ">" * 10_000 + " a")


@pytest.mark.parametrize("sign", ["*", "_", "**", "__"])
@pytest.mark.parametrize("around", ["x | y-|z", "x| y |z", "x|(y)|z", "x|y|z"])
def test_emphasis_holds_whatever_stands_beside_it(translated, sign, around):
    def translate(messages):
        ((_, opening, _, closing, _),), (before, inside, after) = messages, around.split("|")
        return [Message([before, opening, inside, closing, after])]

    assert re.search(r"<(em|strong)>\(?y\)?</\1>", render(translated("a.md", f"a {sign}b{sign} c", translate)))
