import pytest

from ncode.errors import InputError
from ncode.formats.conllu import MAX_DEPTH, read_sentences
from ncode.io.reading import lines_of
from ncode.text.sentence import Sentence


def row(number, form, tag="X", head=0, relation="dep", xpos="_", misc="_"):
    return f"{number}\t{form}\t_\t{tag}\t{xpos}\t_\t{head}\t{relation}\t_\t{misc}"


def read(*lines):
    return list(read_sentences(lines_of((f"{line}\n" for line in lines), "parsed")))


def test_comments_ranges_and_empty_nodes_are_no_words():
    (sentence,) = read(
        "# sent_id = 1",
        "# a remark",
        row("1-2", "Au", "_", "_", "_"),
        row(1, "À", "ADP", 3, "case"),
        row(2, "le", "DET", 3, "det"),
        row("2.1", "petit", "ADJ", "_", "_"),
        row(3, "New York", "PROPN", 0, "root", misc="SpaceAfter=No"),
        row(4, "#", "SYM", 3, "punct"),
    )
    tags, relations = ("ADP", "DET", "PROPN", "SYM"), ("case", "det", "root", "punct")
    assert sentence == Sentence(("À", "le", "New York", "#"), tags, (2, 2, -1, 2), relations)
    assert sentence.text == "Au New York#"


def test_a_file_may_begin_with_any_comment_or_with_empty_lines(tmp_path):
    (tmp_path / "file").write_text(f"\n# made by a parser\n\n{row(1, 'a')}\n\n\n{row(1, 'b')}")
    assert [sentence.words for sentence in read_sentences(tmp_path / "file")] == [("a",), ("b",)]


def test_missing_tags_and_heads():
    bare, partial = read(row(1, "_", "_", "_", "_"), "", row(1, "a", "_", "_", xpos="NN"), row(2, "b", "_", 1))
    assert bare == Sentence(("_",))
    assert (partial.tags, partial.heads) == (("NN", "_"), (-1, 0))


def test_several_roots_and_crossing_arcs():
    (sentence,) = read(*(row(i, "w", head=head) for i, head in enumerate([3, 4, 0, 0], 1)))
    assert sentence.heads == (2, 3, -1, -1)


def test_comments_alone_are_an_empty_sentence():
    sentences = read(row(1, "a"), "", "# text =", "", "# newdoc", "", row(1, "b"))
    assert [sentence.words for sentence in sentences] == [("a",), (), ("b",)]


def test_columns_may_have_become_spaces():
    assert read(row(1, "a").replace("\t", "    ")) == read(row(1, "a"))


@pytest.mark.parametrize(
    "lines",
    [["# text = a", "more"], ["#hashtag"], ["1\tapple"], ["1 2 3 4 5 6 7 8 9 10"], ["( a )", ""], ["", "a"], []],
)
def test_text_that_only_resembles_it_is_text(lines):
    assert read(*lines) == lines


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        ([row(1, "a", head=2), row(2, "b", head=1)], "line 3: the heads .* form a cycle"),
        ([row(1, "a", head=1)], "line 3: the heads .* form a cycle"),
        ([row(1, "a", head=5)], "line 3: word 1 .* has the head '5'"),
        ([row(1, "a", head="root")], "line 3: word 1 .* has the head 'root'"),
        ([row(1, "a"), row(1, "b")], "line 4: expected word 2, but found '1'; put an empty line"),
        (["1\ta\t_"], "line 3: .* this one has 3"),
        ([row(i + 1, "a", head=i) for i in range(MAX_DEPTH + 1)], "line 3: .* deeper than the limit"),
    ],
)
def test_refusals(lines, message):
    with pytest.raises(InputError, match=f"parsed, {message}"):
        read(row(1, "fine"), "", *lines)


def test_the_words_of_a_real_treebank_spell_its_text(corpora):
    path = corpora / "ud" / "en_pud-ud-test.conllu"
    sentences = list(read_sentences(path))
    without_comments = read(*(line for line in path.read_text("utf-8").split("\n") if not line.startswith("#")))
    assert len(sentences) == 1000
    assert all(sentence.heads.count(-1) == 1 for sentence in sentences)
    assert [s.text or " ".join(s.words) for s in without_comments] == [s.text for s in sentences]
