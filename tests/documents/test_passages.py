"""Whatever a translator returns, markup stays whole and text stays text."""

import html
import random
import re
from xml.etree import ElementTree

import pytest

import ncode
from ncode.documents.job import by_model
from ncode.documents.passages import translate_passages
from ncode.documents.pieces import Piece, Role, message_pieces
from ncode.text.message import ClosingTag, Inline, Message, OpeningTag


def passage(markup):
    def piece(part):
        if not part.startswith("<"):
            return Piece(Role.TEXT, part, html.unescape(part))
        role = Role.WORD if part.endswith("/>") else Role.CLOSE if part.startswith("</") else Role.OPEN
        return Piece(role, part, part.strip("</>"))

    return [piece(part) for part in re.split("(<[^>]*>)", markup) if part]


def saying(text):
    return lambda messages: [Message([text])] * len(messages)


def test_tags_move_with_their_words():
    def swap(messages):
        ((_, opening, _, closing, _),) = messages
        assert (type(opening), type(closing)) == (OpeningTag, ClosingTag)
        return [Message(["une voiture ", opening, "rouge", closing])]

    assert translate_passages([passage("a <b>red</b> car")], swap) == ["une voiture <b>rouge</b>"]


def test_text_that_looks_like_a_tag_stays_text(shout):
    result = translate_passages([passage("a &lt;b&gt; c&lt;/b&gt;"), passage("a <b> c</b>")], shout, html.escape)
    assert result == ["A &lt;B&gt; C&lt;/B&gt;", "A <b> C</b>"]


@pytest.mark.filterwarnings("ignore:the model was trained with tags")
def test_a_passage_knows_where_its_translation_came_from(model):
    translate = by_model(ncode.load(model).translate_all, assesses=True)
    (result,) = translate_passages([passage("I see the car.")], translate)
    assert [(each.origin, 0 < each.confidence <= 1) for each in result.translations] == [("search", True)]


def test_a_repeated_line_is_translated_once_and_an_empty_translation_keeps_its_source(shout):
    assert translate_passages([passage("a"), passage(" a ")], shout) == ["A", " A "] and shout.seen == ["a"]
    assert translate_passages([passage("a")], saying("")) == ["a"]


@pytest.mark.parametrize(
    ("text", "lines"),
    [
        ("\nfirst\nsecond\n\n", ["first", "second"]),
        (f"{'long ' * 10}line\n   goes on\n", [f"{'long ' * 10}line goes on"]),
        (f"{'long ' * 10}line.\nnext\n", [f"{'long ' * 10}line.", "next"]),
        (f"{'long ' * 10}line\n  q   quit\n", [f"{'long ' * 10}line", "q   quit"]),
    ],
)
def test_only_wrapped_lines_are_joined_and_all_breaks_return(shout, text, lines):
    assert translate_passages([list(message_pieces(text))], shout) == [text.upper()]
    assert shout.seen == lines


@pytest.mark.parametrize(
    ("translation", "expected"),
    [("一二三。四五六七八九", "一二三。\n四五六七八九"), ("{a, b c} dd", "{a, b c}\ndd"), ("one", "one\none")],
)
def test_a_break_finds_a_place_that_does_no_harm(translation, expected):
    pieces = list(message_pieces("aa,\nbbbbb"))
    assert translate_passages([pieces], saying(translation)) == [expected]


def test_any_translator_leaves_the_same_tree():
    chance = random.Random(1)

    def tree(depth):
        names = (f"e{chance.randrange(10**9)}" for _ in range(chance.randrange(3) * (depth < 4)))
        parts = [chance.choice([f"<{name}/>", f"<{name}>{tree(depth + 1)}</{name}>"]) for name in names]
        parts += chance.choices(["a b", " ", "&lt;x1&gt;", "&amp;", "7"], k=2)
        return "".join(chance.sample(parts, len(parts)))

    def careless(messages):
        for message in messages:
            noise = ["<i>", "</b>", "&", "\0", "z", " "]
            yield Message(part if isinstance(part, Inline) else chance.choice(noise) for part in message)

    def parents(markup):
        return sorted((up.tag, down.tag) for up in ElementTree.fromstring(f"<r>{markup}</r>").iter() for down in up)

    sources = [tree(0) for _ in range(500)]
    results = translate_passages(list(map(passage, sources)), careless, html.escape)
    assert list(map(parents, results)) == list(map(parents, sources)) and results != sources
