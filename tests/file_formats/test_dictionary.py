import pytest

from ncode.errors import InputError
from ncode.formats.dictionary import grouped, read_dictionary
from ncode.io.reading import lines_of

READ = {"read": ["R EH1 D", "R IY1 D"], "it": ["IH1 T"]}


def entries(text, *arguments):
    return grouped(read_dictionary(lines_of([text], "lexicon"), *arguments))


@pytest.mark.parametrize(
    "text",
    [
        "read\tR EH1 D\nread\tR IY1 D\nit\tIH1 T\n",
        ";;; # CMUdict, with a comma\n;;;\nread  R EH1 D\nread(1)  R IY1 D\nit  IH1 T\n",
        "read R EH1 D # past, participle\nread(2) R IY1 D\n\nit IH1 T\r\n",
        "## Sphinx\nread\tR EH1 D\nread(2)\tR IY1 D\nit\tIH1 T\n",
        "# a comment\nread 0.4 R EH1 D\nread 1.0 R IY1 D\nit 1.0 IH1 T",
        "read\t0.4\t0.1\tR EH1 D\nread\t1.0\t0.2\tR IY1 D\nit\t1.0\t0.3\tIH1 T\n",
        "word\tpronunciation\nread\tR EH1 D\nread\tR IY1 D\nit\tIH1 T\n",
        "read,R EH1 D\nread,R IY1 D\nit,IH1 T\nread,R EH1 D\n",
    ],
)
def test_lexicons_as_people_have_them(text):
    assert entries(text) == READ


def test_words_that_look_like_comments_or_quotations_are_words():
    words = ['"QUOTE', "#HASH-MARK", ";SEMI-COLON", "(PAREN", ",COMMA", "A", "B", "C", "D"]
    assert list(entries("".join(f"{word}  K\n" for word in words))) == words
    assert entries("#\th a sh\na b\ta b\n") == {"#": ["h a sh"], "a b": ["a b"]}


def test_columns_turn_a_lexicon_round():
    assert entries("read(2) R IY1 D\n", ("2", "1"), True) == {"R IY1 D": ["read"]}


def test_a_word_alone_is_refused_with_its_line():
    with pytest.raises(InputError, match=r"lexicon, line 3: 'it' stands alone"):
        entries(";;; comment\nread R EH1 D\nit\n")
