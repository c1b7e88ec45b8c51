import random
import unicodedata

import pytest

from ncode.text.characters import SPACE, as_known, characters_of, joined
from ncode.text.sentence import Sentence


@pytest.mark.parametrize(
    ("text", "characters"),
    [
        (" a \t b ", ("a", SPACE, "b")),
        ("각", ("\u1100", "\u1161", "\u11a8")),
        ("ộ", ("o", "\u0323", "\u0302")),
        ("o\u0302\u0323", ("o", "\u0323", "\u0302")),
        ("<space>", tuple("<space>")),
        (Sentence(("ab", "c")), ("a", "b", SPACE, "c")),
        (Sentence(("a", SPACE, "b")), ("a", SPACE, "b")),
    ],
)
def test_cutting(text, characters):
    assert characters_of(text) == characters


def test_any_string_comes_back():
    chance = random.Random(1)
    for _ in range(500):
        text = "".join(chance.choices("aoé각가ſ字क़ि %<>\u0301\u0323\u0364\u11a8", k=chance.randint(0, 9)))
        assert joined(characters_of(text)) == " ".join(unicodedata.normalize("NFC", text).split())


def test_an_unknown_character_is_read_as_known_ones():
    assert "".join(as_known(characters_of("Éﬁ ß7"), set("efis"), False)) == "efiss7"
    assert joined(as_known(characters_of("é e"), set("E"), True)) == "É E"
